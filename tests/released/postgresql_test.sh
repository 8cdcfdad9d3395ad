#!/bin/bash
# The first release and this version, side by side on one database.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"

STORE=postgresql
OLD=$TEST_BUILDDIR/released/usr/bin/voms-map
make_crowd 8

old() { "$OLD" "$@" --config "$conf"; }
new() { voms-map "$@" --config "$conf"; }
old_gets() { assert_equal "$(old map "crowd/$1.pem")" "permit: $2"; }

# The tables are the first release's, with the roles and grants that its documents gave.
set_up() {
    store_site site
    sql main 'DROP SCHEMA pam_voms CASCADE; REVOKE ALL ON DATABASE leases FROM PUBLIC;
        GRANT CONNECT ON DATABASE leases TO pam_voms_reader'
    old init >/dev/null
    old_gets 1 atlas001
}

init_is_due() { [[ $(new lint || true) == *'run voms-map init on one node'* ]]; }

logins_and_verbs_work_before_init() {
    gets 1 'permit atlas001 held'
    MODE=held gets 1 'permit atlas001 held'
    MODE=preview gets 2 'permit atlas002 new'
    gets 2 'permit atlas002 new'
    old_gets 2 atlas002
    assert_equal "$(new who atlas002)" "$(old who atlas002)"
    assert_equal "$(store_call stem "$NAME:")" "atlas001 $NAME:atlas"
    assert_equal "$(store_call occupancies)" ''
    store_call leave atlas001 gate
    init_is_due
}

a_session_before_init_is_recorded_and_stops_a_release() {
    local node nodes=()
    for node in north south east west; do
        store_call enter "$NAME:atlas" atlas001 $node >/dev/null &
        nodes+=($!)
    done
    for node in "${nodes[@]}"; do wait "$node"; done
    old_gets 1 atlas001
    run new release atlas001
    assert_status 1
    assert_stderr east
    for node in north south east west; do store_call leave atlas001 $node; done
    new release atlas001 >/dev/null
}

init_only_adds_to_the_schema() {
    old_gets 2 atlas002
    old release --force atlas001 >/dev/null
    new init >/dev/null
    if init_is_due; then fail 'lint still asks for init'; fi
    assert_equal "$(sql main 'SELECT version FROM store')" 1
    gets 3 'permit atlas003 new'
    old_gets 3 atlas003
    old_gets 4 atlas001
    gets 4 'permit atlas001 held'
    old init >/dev/null
    old release --force atlas002 >/dev/null
    gets 5 'permit atlas004 new'
    old migrate --to gridmapdir >/dev/null
    assert_equal "$(STORE=gridmapdir store_leases site)" "$(store_leases site)"
}

an_old_release_leaves_no_session_to_the_next_holder() {
    store_call enter "$NAME:atlas" atlas001 gate >/dev/null
    old release --force atlas001 >/dev/null
    old_gets 2 atlas001
    assert_equal "$(store_call occupancies)" ''
}

an_old_node_keeps_the_holder_out_during_a_release() {
    cat >/etc/login-hook <<END
#!/bin/sh
cd $PWD
$OLD map --config $conf crowd/1.pem >during 2>&1
exit 0
END
    chmod 755 /etc/login-hook
    echo 'release_hook = "/etc/login-hook"' >>"$conf"
    release atlas001
    assert_contains "$(<during)" 'atlas001 is being released'
}

the_two_versions_do_not_migrate_at_once() {
    hold main 'LOCK accounts IN ROW SHARE MODE'
    trap 'let_go main' EXIT
    new migrate --to gridmapdir >/dev/null &
    wait_for backends main "wait_event_type = 'Lock'"
    run old migrate --to gridmapdir
    assert_stderr 'another voms-map migrate'
    let_go main
    wait $!
}

test_cases \
    logins_and_verbs_work_before_init \
    a_session_before_init_is_recorded_and_stops_a_release \
    init_only_adds_to_the_schema \
    an_old_release_leaves_no_session_to_the_next_holder \
    an_old_node_keeps_the_holder_out_during_a_release \
    the_two_versions_do_not_migrate_at_once
done_testing
