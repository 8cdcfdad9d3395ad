#!/bin/bash
# voms-map migrate as a verb: its dry run, its audit line, sessions and history.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/cli/leases/admin.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"

server_ready main

# $CONF names the gridmapdir, and database.conf a database that has no tables yet.
set_up() {
    lease_site
    sql main 'DROP SCHEMA IF EXISTS pam_voms CASCADE'
    { cat "$CONF" && echo "lease_store = \"$(server_uri pam_voms main)\""; } >database.conf
    log_in 1 >/dev/null
}

migrate() { voms-map migrate --config database.conf "$@"; }

a_dry_run_changes_neither_store() {
    assert_contains "$(migrate --from gridmapdir --dry-run)" 'would copy 1 lease from'
    assert_equal "$(sql main "SELECT count(*) FROM pg_namespace WHERE nspname = 'pam_voms'")" 0
    assert_equal "$(log_in 2)" atlas002
    assert_equal "$(event_lines migrate)" ''
    migrate --from gridmapdir
    cp database.conf "$CONF"
    log_in 3
    assert_contains "$(migrate --to gridmapdir --dry-run)" 'would copy 1 lease from'
    assert_held atlas001 atlas002
    assert_equal "$(log_in 4)" atlas004
}

success_and_failure_are_audited() {
    run migrate --to gridmapdir
    assert_status 1
    assert_matches "$(event_lines migrate)" ' result=failed detail=".*no tables.*" by_uid=0 '
    syslog_clear
    migrate --from gridmapdir
    assert_matches "$(event_lines migrate)" '^event=migrate from="/tmp/test/site/gridmapdir" '$(
    )'to="PostgreSQL at .*" result=done copied=1 removed=0 by_uid=0 service=voms-map$'
}

an_open_session_still_keeps_its_lease() {
    log_in 2
    store_call enter "$NAME:atlas" atlas001 far.example.org
    migrate --from gridmapdir
    run voms-map expire --config database.conf --older-than 0s
    assert_stderr 'atlas001 stays: it has an open session on far.example.org'
    assert_stdout 'released atlas002'
}

a_second_run_brings_the_sessions_of_a_node_that_was_switched_late() {
    migrate --from gridmapdir
    store_call enter "$NAME:atlas" atlas001 far.example.org
    migrate --from gridmapdir
    assert_equal "$(conf=database.conf store_call occupancies)" 'atlas001 far.example.org'
}

history_stays_where_it_is() {
    local before
    before=$(moment)
    voms-map release atlas001
    migrate --from gridmapdir
    held_at "$before" atlas001 1
    conf=database.conf unheld_at "$before" atlas001 'the history of atlas001 starts at'
}

test_cases a_dry_run_changes_neither_store success_and_failure_are_audited \
    an_open_session_still_keeps_its_lease history_stays_where_it_is \
    a_second_run_brings_the_sessions_of_a_node_that_was_switched_late
done_testing
