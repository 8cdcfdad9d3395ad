#!/bin/bash
# Logins and every verb through PgBouncer, in transaction mode and with its defaults.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"

STORE=postgresql ROUTE=pooler
make_crowd 4

set_up() {
    store_site site
    gets 1 'permit atlas001 new'
}

# verb TEXT ARGUMENT...: it succeeds and prints the text.
verb() {
    run voms-map "${@:2}" --config "$conf"
    assert_status 0
    assert_stdout "$1"
}

# A client that shares the pooler's backends with ours.
neighbour() { "$SERVER_PROGRAMS/psql" -XqAt "$(server_uri pam_voms pooler)" -c "$1"; }

logins_and_verbs_work() {
    gets 1 'permit atlas001 held'
    MODE=held gets 1 'permit atlas001 held'
    MODE=preview gets 2 'permit atlas002 new'
    fill 3
    verb 'added 0 accounts' init
    verb 'cn=test user 2' leases
    verb 'cn=test user 2' who atlas002
    verb 'cn=test user 2' who --at "$(date -u +%FT%TZ)" atlas002
    verb 'released atlas002' release --force atlas002
    store_age site atlas003 864000
    verb 'released atlas003' expire --force --older-than 1d
    verb 'pam_voms_pool_leased{pool="atlas"} 1' metrics
    verb '' enforce
    verb '' ban atlas001
    gets 1 'deny banned'
    run voms-map lint --config "$conf"
    assert_lacks "$stdout" PostgreSQL
    verb 'copied 1 lease' migrate --to gridmapdir
    sql main 'DROP SCHEMA pam_voms CASCADE'
    verb 'copied 1 lease' migrate --from gridmapdir
    assert_equal "$stderr" ''
    gets 4 'permit atlas004 new'
    assert_equal "$(sql main "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'")" 0
}

every_change_has_our_settings_whatever_the_roles_are() {
    local change
    sql main "ALTER ROLE pam_voms SET synchronous_commit = off;
        ALTER ROLE pam_voms SET default_transaction_isolation = serializable;
        CREATE TABLE seen (settings text); GRANT ALL ON seen TO pam_voms;
        CREATE FUNCTION spy() RETURNS trigger LANGUAGE plpgsql AS \$\$ BEGIN
            INSERT INTO seen SELECT concat_ws(' ', current_setting('synchronous_commit'),
                current_setting('transaction_isolation'), current_setting('statement_timeout'),
                current_setting('idle_in_transaction_session_timeout'));
            RETURN NULL;
        END \$\$;
        CREATE TRIGGER spy AFTER UPDATE ON accounts EXECUTE FUNCTION spy()"
    trap 'sql main "ALTER ROLE pam_voms RESET ALL"' EXIT
    pooler_kill # its backends have the role's earlier settings
    pooler_ready
    for change in 'fill 2 2' 'fill 1' "store_call enter $NAME:atlas atlas001 gate" 'release atlas002'; do
        $change >/dev/null
        assert_equal "$(sql main 'SELECT DISTINCT settings FROM seen; TRUNCATE seen')" \
            'on read committed 1min 1min'
    done
    assert_equal "$(neighbour "SELECT current_setting('synchronous_commit'),
        current_setting('statement_timeout'), current_setting('search_path')")" \
        "off|0|\"\$user\", public"
}

logins_start_no_backends() {
    local before
    backend_pids() { sql main "SELECT pid FROM pg_stat_activity WHERE usename = 'pam_voms'" | sort; }
    before=$(backend_pids)
    fill 4
    fill 4
    gets 4 'deny wrong-account' atlas001
    assert_equal "$(backend_pids)" "$before"
}

no_backend_waits() { ! backends main "wait_event_type = 'Lock'"; }

a_slow_server_keeps_neither_the_login_nor_its_backend() {
    configure lease_store_timeout 1
    hold main 'LOCK accounts'
    trap 'let_go main' EXIT
    gets 1 'deny site-error'
    assert_contains "$answer" timeout
    wait_for no_backend_waits
}

one_migration_runs_at_a_time() {
    hold main 'LOCK accounts IN ROW SHARE MODE'
    trap 'let_go main' EXIT
    verb 'copied 1 lease' migrate --to gridmapdir &
    wait_for backends main "wait_event_type = 'Lock'"
    run voms-map migrate --to gridmapdir --config "$conf"
    assert_stderr 'another voms-map migrate'
    let_go main
    wait $!
}

a_migration_that_lost_its_lock_stops() {
    hold main 'LOCK accounts IN ROW SHARE MODE'
    trap 'let_go main' EXIT
    voms-map migrate --to gridmapdir --config "$conf" &
    wait_for backends main "wait_event_type = 'Lock'"
    sql main "SELECT pg_terminate_backend(pid) FROM pg_locks WHERE locktype = 'advisory'" >/dev/null
    let_go main
    if wait $!; then fail 'migrate went on'; fi
    gets 2 'permit atlas002 new'
}

# By default, PgBouncer admits 100 clients.
a_pooler_with_no_place_to_spare_is_asked_again() {
    hold main 'LOCK accounts'
    trap 'let_go main' EXIT
    printf "$conf crowd/1.pem\n%.0s" {1..104} | storm -j 104 >answers &
    wait_for grep -q 'no more connections allowed' "$SERVERS/pooler/log"
    let_go main
    wait $!
    assert_answers answers 'permit atlas001 held' 104
}

test_cases \
    logins_and_verbs_work \
    every_change_has_our_settings_whatever_the_roles_are \
    logins_start_no_backends \
    a_slow_server_keeps_neither_the_login_nor_its_backend \
    one_migration_runs_at_a_time \
    a_migration_that_lost_its_lock_stops \
    a_pooler_with_no_place_to_spare_is_asked_again
done_testing
