#!/bin/bash
# What voms-map ban ends, with real sshd, cron and atd.
source "$TEST_SRCDIR/tests/session/lib.sh"

set_up() { new_site; }

fixed_proxies() {
    make_proxy one.pem fqan=/cms/Role=production
    make_proxy two.pem fqan=/cms/Role=production "dn=$TWO"
}

ends_all_that_the_holder_runs_and_nothing_else() {
    open_session one.pem shell
    leave_behind one.pem daemon 'env -i'
    start_as atlas001 batch
    open_session two.pem other
    run voms-map ban atlas001 --reason mining
    assert_status 0
    assert_stdout "atlas001: ended 1 session and 4 processes of $ONE, who is banned"
    assert_ended shell daemon batch
    assert_running other
    assert_equal "$(pgrep -r R,S,D,T -U atlas001 || :)$(session_count)" 1
    assert_contains "$(events ban)" "event=ban account=atlas001 dn=\"$ONE\" "
    assert_matches "$(events terminate)" \
        "^event=terminate account=atlas001 uid=41001 dn=\"$ONE\" reason=banned .* sessions=1 processes=4 .* by_uid=0 "
    assert_equal "$(verdict_on one.pem)" banned
    assert_equal "$(voms-map who atlas001)" "${ONE,,}"
}

leads_from_a_uid_to_a_ban_and_its_proof() {
    local dn
    open_session one.pem shell
    dn=$(voms-map who --at "$(date -u +%FT%TZ)" 41001)
    voms-map ban --dn "$dn"
    run voms-map check --dn "$ONE"
    assert_status 1
    assert_stdout "$SITE/ban-mapfile:1"
    assert_equal "$(session_count) $(events terminate | wc -l) $(events logout | wc -l)" '0 1 1'
}

ends_a_shared_connection() {
    X509_USER_PROXY=one.pem voms-ssh -fNM -S master "$(account_of one.pem)@gate" &>/dev/null
    ssh -S master gate true
    voms-map ban --dn "$ONE"
    wait_for test ! -e master
    assert_equal "$(session_count)" 0
}

reaches_every_account_of_the_person() {
    make_proxy role.pem fqan=/atlas/Role=production
    make_proxy fixed.pem fqan=/cms/Role=production
    open_session one.pem plain
    open_session role.pem role
    open_session fixed.pem fixed
    voms-map ban atlas001
    assert_ended plain role fixed
}

ends_a_process_that_keeps_forking() {
    # shellcheck disable=SC2016
    ssh_as one.pem 'perl -e "while (1) { fork and exit; open F, q(>>/tmp/beats); print F 1; close F;
        select undef, undef, undef, 0.002 }" </dev/null >/dev/null 2>&1'
    wait_for test -s /tmp/beats
    voms-map ban atlas001
    rm /tmp/beats
    ssh_as two.pem true
    [[ ! -e /tmp/beats ]]
}

# Both daemons start after the ban, so that each job is due at once.
sets_jobs_aside_and_unban_says_where() {
    local name folder
    for name in one two; do
        ssh_as $name.pem "echo '@reboot stay cron-$name' | crontab - &&
            echo 'stay at-$name' | at now 2>/dev/null"
    done
    mkdir -p /var/lib/systemd/linger
    touch /var/lib/systemd/linger/atlas00{1,2}
    run voms-map ban --dn "$ONE"
    assert_status 0
    assert_equal "$(ls /var/lib/systemd/linger) $(atq | wc -l)" 'atlas002 1'

    rm -f /run/crond.reboot
    cron -f &
    echo $! >"$PIDS/cron"
    atd -f &
    echo $! >"$PIDS/atd"
    wait_for has_started cron-two
    wait_for has_started at-two
    if has_started cron-one || has_started at-one; then fail 'a job of the banned user ran'; fi
    voms-map ban atlas002
    assert_ended cron-two at-two

    run voms-map unban --dn "$ONE"
    assert_status 0
    folder=$(grep -o '/var/lib/pam_voms/.*' <<<"$stdout")
    assert_equal "$(grep -rhE 'stay (cron|at)-' "$folder" | sort)" $'@reboot stay cron-one\nstay at-one'
    [[ $(find "$folder" -path '*/linger/atlas001') ]]
}

an_fqan_reaches_jobs_after_a_reboot() {
    make_proxy one.pem fqan=/atlas fqan=/atlas/suspect
    ssh_as one.pem 'echo "@daily true" | crontab -'
    ssh_as two.pem 'echo "@daily true" | crontab -'
    wait_for sessions_are 0
    rm -rf /run/pam_voms
    voms-map ban --fqan /atlas/suspect
    assert_equal "$(ls /var/spool/cron/crontabs)" atlas002
}

an_fqan_reaches_work_that_came_with_no_session() {
    make_proxy one.pem fqan=/atlas fqan=/atlas/suspect
    assert_equal "$(voms-map arc "$ONE" one.pem) $(voms-map arc "$TWO" two.pem)" \
        'atlas001:atlas atlas002:atlas'
    start_as atlas001 job
    start_as atlas002 bystander
    voms-map ban --fqan /atlas/suspect
    assert_ended job
    assert_running bystander
}

on_a_fixed_account_only_that_person_is_ended() {
    fixed_proxies
    open_session one.pem shell 'env -i stay child & echo "@daily true" | crontab -'
    wait_for has_started child
    leave_behind one.pem daemon
    open_session two.pem other
    leave_behind two.pem others-daemon
    start_as cmsprod batch
    run voms-map ban --dn "$ONE"
    assert_status 0
    assert_ended shell child daemon
    assert_running other others-daemon batch
    assert_matches "$stdout" "cmsprod: 2 processes could not be attributed.* $(pid_of batch)"
    assert_stdout 'a crontab, at jobs or lingering could not be attributed'
    assert_contains "$(events terminate)" ' unattributed=2 '
    assert_equal "$(crontab -u cmsprod -l)" '@daily true'
    run voms-map ban cmsprod
    assert_status 1
    assert_stderr "These have used it here: $TWO"
}

# Where the kernel keeps no audit sessions, the process is reported instead.
the_audit_session_finds_a_process_that_hides() {
    fixed_proxies
    echo 'session optional pam_loginuid.so' >>/etc/pam.d/sshd
    open_session one.pem shell 'env -i setsid -f stay hidden'
    open_session two.pem other 'env -i setsid -f stay others-hidden'
    sshd_stack
    wait_for has_started hidden
    wait_for has_started others-hidden
    local loginuid
    loginuid=$(cat "/proc/$(pid_of hidden)/loginuid" || :)
    run voms-map ban --dn "$ONE"
    assert_running other others-hidden
    if [[ $loginuid == 43000 ]]; then assert_ended hidden; else assert_stdout " $(pid_of hidden)"; fi
}

# spares OPTION TEXT
spares() {
    open_session one.pem shell 'echo "@daily true" | crontab -'
    run voms-map ban "$1" atlas001
    assert_status 0
    assert_stdout "$2"
    assert_running shell
    assert_equal "$(ls /var/spool/cron/crontabs)$(events terminate)" atlas001
    voms-map ban atlas001
    assert_ended shell
}

does_not_enforce_other_bans() {
    open_session one.pem shell
    voms-map ban --keep-sessions atlas001
    voms-map ban --dn "$TWO"
    assert_running shell
}

signals_no_one_while_another_user_has_the_uid() {
    start_as "$(account_of one.pem)" batch
    echo 'local:x:41001:100::/:/bin/sh' >>/etc/passwd
    run voms-map ban atlas001
    sed -i '/^local:/d' /etc/passwd
    assert_status 1
    assert_stderr 'so has the user local'
    assert_running batch
    assert_equal "$(verdict_on one.pem)" banned
}

# The pool's own atlas001 has the uid 100001, so the user in /etc/passwd is someone else.
signals_no_local_user_who_has_the_name() {
    start_as "$(account_of one.pem)" local
    echo 'atlas:2:100001:atlas:4100:/home/%u:/bin/sh' >/etc/security/pam_voms.pools
    run voms-map ban atlas001
    rm /etc/security/pam_voms.pools
    assert_status 1
    assert_stderr 'with uid 41001, has the name atlas001'
    assert_running local
    voms-map ban atlas001
    assert_ended local
}

never_signals_with_the_powers_of_root() {
    start_as "$(account_of one.pem)" batch
    start_as admin bystander
    run setpriv --securebits +no_setuid_fixup voms-map ban atlas001
    assert_status 1
    assert_stderr 'with the rights of atlas001 alone'
    assert_running batch bystander
}

spares_the_next_holder_of_the_account() {
    new_site pool.atlas=1
    leave_behind one.pem daemon
    elsewhere voms-map release atlas001
    elsewhere voms-map map two.pem
    start_as atlas001 batch
    run voms-map ban --dn "$ONE"
    assert_ended daemon
    assert_running batch
    assert_stdout "could not be attributed, and may still run: $(pid_of batch)"
}

spares_the_last_holder_of_the_account() {
    new_site pool.atlas=1
    leave_behind one.pem daemon
    elsewhere voms-map release atlas001
    elsewhere voms-map map two.pem
    voms-map ban atlas001
    assert_equal "$(verdict_on two.pem)" banned
    assert_running daemon
}

# The machine's own jobs must not run here.
rm -rf /etc/crontab /etc/cron.d/* /etc/{cron,at}.allow
printf '%s required pam_permit.so\n' auth account session | tee /etc/pam.d/cron >/etc/pam.d/atd
start_sshd
on_both_stores ends_all_that_the_holder_runs_and_nothing_else spares_the_next_holder_of_the_account
test_cases leads_from_a_uid_to_a_ban_and_its_proof ends_a_shared_connection \
    reaches_every_account_of_the_person an_fqan_reaches_work_that_came_with_no_session \
    ends_a_process_that_keeps_forking sets_jobs_aside_and_unban_says_where \
    an_fqan_reaches_jobs_after_a_reboot on_a_fixed_account_only_that_person_is_ended \
    the_audit_session_finds_a_process_that_hides does_not_enforce_other_bans \
    signals_no_one_while_another_user_has_the_uid never_signals_with_the_powers_of_root \
    signals_no_local_user_who_has_the_name spares_the_last_holder_of_the_account
test_case 'a dry run' spares --dry-run 'would end 1 session and 2 processes'
test_case --keep-sessions spares --keep-sessions 'nothing was ended'
done_testing
