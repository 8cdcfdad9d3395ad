#!/bin/bash
# voms-map migrate. Most cases run in both directions: $STORE is the one that is left.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"
source "$TEST_SRCDIR/tests/lcmaps/lcmaps.sh"

make_crowd 120
long_unit=/OU=$(printf 'x.%.0s' {1..30})
factory proxy crowd-site crowd/long.pem "dn=/DC=org/DC=example$long_unit$long_unit$long_unit/CN=Long"

# Nodes on the store that is left use $old, and $conf at first; nodes that were switched use $new.
name_stores() {
    cp site/pam_voms.conf site/postgresql.conf
    grep -v ^lease_store site/pam_voms.conf >site/gridmapdir.conf
    OTHER=postgresql there=--from back=--to
    [[ $STORE == gridmapdir ]] || OTHER=gridmapdir there=--to back=--from
    old=site/$STORE.conf new=site/$OTHER.conf conf=site/$STORE.conf
}

set_up() {
    STORE=postgresql store_site site
    name_stores
    fill 3
    store_age site atlas002 8640000
}

migrate() { run voms-map migrate "$1" gridmapdir --config site/postgresql.conf; }

migrates() {
    migrate "$1"
    assert_status 0
}

other_leases() { STORE=$OTHER store_leases site; }
assert_same_leases() { assert_equal "$(other_leases)" "$(store_leases site)"; }

snapshot() {
    find site/gridmapdir -printf '%p %n %s %T@\n' | sort
    sql main 'TABLE store; TABLE history; SELECT * FROM accounts ORDER BY account'
}

# With no unused account left, the next user gets one that was released.
shrink_the_pool_to_three() {
    rm site/gridmapdir/atlas0{04..20}
    sql main "DELETE FROM accounts WHERE stem = 'atlas' AND account > 'atlas003'"
}

# stops_at TEXT
stops_at() {
    local before
    before=$(snapshot)
    migrate "$there"
    assert_status 1
    assert_matches "$stderr" "conflict: .*$1"
    assert_equal "$(snapshot)" "$before"
}

every_lease_is_copied_with_its_last_use() {
    migrates "$there"
    assert_stdout 'copied 3 leases'
    assert_equal "$stderr" ''
    assert_same_leases
    conf=$new gets 2 'permit atlas002 held'
    conf=$new gets 4 'permit atlas004 new'
}

a_new_store_gets_the_free_accounts_too() {
    if [[ $OTHER == gridmapdir ]]; then
        rm site/gridmapdir/*
    else
        sql main 'DROP SCHEMA pam_voms CASCADE'
    fi
    migrates "$there"
    assert_same_leases
    conf=$new gets 4 'permit atlas004 new'
}

accounts_that_were_never_used_still_go_first() {
    release atlas001
    migrates "$there"
    conf=$new gets 4 'permit atlas004 new'
    migrates "$back"
    gets 5 'permit atlas005 new'
}

an_account_that_lcmaps_has_used_counts_too() {
    touch -d '100 days ago' site/gridmapdir/atlas004
    migrates --from
    conf=$new gets 4 'permit atlas005 new'
}

a_hashed_name_is_copied_whole() {
    gets long 'permit atlas004 new'
    migrates "$there"
    conf=$new gets long 'permit atlas004 held'
    assert_equal "$(voms-map who --config "$new" atlas004)" "$(voms-map who --config "$old" atlas004)"
}

the_old_store_serves_its_leases_and_changes_none() {
    migrates "$there"
    gets 1 'permit atlas001 held'
    gets 4 'deny site-error voms-map migrate has retired'
    MODE=preview gets 4 'deny site-error voms-map migrate has retired'
    run release atlas001
    assert_stderr retired
    voms-map init --config "$old" >/dev/null
    gets 4 'deny site-error voms-map migrate has retired'
    assert_equal "$(store_leases site | wc -l)" 3
}

a_second_run_changes_nothing() {
    local before
    migrates "$there"
    before=$(snapshot)
    migrates "$there"
    assert_stdout 'copied 0 leases'
    assert_equal "$(snapshot)" "$before"
}

a_later_run_brings_later_uses_and_no_released_lease() {
    shrink_the_pool_to_three
    migrates "$there"
    conf=$new release atlas001
    conf=$new release atlas003
    conf=$new gets 4 'permit atlas001 new'
    gets 2 'permit atlas002 held'
    migrates "$there"
    assert_stdout 'has released them since: 2'
    assert_equal "$(other_leases | grep atlas002)" "$(store_leases site | grep atlas002)"
    conf=$new gets 4 'permit atlas001 held'
    conf=$new gets 5 'permit atlas003 new'
}

there_and_back_again() {
    shrink_the_pool_to_three
    migrates "$there"
    conf=$new release atlas001
    conf=$new release atlas003
    conf=$new gets 3 'permit atlas001 new'
    migrates "$back"
    assert_stdout 'has released them since: 2'
    assert_same_leases
    conf=$new gets 4 'deny site-error voms-map migrate has retired'
    gets 3 'permit atlas001 held'
    gets 4 'permit atlas003 new'
    touch site/gridmapdir/atlas00{4,5}
    voms-map init --config "$old" >/dev/null
    gets 1 'permit atlas004 new'
    migrates "$there"
    conf=$new gets 1 'permit atlas004 held'
    conf=$new gets 5 'permit atlas005 new'
}

an_account_with_two_holders_stops_it() {
    conf=$new gets 9 'permit atlas001 new'
    stops_at 'holds atlas001 in .* but .* holds atlas001 in'
    gets 4 'permit atlas004 new'
    conf=$new release atlas001
    migrates "$there"
}

a_holder_with_two_accounts_stops_it() {
    release atlas001
    conf=$new gets 3 'permit atlas001 new'
    stops_at "user%203:atlas holds atlas00[13] in .* but .*user%203:atlas holds atlas00[13] in"
}

the_targets_own_leases_stay() {
    release atlas001
    conf=$new gets 9 'permit atlas001 new'
    migrates "$there"
    conf=$new gets 9 'permit atlas001 held'
    conf=$new gets 3 'permit atlas003 held'
}

a_terminal_shows_progress() {
    run script -qec "voms-map migrate $there gridmapdir --config site/postgresql.conf" /dev/null
    assert_status 0
    assert_stdout 'copying leases: 3 of 3'
}

has_permits() { (($(count_answers before permit) >= 10)); }

logins_during_the_move_lose_nothing() {
    STORE=postgresql storm_site site 120 0
    name_stores
    : >before
    seq -f "$old crowd/%g.pem" 120 | storm -j 3 >before &
    wait_for has_permits
    migrates "$there"
    wait $!
    assert_answers before '(permit|deny site-error voms-map migrate has retired)' 120
    STORE=$OTHER assert_sound site before
    seq -f "$new crowd/%g.pem" 120 -1 1 | storm -j 8 >after
    assert_answers after permit 120
    STORE=$OTHER assert_sound site before after
}

# killed_at SYSCALL N THEN: migrate dies before its Nth such call, and runs again that way.
killed_at() {
    local before
    before=$(store_leases site)
    run strace -o /dev/null -e "inject=$1:signal=KILL:when=$2" \
        voms-map migrate "$there" gridmapdir --config site/postgresql.conf
    assert_status 137
    migrates "${!3}"
    assert_equal "$(store_leases site)" "$before"
    [[ $3 == back ]] || conf=$new
    gets 3 'permit atlas003 held'
    gets 4 'permit atlas004 new'
}

a_lease_without_its_account_stops_it() {
    cp site/gridmapdir/atlas001 copy
    mv copy site/gridmapdir/atlas001
    stops_at 'is linked to no account'
}

# Whoever can write to the gridmapdir must not lead root to add or remove files elsewhere.
the_subfolder_of_a_retired_gridmapdir_is_no_link() {
    local way
    mkdir site/elsewhere
    touch site/elsewhere/atlas001
    ln -s ../elsewhere site/gridmapdir/.retired
    for way in --from --to; do
        migrate $way
        assert_status 1
        assert_stderr 'cannot open /tmp/test/site/gridmapdir/.retired'
        assert_equal "$(ls site/elsewhere)" atlas001
    done
    rm site/gridmapdir/.retired
    migrates --from
}

a_name_from_the_database_is_no_path() {
    sql main "UPDATE accounts SET name = '%/../../escaped' WHERE account = 'atlas001'"
    stops_at 'is not named like a lease'
}

a_lost_gridmapdir_can_be_filled_again() {
    migrates --to
    rm site/gridmapdir/*
    migrates --to
    assert_same_leases
}

the_history_admits_what_it_missed() {
    who_at() { run voms-map who --config site/postgresql.conf --at "$(date -ud "$1" +%FT%TZ)" "$2"; }
    sql main "UPDATE accounts SET added = '2020-01-01'"
    migrates --from
    who_at '50 days ago' atlas002
    assert_stdout 'cn=test user 2'
    who_at '150 days ago' atlas002
    assert_stderr 'the history of atlas002 starts at'
    migrates --to
    who_at '1 hour' atlas002
    assert_stderr 'ends at'
}

lcmaps_gives_no_new_lease_until_the_way_back() {
    lcmaps_user() { lcmaps_map lcmaps.db dn "/DC=org/DC=example/CN=Test User $1" /atlas || true; }
    echo '"/atlas" atlas' >site/groupmapfile
    echo '"/atlas" .atlas' >site/voms-mapfile
    lcmaps_db "site=$PWD/site" verify=no >lcmaps.db
    assert_equal "$(lcmaps_user 2)" 'atlas002 atlas -'
    migrates --from
    assert_equal "$(lcmaps_user 2)" 'atlas002 atlas -'
    assert_equal "$(lcmaps_user 4)" denied
    conf=$new gets 5 'permit atlas004 new'
    migrates --to
    assert_equal "$(lcmaps_user 5)" 'atlas004 atlas -'
    assert_matches "$(lcmaps_user 4)" '^atlas0[0-9]+ atlas'
    [[ ! -e site/gridmapdir/.retired ]]
}

one_runs_at_a_time() {
    hold main 'LOCK accounts IN ROW SHARE MODE'
    trap 'let_go main' EXIT
    migrates --to &
    wait_for backends main "wait_event_type = 'Lock'"
    migrate --to
    assert_stderr 'another voms-map migrate'
    let_go main
    wait $!
}

wrong_usage() {
    local words
    for words in '' '--from elsewhere' '--from gridmapdir --to gridmapdir'; do
        # shellcheck disable=SC2086
        run voms-map migrate $words --config site/postgresql.conf
        assert_status 2
    done
    run voms-map migrate --from gridmapdir --config site/gridmapdir.conf
    assert_status 1
    assert_stderr 'needs lease_store'
}

on_both_stores \
    every_lease_is_copied_with_its_last_use \
    a_new_store_gets_the_free_accounts_too \
    accounts_that_were_never_used_still_go_first \
    a_hashed_name_is_copied_whole \
    the_old_store_serves_its_leases_and_changes_none \
    a_second_run_changes_nothing \
    a_later_run_brings_later_uses_and_no_released_lease \
    there_and_back_again \
    an_account_with_two_holders_stops_it \
    a_holder_with_two_accounts_stops_it \
    the_targets_own_leases_stay \
    a_terminal_shows_progress \
    logins_during_the_move_lose_nothing
for STORE in gridmapdir postgresql; do
    for next in there back; do
        test_case "killed amid the links, then $next ($STORE)" killed_at linkat 2 $next
        test_case "killed after the links, then $next ($STORE)" killed_at syncfs 1 $next
    done
done
STORE=gridmapdir test_cases a_lease_without_its_account_stops_it the_history_admits_what_it_missed \
    lcmaps_gives_no_new_lease_until_the_way_back wrong_usage \
    the_subfolder_of_a_retired_gridmapdir_is_no_link an_account_that_lcmaps_has_used_counts_too
STORE=postgresql test_cases a_name_from_the_database_is_no_path \
    a_lost_gridmapdir_can_be_filled_again one_runs_at_a_time
done_testing
