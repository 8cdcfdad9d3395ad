#!/bin/bash
# Leases in PostgreSQL: the schema, the history, and servers that are down, slow or read-only.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"

STORE=postgresql
make_crowd 24
factory proxy crowd-site crowd/fixed.pem fqan=/cms/Role=production

set_up() {
    store_site site
    gets 1 'permit atlas001 new'
}

# pools_are_refused TEXT: for returning and new users alike, while fixed accounts still work.
pools_are_refused() {
    local user start=$SECONDS
    for user in 1 2; do
        gets $user 'deny site-error'
        assert_matches "$answer" "$1"
    done
    ((SECONDS - start < 40)) || fail 'lease_store_timeout was not kept'
    gets fixed 'permit cmsprod'
}

the_database_enforces_one_holder_and_one_account() {
    local take="SET name = '$NAME:atlas', leased = now(), last_use = now()"
    run sql main "UPDATE accounts $take WHERE account = 'atlas002'"
    assert_stderr one_account_a_name
    run sql main "INSERT INTO accounts (account, name, leased, last_use)
        VALUES ('atlas001', '%other', now(), now())"
    assert_stderr accounts_pkey
    sql main "UPDATE accounts ${take/atlas/cms} WHERE account = 'atlas002'"
}

init_may_run_again_and_on_many_nodes_at_once() {
    local nodes=() node
    touch site/gridmapdir/atlas021
    run voms-map init --config "$conf"
    assert_stdout 'added 1 account '
    gets 1 'permit atlas001 held'
    sql main 'DROP SCHEMA pam_voms CASCADE'
    pools_are_refused 'run voms-map init'
    for node in 1 2 3 4; do
        voms-map init --config "$conf" >"init.$node" &
        nodes+=($!)
    done
    for node in "${nodes[@]}"; do wait "$node"; done
    assert_equal "$(cat init.? | cut -d ' ' -f 2 | sort | xargs)" '0 0 0 26'
}

pools_come_from_the_pools_file_too() {
    echo 'many:1200:70001:many:7000:/home/%u:/bin/sh' >/etc/security/pam_voms.pools
    run voms-map init --config "$conf"
    rm /etc/security/pam_voms.pools
    assert_stdout 'added 1200 accounts'
    assert_equal "$(sql main "SELECT size FROM sizes WHERE stem = 'many'")" 1200
}

a_newer_schema_is_refused() {
    local verb
    sql main 'UPDATE store SET version = 2'
    pools_are_refused 'schema version 2.*upgrade pam_voms'
    sql main 'ALTER TABLE accounts RENAME name TO holder'
    pools_are_refused 'schema version 2.*upgrade pam_voms'
    for verb in init leases 'who atlas001' 'release atlas001' 'migrate --to gridmapdir'; do
        # shellcheck disable=SC2086
        run voms-map $verb --config "$conf"
        assert_status 1
        assert_stderr 'schema version 2'
    done
}

holder_at() {
    run voms-map who --config "$conf" --at "$(date -ud "$1 days ago" +%FT%TZ)" atlas001
    assert_contains "$stdout$stderr" "$2"
}

days_pass() {
    sql main "UPDATE accounts SET added = added - '$1 d'::interval,
            leased = leased - '$1 d'::interval;
        UPDATE history SET leased = leased - '$1 d'::interval,
            released = released - '$1 d'::interval"
}

the_history_names_each_holder() {
    sql main "DELETE FROM accounts WHERE account > 'atlas001'"
    days_pass 10
    release atlas001
    days_pass 10
    gets 2 'permit atlas001 new'
    days_pass 10
    sql main 'UPDATE accounts SET name = NULL, leased = NULL, last_use = NULL'
    days_pass 10
    gets 3 'permit atlas001 new'
    holder_at 45 'the history of atlas001 starts at'
    holder_at 35 'cn=test user 1'
    holder_at 25 'atlas001 was free'
    holder_at 15 'cn=test user 2'
    holder_at 5 'atlas001 was free'
    holder_at 0 'cn=test user 3'
    assert_equal "$(sql main 'SELECT count(*) FROM history')" 2
}

a_first_login_does_not_wait_for_another() {
    hold main "SELECT FROM accounts WHERE account = 'atlas002' FOR UPDATE"
    trap 'let_go main' EXIT
    gets 2 'permit atlas003 new'
    gets 1 'permit atlas001 held'
}

the_last_account_is_waited_for_and_not_called_taken() {
    fill 19
    hold main "SELECT FROM accounts WHERE account = 'atlas020' FOR UPDATE"
    trap 'let_go main' EXIT
    gets 20 'permit atlas020 new' &
    wait_for backends main "wait_event_type = 'Lock'"
    let_go main
    wait $!
}

a_server_with_no_connection_to_spare_is_asked_again() {
    sql main 'ALTER ROLE pam_voms CONNECTION LIMIT 2'
    trap 'sql main "ALTER ROLE pam_voms CONNECTION LIMIT -1"' EXIT
    seq -f "$conf crowd/%g.pem" 20 | storm -j 20 >answers
    assert_answers answers permit 20
    grep -q 'too many connections' "$SERVERS/main.log"
}

the_roles_own_settings_do_not_weaken_a_commit() {
    sql main "ALTER ROLE pam_voms SET synchronous_commit = off;
        CREATE FUNCTION spy() RETURNS trigger LANGUAGE plpgsql AS \$\$ BEGIN
            RAISE WARNING 'commit is %', current_setting('synchronous_commit'); RETURN NULL;
        END \$\$;
        CREATE TRIGGER spy AFTER UPDATE ON accounts EXECUTE FUNCTION spy()"
    trap 'sql main "ALTER ROLE pam_voms RESET ALL"' EXIT
    run storm <<<"$conf crowd/2.pem"
    assert_stdout 'permit atlas002 new'
    assert_equal "$stderr" '' # nor does libpq print the warning
    grep -q 'commit is on' "$SERVERS/main.log"
}

a_server_that_is_down() {
    server_stop main
    pools_are_refused 'Connection refused'
}

a_server_that_hangs() {
    configure lease_store_timeout 1
    server_signal main STOP
    trap 'server_signal main CONT' EXIT
    pools_are_refused 'no answer within lease_store_timeout'
}

a_server_that_is_slow_to_answer() {
    configure lease_store_timeout 2
    hold main 'LOCK accounts'
    trap 'let_go main' EXIT
    pools_are_refused timeout
    let_go main
    configure lease_store_timeout 60
    gets 2 'permit atlas002 new'
}

a_connection_that_is_cut_takes_no_lease() {
    hold main 'LOCK sizes'
    trap 'let_go main' EXIT
    gets 2 'deny site-error' &
    wait_for backends main "wait_event_type = 'Lock'"
    sql main "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = 'pam_voms'" \
        >/dev/null
    wait $!
    let_go main
    gets 3 'permit atlas002 new'
}

a_database_that_is_read_only() {
    sql main 'ALTER DATABASE leases SET default_transaction_read_only = on' postgres
    trap 'sql main "ALTER DATABASE leases RESET ALL" postgres' EXIT
    pools_are_refused read-only
    configure lease_store "$(server_uri pam_voms main)?target_session_attrs=any"
    pools_are_refused read-only
    MODE=held gets 1 'permit atlas001 held'
}

failover_to_a_standby() {
    server_standby spare main
    use_servers spare
    pools_are_refused read-only
    use_servers spare main
    gets 2 'permit atlas002 new'

    use_servers main spare
    configure lease_store_reader "$(server_uri pam_voms_reader main spare)"
    wait_for standby_has_two_leases
    server_kill main
    pools_are_refused 'Connection refused.*read-only'
    MODE=held gets 2 'permit atlas002 held'
    server_run pg_ctl promote -s -D "$SERVERS/spare"
    gets 2 'permit atlas002 held'
    gets 3 'permit atlas003 new'
}

standby_has_two_leases() { [[ $(sql spare 'SELECT count(name) FROM accounts') == 2 ]]; }

failover_past_a_host_that_hangs() {
    server_ready silent
    server_signal silent STOP
    use_servers silent main
    gets 1 'permit atlas001 held'
    gets 2 'permit atlas002 new'
}

# The resolver sorts addresses, so each takes its turn as the silent one.
failover_past_a_silent_address_of_the_same_name() {
    local port address
    port=$(server_port main)
    configure lease_store "postgresql://pam_voms@twin.example.org:$port/leases"
    printf '%s twin.example.org\n' 127.0.0.2 127.0.0.3 >>/etc/hosts
    echo 'multi on' >/etc/host.conf
    server_stop main
    for address in 2 3; do
        perl -MIO::Socket::INET -e 'my $silent = IO::Socket::INET->new(LocalAddr => shift,
            Listen => 5, ReuseAddr => 1) or die; sleep 600' "127.0.0.$((5 - address)):$port" &
        server_start main "127.0.0.$address"
        wait_for is_listening "127.0.0.$((5 - address))" "$port"
        gets 1 'permit atlas001 held'
        server_stop main
        kill $!
        wait $! || true
    done
}

is_listening() { (: <"/dev/tcp/$1/$2") 2>/dev/null; }

a_name_that_cannot_be_looked_up_is_passed_over() {
    configure lease_store 'postgresql://pam_voms@gone.example.org/leases'
    pools_are_refused 'cannot look up gone.example.org'
    configure lease_store "postgresql://pam_voms@gone.example.org,localhost:$(server_port main)/leases"
    gets 1 'permit atlas001 held'
}

unused_accounts_go_first_however_one_was_freed() {
    fill 3
    release atlas002
    sql main "UPDATE accounts SET name = NULL, leased = NULL, last_use = NULL
        WHERE account = 'atlas001'"
    MODE=preview gets 4 'permit atlas004 new'
    fill 4 20
    gets 21 'permit atlas001 new'
    gets 22 'permit atlas002 new'
}

a_first_login_reads_no_whole_table() {
    local before
    sql main "INSERT INTO accounts (account, name, leased, last_use)
            SELECT 'other' || n, '%other' || n, now(), now() FROM generate_series(1, 5000) AS n;
        INSERT INTO accounts (account, recycled)
            SELECT 'atlas' || n, true FROM generate_series(100, 5000) AS n; ANALYZE"
    before=$(rows_read)
    gets 2 'permit atlas002 new'
    assert_equal "$(store_call stem "${NAME%1}2:")" "atlas002 ${NAME%1}2:atlas"
    (($(rows_read) - before < 100))
}

# A backend reports its counts as it ends.
rows_read() {
    wait_for no_logins
    sql main "SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_user_tables WHERE relname = 'accounts'"
}

no_logins() { ! backends main "usename = 'pam_voms'"; }

test_cases \
    the_database_enforces_one_holder_and_one_account \
    init_may_run_again_and_on_many_nodes_at_once \
    pools_come_from_the_pools_file_too \
    a_newer_schema_is_refused \
    the_history_names_each_holder \
    a_first_login_does_not_wait_for_another \
    the_last_account_is_waited_for_and_not_called_taken \
    a_server_with_no_connection_to_spare_is_asked_again \
    the_roles_own_settings_do_not_weaken_a_commit \
    a_server_that_is_down \
    a_server_that_hangs \
    a_server_that_is_slow_to_answer \
    a_connection_that_is_cut_takes_no_lease \
    a_database_that_is_read_only \
    unused_accounts_go_first_however_one_was_freed \
    a_first_login_reads_no_whole_table \
    a_name_that_cannot_be_looked_up_is_passed_over \
    failover_past_a_silent_address_of_the_same_name \
    failover_to_a_standby \
    failover_past_a_host_that_hangs
done_testing
