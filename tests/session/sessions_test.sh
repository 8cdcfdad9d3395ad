#!/bin/bash
# The records of sessions: listing them, the logout, and what they keep a release from doing.
source "$TEST_SRCDIR/tests/session/lib.sh"

set_up() { new_site; }

# env_login STEP...: as one.pem, through pam-host.
env_login() { run "$PAM_HOST" login "env=X509_USER_PROXY=$PWD/one.pem" "$@"; }

assert_in_use() {
    run elsewhere voms-map release "$1"
    assert_status 1
    assert_stderr gate.example.org
}

is_releasable() { elsewhere voms-map release --dry-run "$1" &>/dev/null; }
leader() { voms-map sessions --json | jq '.sessions[0].pid'; }

# kill_sshd NAME: every process of that session, with no chance to close it.
kill_sshd() {
    local leader child
    leader=$(leader)
    child=$(pgrep -P "$leader")
    kill -KILL "$leader" "$child" "$(pid_of "$1")"
    wait_for is_gone "$leader"
    wait_for is_gone "$child"
    wait_for is_gone "$(pid_of "$1")"
}

a_session_is_listed_and_its_logout_logged() {
    run voms-map sessions --json
    assert_json . '{"sessions":[]}'
    open_session one.pem shell
    run voms-map sessions --json
    assert_json '.sessions | map([.account, .dn, .fqan, .service, .rhost])' \
        "[[\"atlas001\",\"$ONE\",\"/atlas\",\"sshd\",\"127.0.0.1\"]]"
    assert_json '.sessions[0].start | fromdate | now - . | . >= 0 and . < 600' true
    assert_contains "$(ps -o args= -p "$(leader)")" 'atlas001 [priv]'
    run voms-map sessions
    assert_matches "$stdout" "atlas001 .* sshd .*127.0.0.1 .*/atlas .*$ONE"
    assert_equal "$(events logout)" ''

    close_session shell
    assert_matches "$(events logout)" \
        "^event=logout account=atlas001 dn=\"$ONE\" seconds=[0-9]+ uid=41001 pid=[0-9]+ service=sshd rhost=127.0.0.1\$"
}

the_front_account_opens_no_session() {
    X509_USER_PROXY=one.pem voms-ssh gate true
    wait_for has_event logout
    assert_equal "$(audit_lines | grep -c 'decision=permit .*front=yes')" 1
    assert_equal "$(audit_lines | grep -vc 'front=')" 1
    assert_equal "$(events logout | wc -l)" 1
}

only_root_reads_the_records() {
    open_session one.pem shell
    run as_user atlas002 voms-map sessions
    assert_status 1
    assert_stderr 'run this as root'
    run as_user atlas002 grep -rs 'Test User' /run/pam_voms /var/lib/pam_voms
    assert_equal "$stdout" ''
}

no_node_frees_an_account_until_its_last_session_ends() {
    open_session one.pem first
    open_session one.pem second
    assert_in_use atlas001
    store_age "$SITE" atlas001 999999
    run elsewhere voms-map expire --older-than 1d
    assert_stderr gate.example.org
    close_session first
    assert_in_use atlas001
    close_session second
    wait_for is_releasable atlas001
}

a_killed_sshd_counts_until_its_own_node_clears_it() {
    open_session one.pem shell
    kill_sshd shell
    assert_equal "$(session_count)" 0
    assert_in_use atlas001
    voms-map enforce --dry-run
    assert_in_use atlas001
    voms-map enforce
    assert_matches "$(events logout)" '^event=logout account=atlas001 .* cause=process-gone '
    elsewhere voms-map release atlas001
}

a_release_on_the_same_node_clears_it() {
    open_session one.pem shell
    kill_sshd shell
    voms-map release atlas001
}

another_logout_clears_it() {
    open_session one.pem shell
    kill_sshd shell
    ssh_as two.pem true
    wait_for is_releasable atlas001
}

the_first_login_after_a_crash_clears_it() {
    open_session one.pem shell
    kill_sshd shell
    rm -rf /run/pam_voms
    assert_in_use atlas001
    open_session two.pem other
    is_releasable atlas001
    assert_in_use atlas002
}

a_reused_pid_is_no_session() {
    open_session one.pem shell
    local leader last
    leader=$(leader)
    kill_sshd shell
    wait_for test ! -e "/proc/$leader"
    last=$(</proc/sys/kernel/ns_last_pid)
    echo $((leader - 1)) >/proc/sys/kernel/ns_last_pid
    stay successor &
    echo "$last" >/proc/sys/kernel/ns_last_pid
    wait_for has_started successor
    assert_equal "$(pid_of successor)" "$leader"
    assert_equal "$(session_count)" 0
}

a_record_of_an_earlier_boot_is_no_session() {
    open_session one.pem shell
    sed -i 's/^boot .*/boot another/' /run/pam_voms/sessions/*
    assert_equal "$(session_count)" 0
}

# Each session asks, while it is open, whether the store has it down.
logouts_beside_logins_lose_no_record() {
    local number pids=()
    account_of one.pem
    for number in {1..12}; do
        "$PAM_HOST" login "env=X509_USER_PROXY=$PWD/one.pem" open \
            'sh=! voms-map release --dry-run atlas001 2>/dev/null' close >"out$number" &
        pids+=($!)
    done
    for number in "${pids[@]}"; do wait "$number"; done
    assert_equal "$(sort -u out{1..12})" $'close=SUCCESS\nopen=SUCCESS'
    is_releasable atlas001
}

force_frees_it_all_the_same() {
    open_session one.pem shell
    elsewhere voms-map release --force atlas001
    assert_equal "$(store_leases "$SITE")" ''
    close_session shell
}

a_lease_released_after_authentication_opens_no_session() {
    env_login auth account 'sh=voms-map release atlas001' open 'sh=voms-map sessions'
    assert_stdout open=SESSION_ERR
    assert_stdout 'wrong-account: the account atlas001 was released'
    assert_lacks "$stdout" ACCOUNT
    assert_contains "$(audit_lines | tail -n 1)" "reason=wrong-account"
    assert_contains "$(audit_lines | tail -n 1)" "dn=\"$ONE\""
    assert_equal "$(store_leases "$SITE")" ''

    env_login auth account 'sh=voms-map release --dry-run atlas002' open close
    assert_stdout $'open=SUCCESS\nclose=SUCCESS'
}

nor_does_one_that_has_gone_to_someone_else() {
    new_site pool.atlas=1
    env_login auth 'sh=voms-map release atlas001 && voms-map map two.pem' open
    assert_stdout open=SESSION_ERR
    assert_contains "$(audit_lines | tail -n 1)" reason=wrong-account
    is_releasable atlas001
}

# changed_meanwhile REASON COMMAND TWIN: the first command denies the session, and the twin not.
changed_meanwhile() {
    env_login auth "sh=$3" open close
    assert_stdout open=SUCCESS
    env_login auth "sh=$2" open
    assert_stdout open=SESSION_ERR
    assert_contains "$(audit_lines | tail -n 1)" "decision=deny reason=$1 "
    assert_equal "$(ls /run/pam_voms/sessions)" ''
}

a_session_that_cannot_be_recorded_is_denied() {
    mkdir -p /run/pam_voms
    mount -t tmpfs -o ro,mode=755 tmpfs /run/pam_voms
    env_login auth open
    umount /run/pam_voms
    assert_stdout open=SESSION_ERR
    assert_matches "$(audit_lines | tail -n 1)" 'reason=site-error .*cannot be recorded.*/run/pam_voms'
}

a_full_disk_for_lasting_state_locks_no_one_out() {
    mkdir -p /var/lib/pam_voms
    mount -t tmpfs -o ro,mode=755 tmpfs /var/lib/pam_voms
    leave_behind one.pem job
    run voms-map ban --fqan /atlas
    umount /var/lib/pam_voms
    assert_ended job
}

a_logout_that_misses_the_store_is_made_up_for() {
    env_login auth open "sh=mv $SITE/gridmapdir away" close "sh=mv away $SITE/gridmapdir"
    assert_stdout close=SUCCESS
    assert_contains "$(syslog_lines)" 'the session on atlas001 is still on record'
    assert_in_use atlas001
    open_session two.pem other
    is_releasable atlas001
}

strangers_bytes_stay_text() {
    new_site conf.profile=off
    make_proxy one.pem 'dn=/DC=org/DC=example/CN=100%41 "\xc3\xa9 '
    env_login $'rhost=a\nuid 0 %41\e ' auth open 'sh=voms-map sessions --json >json' \
        'sh=voms-map sessions >table' close
    assert_equal "$(jq -c '.sessions[] | [.dn, .rhost]' json)" \
        '["/DC=org/DC=example/CN=100%41 \"\\xC3\\xA9 ","a\nuid 0 %41\u001b "]'
    assert_equal "$(wc -l <table)" 2
    assert_lacks "$(<table)" $'\e'
}

start_sshd
test_cases a_session_is_listed_and_its_logout_logged the_front_account_opens_no_session \
    only_root_reads_the_records a_release_on_the_same_node_clears_it another_logout_clears_it \
    a_reused_pid_is_no_session a_record_of_an_earlier_boot_is_no_session \
    a_session_that_cannot_be_recorded_is_denied a_full_disk_for_lasting_state_locks_no_one_out \
    a_logout_that_misses_the_store_is_made_up_for strangers_bytes_stay_text
test_case 'a ban after authentication' changed_meanwhile banned \
    "echo '\"$ONE\"' >$SITE/ban-mapfile" "echo '\"$TWO\"' >$SITE/ban-mapfile"
test_case 'a revocation after authentication' changed_meanwhile revoked \
    "factory crl $SITE ca revoke=user" "factory crl $SITE ca revoke=999999"
on_both_stores no_node_frees_an_account_until_its_last_session_ends \
    a_killed_sshd_counts_until_its_own_node_clears_it the_first_login_after_a_crash_clears_it \
    force_frees_it_all_the_same a_lease_released_after_authentication_opens_no_session \
    nor_does_one_that_has_gone_to_someone_else logouts_beside_logins_lose_no_record
done_testing
