#!/bin/bash
# A primary with one synchronous standby, which is stopped and started.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"

make_crowd 20
server_ready main
server_standby spare main

replicate() {
    sql main "ALTER SYSTEM SET synchronous_standby_names = '$1'"
    sql main 'SELECT pg_reload_conf()' >/dev/null
    wait_for replicates "$1"
}

replicates() { [[ $(sql main 'SHOW synchronous_standby_names') == "$1" ]]; }
is_synchronous() { [[ $(sql main 'SELECT sync_state FROM pg_stat_replication') == sync ]]; }
waiters() { sql main "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'SyncRep'"; }
waiters_are() { [[ $(waiters) == "$1" ]]; }

# A standby that is frozen confirms nothing, and is back sooner than one that was shut down.
standby_down() { server_signal spare STOP; }

standby_up() {
    server_signal spare CONT
    wait_for is_synchronous
    wait_for waiters_are 0
}

set_up() {
    server_signal spare CONT
    store_site site
    replicate '*'
    standby_up
    gets 1 'permit atlas001 new'
}

# Only the logins that are to fail get the short timeout.
hasty() {
    sed 's/^lease_store_timeout.*/lease_store_timeout = 1/' site/pam_voms.conf >site/hasty.conf
    conf=site/hasty.conf "$@"
}

is_unconfirmed() {
    hasty login "crowd/$1.pem"
    assert_matches "$answer" '^deny site-error'
    [[ $answer == *'no synchronous standby confirmed'* ]]
}

only_a_new_lease_waits_for_the_standby() {
    gets 3 'permit atlas002 new'
    standby_down
    gets 1 'permit atlas001 held'
    assert_equal "$(store_call enter "$NAME:atlas" atlas001 gate)" 'done'
    store_call leave atlas001 gate
    release atlas002
    voms-map init --config "$conf" >/dev/null

    wait_for is_unconfirmed 2
    assert_equal "$(store_leases site | cut -d ' ' -f 1 | xargs)" 'atlas001 atlas003'
    wait_for is_unconfirmed 2
    MODE=held gets 2 'deny wrong-account'
    MODE=preview gets 2 'permit atlas003 new'
    assert_equal "$(store_call enter "${NAME%1}2:atlas" atlas003 gate)" again

    standby_up
    gets 2 'permit atlas003 new'
    standby_down
    gets 2 'permit atlas003 held'
}

a_crowd_of_newcomers_leaves_no_pile_of_backends() {
    standby_down
    gets 2 'permit atlas002 new' &
    wait_for waiters_are 1
    hasty newcomers
    assert_answers answers 'deny site-error' 36
    assert_equal "$(waiters)" 1
    gets 1 'permit atlas001 held'
    standby_up
    wait $!
}

# More logins than the pooler has connections.
newcomers() { printf "$conf crowd/%d.pem\n" {3..20}{,} | storm -j 36 >answers; }

# On a busy machine, the login may run out of time to end it. Then this is tried again.
gives_up_cleanly() {
    standby_up
    standby_down
    is_unconfirmed 2 && waiters_are 0
}

a_login_that_gives_up_ends_its_backend() { wait_for gives_up_cleanly; }

# The commit then succeeds, with nothing but a warning.
a_cancelled_wait_confirms_nothing() {
    standby_down
    gets 2 'deny site-error PostgreSQL at 127.0.0.1: no synchronous standby' &
    wait_for waiters_are 1
    sql main "SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'" \
        >/dev/null
    wait $!
    MODE=held gets 2 'deny wrong-account'
}

many_at_once_are_each_confirmed_once() {
    printf "$conf crowd/%d.pem\n" {2..20}{,} | storm -j 8 >answers
    assert_answers answers 'permit .* new' 19
    assert_answers answers 'permit .* held' 19
    assert_sound site answers
}

migrate_back() { run voms-map migrate --to gridmapdir --config "$conf"; }

migrate_waits_for_the_standby() {
    standby_down
    hasty migrate_back
    assert_status 1
    assert_equal "$(STORE=gridmapdir store_leases site)" ''
    standby_up
    migrate_back
    assert_status 0
    assert_equal "$(STORE=gridmapdir store_leases site)" "$(store_leases site)"
}

lint_warns_of_several_hosts_without_synchronous_replication() {
    local warning='replication is not synchronous'
    use_servers main spare
    run voms-map lint --config "$conf"
    assert_lacks "$stdout" "$warning"
    replicate ''
    run voms-map lint --config "$conf"
    assert_stdout "$warning"
    use_servers main
    run voms-map lint --config "$conf"
    assert_lacks "$stdout" "$warning"
}

a_promoted_standby_has_every_lease_that_was_granted() {
    fill 10
    server_kill main
    server_run pg_ctl promote -s -D "$SERVERS/spare"
    use_servers main spare
    gets 10 'permit atlas010 held'
    gets 11 'permit atlas011 new'
}

on_both_routes only_a_new_lease_waits_for_the_standby
STORE=postgresql ROUTE=pooler
test_cases \
    a_crowd_of_newcomers_leaves_no_pile_of_backends \
    a_login_that_gives_up_ends_its_backend \
    a_cancelled_wait_confirms_nothing \
    many_at_once_are_each_confirmed_once \
    migrate_waits_for_the_standby
ROUTE=main
test_cases \
    lint_warns_of_several_hosts_without_synchronous_replication \
    a_promoted_standby_has_every_lease_that_was_granted
done_testing
