#!/bin/bash
# A release in PostgreSQL that is slow, frozen, killed or cut off while its hook runs.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"

STORE=postgresql
make_crowd 2

# It works until the file "go" appears, in a process that has left its session and its parent.
cat >/etc/slow-hook <<'END'
#!/bin/sh
cd /tmp/test
(setsid sh -c 'echo $$ >worker; until [ -e go ]; do sleep 0.05; done' &)
until [ -e go ]; do sleep 0.05; done
END
chmod 755 /etc/slow-hook

set_up() {
    rm -f go worker
    store_site site 'conf.release_hook="/etc/slow-hook"'
    gets 1 'permit atlas001 new'
    sed 's/^lease_store_timeout.*/lease_store_timeout = 1/' "$conf" >site/hasty.conf
    trap 'touch go' EXIT
}

# start_release CONFIG: sets $releaser. With hasty.conf, a hold lasts 5 seconds.
start_release() {
    releaser=none
    wait_for hook_runs "$1"
}

# On a busy machine, a hasty release may time out before it starts the hook.
hook_runs() {
    [[ ! -s worker ]] || return 0
    if [[ ! -e /proc/$releaser ]]; then
        voms-map release --force --config "$1" atlas001 >released 2>&1 &
        releaser=$!
    fi
    return 1
}

hook_is_dead() { [[ ! -e /proc/$(<worker) ]]; }
hold_end() { sql main 'SELECT held_until FROM accounts WHERE held_by IS NOT NULL'; }
renewed_since() { [[ $(hold_end) != "$1" ]]; }

holder_is_told_why() {
    conf=site/hasty.conf gets 1 'deny site-error'
    [[ $answer == *'atlas001 is being released'* ]]
}

# release_fails TEXT
release_fails() {
    if wait "$releaser"; then fail 'the release succeeded'; fi
    assert_contains "$(<released)" "$1"
    gets 1 'permit atlas001 held'
}

the_holder_waits_and_then_gets_another_account() {
    local login
    start_release "$conf"
    gets 2 'permit atlas002 new'
    : >"$SERVERS/main.log"
    gets 1 'permit atlas003 new' &
    login=$!
    wait_for grep -q 'is being released' "$SERVERS/main.log"
    touch go
    wait "$releaser"
    wait "$login"
}

a_lost_connection_does_not_let_the_holder_in() {
    start_release "$conf"
    sql main "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = 'pam_voms'" \
        >/dev/null
    wait_for holder_is_told_why
    wait_for renewed_since "$(hold_end)"
    touch go
    wait "$releaser"
    assert_equal "$(store_leases site)" ''
}

nor_does_a_restart_of_the_server() {
    start_release "$conf"
    server_stop main
    server_start main
    wait_for holder_is_told_why
    touch go
    wait "$releaser"
    assert_equal "$(store_leases site)" ''
}

a_hold_also_stops_a_session_and_a_second_release() {
    start_release "$conf"
    conf=site/hasty.conf run store_call enter "$NAME:atlas" atlas001 gate
    assert_status 1
    conf=site/hasty.conf run release atlas001
    assert_status 1
    touch go
    wait "$releaser"
    assert_equal "$(sql main 'SELECT count(*) FROM occupancies')" 0
}

holder_gets_in() {
    login crowd/1.pem
    [[ $answer == 'permit atlas001 held' ]]
}

a_frozen_release_loses_its_hook_and_then_its_hold() {
    start_release site/hasty.conf
    kill -STOP "$releaser"
    wait_for holder_gets_in
    hook_is_dead
    kill -CONT "$releaser"
    release_fails 'release_hook was stopped'
}

a_killed_release_takes_its_hook_along() {
    start_release "$conf"
    kill -KILL "$releaser"
    wait_for hook_is_dead
    wait_for holder_is_told_why
    sql main 'UPDATE accounts SET held_until = now() WHERE held_by IS NOT NULL'
    touch go
    release atlas001
}

a_release_that_cannot_renew_its_hold_stops_its_hook() {
    start_release site/hasty.conf
    server_stop main
    wait_for hook_is_dead
    server_start main
    sql main 'UPDATE accounts SET held_until = now() WHERE held_by IS NOT NULL'
    release_fails 'release_hook was stopped'
}

a_failed_hook_lets_the_holder_in_at_once() {
    configure release_hook /bin/false
    run release atlas001
    assert_stderr 'failed with status 1'
    assert_equal "$(hold_end)" ''
    gets 1 'permit atlas001 held'
}

a_store_that_is_retired_meanwhile_keeps_the_lease() {
    start_release "$conf"
    voms-map migrate --to gridmapdir --config "$conf" >/dev/null
    touch go
    release_fails retired
}

on_both_routes a_lost_connection_does_not_let_the_holder_in
test_cases \
    the_holder_waits_and_then_gets_another_account \
    nor_does_a_restart_of_the_server \
    a_hold_also_stops_a_session_and_a_second_release \
    a_frozen_release_loses_its_hook_and_then_its_hold \
    a_killed_release_takes_its_hook_along \
    a_release_that_cannot_renew_its_hold_stops_its_hook \
    a_failed_hook_lets_the_holder_in_at_once \
    a_store_that_is_retired_meanwhile_keeps_the_lease
done_testing
