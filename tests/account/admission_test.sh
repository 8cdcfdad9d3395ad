#!/bin/bash
# A node refuses an account's new holder while the last one's leftovers lie there, and enforce sets
# them aside. A forced release stands for one on another node, which cannot see them.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/cli/leases/admin.sh"
source "$TEST_SRCDIR/tests/account/leftovers.sh"
source "$TEST_SRCDIR/tests/pam_voms/sshd.sh"

holders=/var/lib/pam_voms/holders
aside=/var/lib/pam_voms/set-aside

set_up() {
    clean_host
    lease_site pool.atlas=1
    log_in 1 >/dev/null
}

# hand_over: User 2 gets atlas001 on another node. A user who is not root sees no leftovers and
# writes no memory, and so stands for that node.
hand_over() {
    voms-map release --force atlas001
    factory proxy site user.pem 'dn=/DC=org/DC=example/CN=Test User 2'
    chown -R admin user.pem site/gridmapdir
    assert_equal "$(as_user admin voms-map map user.pem)" 'permit: atlas001'
    chown -R root user.pem site/gridmapdir
}

each_leftover_keeps_the_new_holder_out() {
    hand_over
    for_each_leftover assert_refused 2
    plant /run/pam_voms/proxies/41001/x509up_test
    assert_refused 2 'a delegated proxy'
    rm -r /run/pam_voms/proxies
    touch /home/atlas001/data
    assert_equal "$(log_in 2)" atlas001
    leave_everything
    assert_equal "$(log_in 2)" atlas001
}

a_refusal_takes_no_lease_and_enforce_ends_it() {
    leave_shm
    voms-map release --force atlas001
    syslog_clear
    assert_refused 2 'the last holder of atlas001 has left something on this host (a file, /dev/shm/segment)'
    assert_audit decision=deny reason=account-refused
    assert_held ''
    run voms-map check --json user.pem
    assert_json .reason account-refused
    voms-map enforce
    assert_equal "$(log_in 2)" atlas001
}

sshd_keeps_the_new_holder_out_until_enforce() {
    export X509_USER_PROXY=$PWD/user.pem
    voms-ssh gate 'echo precious >/var/tmp/mine'
    wait_for has_no_process
    hand_over
    run voms-ssh atlas001@gate echo RAN
    assert_lacks "$stdout" RAN
    assert_stderr account-refused
    assert_contains "$(audit_lines)" 'has left something on this host (a file, /var/tmp/mine)'
    voms-map enforce
    assert_equal "$(voms-ssh gate 'id -un; ls /var/tmp')" atlas001
    wait_for has_no_process
}

has_no_process() { ! pgrep -U atlas001 -r R,S,D >/dev/null; }

a_newcomer_gets_another_account_if_there_is_one() {
    touch site/gridmapdir/atlas002
    log_in 2
    leave_shm
    voms-map expire --force --older-than 0s
    assert_equal "$(log_in 3)" atlas002
}

the_same_holder_may_come_back_under_another_name() {
    leave_everything
    mv site/gridmapdir/%2f*:atlas 'site/gridmapdir/%2fdc%3dorg%2fdc%3dexample%2fcn%3dtest%20user%201'
    sed -i '/^group_mapfile/d' "$CONF"
    echo 'group_mapfile = ""' >>"$CONF"
    assert_lacks "$(voms-map enforce)" atlas001
    assert_equal "$(log_in 1 'dn=/DC=org/DC=example/CN=TEST USER 1')" atlas001
    voms-map release --force atlas001
    assert_equal "$(log_in 1)" atlas001
    [[ ! -e $aside ]] || fail 'something was set aside'
}

# an_upgraded_node_learns_the_holder COMMAND...
an_upgraded_node_learns_the_holder() {
    rm -r "$holders"
    leave_shm
    voms-map check user.pem >/dev/null
    [[ ! -e $holders ]] || fail 'check wrote the memory'
    "$@"
    assert_equal "$(</dev/shm/segment)" precious
    hand_over
    assert_refused 2 /dev/shm/segment
}

an_upgraded_node_gives_no_new_lease_beside_a_job() {
    rm -r "$holders"
    leave_crontab
    voms-map release --force atlas001
    assert_refused 2 'a crontab'
    assert_contains "$(voms-map enforce)" 'atlas001: set aside a crontab'
    assert_equal "$(log_in 2)" atlas001
}

# enforce_learns_the_new_holder COMMAND: User 1 runs that. Later a batch job of User 2 leaves a file.
enforce_learns_the_new_holder() {
    "$1"
    hand_over
    voms-map enforce --dry-run
    assert_contains "$(<"$holders/atlas001")" 'Test User 1'
    voms-map enforce
    leave_shm
    assert_lacks "$(voms-map enforce)" atlas001
    assert_equal "$(log_in 2) $(</dev/shm/segment)" 'atlas001 precious'
    voms-map release --force atlas001
    assert_refused 1 /dev/shm/segment
}

a_memory_that_cannot_be_written() {
    mount --bind -o ro "$holders" "$holders"
    trap 'umount "$holders"' EXIT
    assert_equal "$(log_in 1)" atlas001
    hand_over
    run voms-map map --json user.pem
    assert_json .reason site-error
    assert_stdout "cannot note the new holder of atlas001 in $holders"
    mount -t tmpfs -o ro,mode=700 none "$holders"
    trap 'umount "$holders" && umount "$holders"' EXIT
    assert_equal "$(log_in 2)" atlas001
    assert_contains "$(syslog_lines)" 'this node will not remember who holds atlas001'
}

enforce_sets_all_aside_but_the_home() {
    leave_everything
    plant /run/pam_voms/proxies/41001/x509up_test
    plant /home/atlas001/data
    mock_systemd
    assert_lacks "$(voms-map enforce)" atlas001
    hand_over
    assert_contains "$(voms-map enforce --dry-run)" 'atlas001: would set aside a crontab'
    [[ ! -e $aside && -e /tmp/x509up_u41001 ]] || fail 'a dry run changed something'

    run voms-map enforce
    assert_status 0
    assert_stdout "atlas001: set aside a crontab, /var/spool/cron/atlas001, in $aside/atlas001."
    assert_host_is_clean
    assert_equal "$(</home/atlas001/data) $(<systemd.calls)" 'precious loginctl disable-linger -- atlas001'
    assert_equal "$(grep -rl precious "$aside" | wc -l)" "$PRECIOUS"
    assert_equal "$(cat "$aside"/*/{dn,files/tmp/x509up_u41001} | xargs)" \
        '/DC=org/DC=example/CN=Test User 1 precious'
    assert_equal "$(find "$aside" ! -user root -o -perm /7077)" ''
    run_jobs
    [[ ! -e /tmp/cron.ran && ! -e /tmp/at.ran ]] || fail 'a job of the last holder ran'
    assert_lacks "$(voms-map enforce)" atlas001
    assert_equal "$(log_in 2)" atlas001
}

enforce_follows_no_link_and_keeps_what_is_others() {
    install -D -m 600 /dev/stdin /srv/secret/key <<<'top secret'
    # shellcheck disable=SC2016
    as_holder 'cd /var/tmp; ln -s /srv/secret folder; ln -s /srv/secret/key /tmp/x509up_u41001
        touch -- "$(printf "two\nlines\033[2J")"; mkfifo pipe; truncate -s 1T sparse; echo end >>sparse
        mkdir -m 777 common; mkdir shut; echo hidden >shut/file; chmod 0 shut/file shut'
    as_user admin touch /var/tmp/common/theirs
    hand_over
    assert_lacks "$(voms-map enforce)" $'\e'
    assert_host_is_clean
    assert_equal "$(stat -c %U /var/tmp/common{,/theirs} | xargs) $(</srv/secret/key)" \
        'root admin top secret'
    cd "$aside"/*/files
    assert_equal "$(readlink tmp/x509up_u41001) $(<var/tmp/shut/file) $(tail -c 4 var/tmp/sparse)" \
        '/srv/secret/key hidden end'
}

# enforce_spares_the_home FOLDER: the home is FOLDER/atlas001, which lies in /var/tmp.
enforce_spares_the_home() {
    trap 'mv /etc/passwd.saved /etc/passwd' EXIT
    ln -sfn /var/tmp /srv/homes
    sed -i.saved "/^atlas001:/s|/home/|$1/|" /etc/passwd
    install -d -o atlas001 /var/tmp/atlas001
    plant /var/tmp/atlas001/data
    leave_shm
    hand_over
    voms-map enforce
    assert_equal "$(</var/tmp/atlas001/data)" precious
    assert_equal "$(log_in 2)" atlas001
}

enforce_removes_nothing_if_the_disk_is_full() {
    as_holder 'head -c 1M /dev/urandom >/var/tmp/data'
    hand_over
    mkdir "$aside"
    mount -t tmpfs -o size=64k,mode=700 none "$aside"
    trap 'umount "$aside"' EXIT
    run voms-map enforce
    assert_status 1
    assert_stderr 'cannot set aside a file of atlas001, /var/tmp/data: No space left'
    assert_equal "$(stat -c %s /var/tmp/data)" 1048576
    assert_refused 2 /var/tmp/data
}

enforce_ends_no_process_of_the_last_holder() {
    setpriv --reuid 41001 sleep 600 &
    local job=$!
    wait_for grep -qx sleep "/proc/$job/comm"
    leave_crontab
    leave_shm
    hand_over
    run voms-map enforce
    assert_stdout 'set aside a crontab'
    assert_stdout "its last holder still runs processes, such as $job"
    assert_equal "$(</dev/shm/segment)" precious
    assert_refused 2 "a running process, $job"
    kill "$job"
    wait "$job" || true
    voms-map enforce
    assert_equal "$(log_in 2)" atlas001
}

enforce_takes_nothing_from_a_user_with_the_same_uid() {
    trap 'sed -i /^local:/d /etc/passwd' EXIT
    leave_shm
    hand_over
    add_account local 41001 100
    run voms-map enforce
    assert_stderr 'and so has the user local'
    assert_equal "$(</dev/shm/segment)" precious
}

enforce_trusts_no_gridmapdir_that_lost_its_links() {
    leave_shm
    cp -p site/gridmapdir/atlas001 copy
    mv copy site/gridmapdir/atlas001
    run voms-map enforce
    assert_equal "$(</dev/shm/segment)" precious
}

on_both_stores a_refusal_takes_no_lease_and_enforce_ends_it enforce_sets_all_aside_but_the_home
test_case 'an upgraded node learns the holder at a login' an_upgraded_node_learns_the_holder log_in 1
test_case 'an upgraded node learns the holder from enforce' an_upgraded_node_learns_the_holder \
    voms-map enforce
test_case 'enforce learns the new holder of a clean account' enforce_learns_the_new_holder true
test_case 'enforce learns the new holder of one that it clears' enforce_learns_the_new_holder \
    leave_proxy
test_case 'enforce spares a home in a shared folder' enforce_spares_the_home /var/tmp
test_case 'enforce spares a home that a link leads to' enforce_spares_the_home /srv/homes
test_cases each_leftover_keeps_the_new_holder_out a_newcomer_gets_another_account_if_there_is_one \
    the_same_holder_may_come_back_under_another_name \
    an_upgraded_node_gives_no_new_lease_beside_a_job a_memory_that_cannot_be_written \
    enforce_follows_no_link_and_keeps_what_is_others \
    enforce_removes_nothing_if_the_disk_is_full enforce_ends_no_process_of_the_last_holder \
    enforce_trusts_no_gridmapdir_that_lost_its_links \
    enforce_takes_nothing_from_a_user_with_the_same_uid
start_sshd
test_cases sshd_keeps_the_new_holder_out_until_enforce
done_testing
