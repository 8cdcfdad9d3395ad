#!/bin/bash
# The history of a gridmapdir, also where LCMAPS and clean-up jobs change it and record nothing.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"
source "$TEST_SRCDIR/tests/lcmaps/lcmaps.sh"

DIR=site/gridmapdir
make_crowd 9

name() { echo "${NAME%1}$1:atlas"; }

# lcmaps_gives NUMBER ACCOUNT
lcmaps_gives() {
    assert_matches "$(lcmaps_map lcmaps.db dn "/DC=org/DC=example/CN=Test User $1" /atlas)" "^$2 "
}

# Waiting for the clock is slow, so the first cases share one story, of four accounts.
#            atlas001     atlas002             atlas003             atlas004
#   first    user 1       user 2               user 3               user 4, by LCMAPS
#   second   released     freed by a job       user 5, by LCMAPS    user 4, who has come to us
#   now      user 6       user 7               user 5               released
story() {
    rm -rf site
    factory site site pool.atlas=4 'write.voms-mapfile="/atlas" .atlas\n'
    echo '"/atlas" atlas' >site/groupmapfile
    lcmaps_db "site=$PWD/site" verify=no >lcmaps.db
    fill 3
    lcmaps_gives 4 atlas004
    moment >first
    gets 4 'permit atlas004 held'
    lcmaps_gives 3 atlas003
    rm "$DIR/$(name 3)"
    lcmaps_gives 5 atlas003
    release atlas001
    rm "$DIR/$(name 2)"
    moment >second
    gets 6 'permit atlas001 new'
    gets 7 'permit atlas002 new'
    release atlas004
}

our_own_leases_are_known_from_start_to_end() {
    held_at "$(<first)" atlas001 1
    unheld_at "$(<second)" atlas001 'atlas001 was free at'
    held_at "$(date -u +%FT%TZ)" atlas001 6
    unheld_at 2020-01-01 atlas001 'the history of atlas001 starts at'
    run voms-map who --config "$conf" --json --at "$(<first)" atlas001
    assert_json ".start < \"$(<first)\" and .end > \"$(<first)\" and .end < \"$(<second)\"" true
}

a_lease_that_a_job_removed_lasted_until_then() {
    held_at "$(<first)" atlas002 2
    unheld_at "$(<second)" atlas002 'atlas002 was free at'
}

a_change_by_lcmaps_is_a_gap_with_both_holders_named() {
    unheld_at "$(<first)" atlas003 'held by /dc=org/dc=example/cn=test user 3 at'
    assert_stderr 'held by /dc=org/dc=example/cn=test user 5 at'
    held_at "$(<second)" atlas003 5
}

a_lease_from_lcmaps_is_known_once_it_is_used_here() {
    held_at "$(<first)" atlas004 4
    held_at "$(<second)" atlas004 4
}

ended_leases_are_listed() {
    assert_equal "$(store_call ended)" "atlas001 $(name 1)
atlas002 $(name 2)
atlas004 $(name 4)"
}

searches_for_leases_and_accounts_find_no_record() {
    store_call enter "$(name 6)" atlas001 gate1
    assert_equal "$(find "$DIR" -name '%*' | wc -l)" 3
    assert_equal "$(find "$DIR" -name 'atlas0*' | wc -l)" 4
    assert_equal "$(find "$DIR" -type f -links +1 | wc -l)" 6
    lcmaps_gives 6 atlas001
    lcmaps_gives 8 atlas004
    assert_equal "$(lcmaps_map lcmaps.db dn '/DC=org/DC=example/CN=Test User 9' /atlas)" denied
}

migrate_leaves_the_history_where_it_is() {
    local before
    before=$(cat "$DIR"/.history/.atlas*)
    server_ready main
    sed "\$a lease_store = \"$(server_uri pam_voms main)\"" "$conf" >site/new.conf
    voms-map migrate --from gridmapdir --config site/new.conf >/dev/null
    assert_equal "$(cat "$DIR"/.history/.atlas*)" "$before"
    held_at "$(<first)" atlas001 1
    unheld_at 2099-01-01 atlas001 'ask the store that the leases moved to'
}

test_cases story \
    our_own_leases_are_known_from_start_to_end \
    a_lease_that_a_job_removed_lasted_until_then \
    a_change_by_lcmaps_is_a_gap_with_both_holders_named \
    a_lease_from_lcmaps_is_known_once_it_is_used_here \
    ended_leases_are_listed \
    searches_for_leases_and_accounts_find_no_record \
    migrate_leaves_the_history_where_it_is

set_up() { store_site site; }

a_damaged_line_is_a_gap_and_an_unfinished_one_is_replaced() {
    mkdir "$DIR/.history"
    printf '%s\n' "01000000000 01000000100 $(name 2)" "01000000100 010000#0200 $(name 3)" \
        "01000000200 01000000300 $(name 4)" >"$DIR/.history/.atlas001"
    printf '01000000300 010' >>"$DIR/.history/.atlas001"
    ln "$DIR/atlas001" "$DIR/$(name 1)"
    gets 1 'permit atlas001 held'
    held_at 2001-09-09T01:47:00Z atlas001 2
    unheld_at 2001-09-09T01:49:00Z atlas001 'in between'
    held_at 2001-09-09T01:51:00Z atlas001 4
    assert_matches "$(tail -n 1 "$DIR/.history/.atlas001")" "^[0-9]{11} [0-9]{11} $(name 1)\$"
}

returning_logins_add_no_line() {
    fill 1
    cp "$DIR/.history/.atlas001" before
    printf "$conf crowd/1.pem\n%.0s" {1..16} | storm -j 8 >/dev/null
    assert_equal "$(cut -c 25- "$DIR/.history/.atlas001")" "$(cut -c 25- before)"
}

a_removed_account_keeps_its_past() {
    ln "$DIR/atlas001" "$DIR/$(name 1)"
    touch -d 2020-01-01 "$DIR/atlas001"
    release atlas001
    rm "$DIR/atlas001"
    held_at 2020-06-01 atlas001 1
}

# history_is_not_written_through COMMAND...: which makes a link to another file.
history_is_not_written_through() {
    echo precious >site/other
    mkdir "$DIR/.history"
    "$@" "$PWD/site/other" "$DIR/.history/.atlas001"
    ln "$DIR/atlas001" "$DIR/$(name 1)"
    gets 1 'permit atlas001 held'
    assert_contains "$(syslog_lines)" 'the history of atlas001 will have a gap'
    assert_equal "$(<site/other)" precious
}

test_cases a_damaged_line_is_a_gap_and_an_unfinished_one_is_replaced returning_logins_add_no_line \
    a_removed_account_keeps_its_past
test_case 'history is not written through a symbolic link' history_is_not_written_through ln -s
test_case 'history is not written through a hard link' history_is_not_written_through ln
done_testing
