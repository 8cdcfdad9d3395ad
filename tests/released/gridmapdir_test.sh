#!/bin/bash
# The first release and this version share one gridmapdir, as nodes do during an upgrade.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"

make_crowd 24

old() { "$TEST_BUILDDIR/released/usr/bin/voms-map" "$1" --config "$conf" "${@:2}"; }

# old_gives NUMBER ACCOUNT
old_gives() {
    run old map --json "crowd/$1.pem"
    assert_json .account "$2"
}

set_up() { store_site site; }

# It has every kind of record that this version adds: history, marks and sessions.
written_by_this_version() {
    fill 18
    release atlas002
    store_call enter "$NAME:atlas" atlas001 gate2
    [[ -f site/gridmapdir/.history/.atlas~marks ]]
}

the_release_serves_logins_from_our_gridmapdir() {
    written_by_this_version
    old_gives 1 atlas001
    old_gives 19 atlas002
    old_gives 20 atlas019
    gets 19 'permit atlas002 held'
    gets 21 'permit atlas020 new'
    run old map --json crowd/22.pem
    assert_json .reason pool-full
}

the_release_lists_and_frees_our_leases() {
    written_by_this_version
    run old leases --json
    assert_json '[(.leases | length), (.pools[] | select(.pool == "atlas") | .size)]' '[17,20]'
    assert_equal "$(old who atlas003)" '/dc=org/dc=example/cn=test user 3'
    run old lint
    assert_lacks "$stdout$stderr" .history
    assert_lacks "$stdout$stderr" .sessions
    old release --force atlas003
    gets 3 'permit atlas019 new'
}

we_serve_logins_from_the_releases_gridmapdir() {
    factory proxy site crowd/long.pem "dn=/DC=org/DC=example$(printf '/OU=Unit %d' {1..30})/CN=Test"
    old_gives 1 atlas001
    old_gives long atlas002
    gets 1 'permit atlas001 held'
    gets long 'permit atlas002 held'
    gets 2 'permit atlas003 new'
    old_gives long atlas002
}

the_history_names_no_wrong_holder_for_what_the_release_did() {
    local first
    fill 1
    old_gives 2 atlas002
    first=$(moment)
    old release --force atlas001
    old_gives 4 atlas001
    gets 2 'permit atlas002 held'
    held_at "$first" atlas002 2
    held_at "$(date -u +%FT%TZ)" atlas001 4
    unheld_at "$first" atlas001 'held by /dc=org/dc=example/cn=test user 1 at'
}

both_versions_lease_at_once() {
    local user
    for user in {1..8}; do
        old map --json "crowd/$user.pem" | jq -r "\"crowd/$user.pem \(.decision) \(.account)\"" &
    done >theirs
    seq -f "$conf crowd/%g.pem" 5 20 | storm -j 16 >ours
    wait
    assert_answers theirs permit 8
    assert_answers ours permit 16
    assert_sound site theirs ours
}

test_cases \
    the_release_serves_logins_from_our_gridmapdir \
    the_release_lists_and_frees_our_leases \
    we_serve_logins_from_the_releases_gridmapdir \
    the_history_names_no_wrong_holder_for_what_the_release_did \
    both_versions_lease_at_once
done_testing
