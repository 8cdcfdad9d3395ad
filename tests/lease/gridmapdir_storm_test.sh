#!/bin/bash
# 64 processes log in at once on one gridmapdir, alone and beside release, expire and LCMAPS.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"
source "$TEST_SRCDIR/tests/lcmaps/lcmaps.sh"

# rush NUMBER...: those users log in at once, by their names alone.
rush() { storm_logins site "$@" | storm -r -j 64; }

assert_leases() { assert_equal "$(store_leases site | wc -l)" "$1"; }

two_thousand_first_logins_fill_a_pool_of_two_thousand() {
    storm_site site 2000 1
    rush {1..2000} >answers
    assert_answers answers 'permit storm[0-9]+ new' 2000
    assert_sound site answers
    assert_leases 2000
}

one_user_64_times_at_once_gets_one_account() {
    local user
    storm_site site 5 1
    for user in {1..5}; do
        rush "$user"{,,,}{,,,}{,,,}
    done >answers
    assert_answers answers 'permit .* new' 5
    assert_answers answers 'permit .* held' 315
    assert_sound site answers
    assert_leases 5
}

more_users_than_accounts_fill_the_pool_exactly() {
    storm_site site 200 1
    rush {1..320} >answers
    assert_answers answers 'permit .* new' 200
    assert_answers answers 'deny pool-full' 120
    assert_sound site answers
}

# Users 1 to 100 hold old leases. Half of them return, and 100 new users come, as two expires run.
expire_takes_no_lease_that_is_in_use() {
    local admin admins=()
    storm_site site 200 1 'conf.release_hook="/usr/bin/true"'
    seq -f "$conf %g" 100 | storm -r >/dev/null
    touch -d '100 days ago' site/gridmapdir/storm*
    for _ in 1 2; do
        voms-map expire --config "$conf" --force --older-than 90d >/dev/null 2>&1 &
        admins+=($!)
    done
    rush {1..100..2} {101..200} >answers
    for admin in "${admins[@]}"; do wait "$admin"; done
    assert_answers answers permit 150
    assert_sound site answers
    assert_leases 150
    echo "$(count_answers answers 'permit .* held') of 50 returned before expire came"
}

# One account changes hands as fast as it can. The log tells of each lease and of each release.
an_account_is_leased_once_for_each_release() {
    local releases=0
    storm_site site 1 1
    until [[ -e enough ]]; do
        storm_logins site {1..32}{,} | storm -r -j 4
    done >answers &
    while ((releases < 20)); do
        wait_for release storm001 2>/dev/null
        releases=$(syslog_lines | grep -c event=release || true)
    done
    touch enough
    wait $!
    assert_answers answers '(permit storm001|deny pool-full)' "$(wc -l <answers)"
    assert_answers answers 'permit storm001 new' $((releases + $(store_leases site | wc -l)))
}

# their_rush NUMBER...: LCMAPS's answers in storm's form.
their_rush() {
    printf 'dn\t/DC=org/DC=example/CN=Test User %s\t/atlas\n' "$@" |
        lcmaps_map lcmaps.db batch | paste -d ' ' <(printf '%s\n' "$@") - |
        awk '{ print $1, ($2 == "denied" ? "deny lcmaps" : "permit " $2) }'
}

has_a_lease() { [[ $(store_leases site) ]]; }

lcmaps_leases_alongside() {
    local worker
    storm_site site 400 1
    echo '"/atlas" atlas' >site/groupmapfile
    lcmaps_db "site=$PWD/site" verify=no >lcmaps.db
    for worker in {1..8}; do
        # shellcheck disable=SC2046
        their_rush $(seq $((200 + worker)) 8 400) >"theirs$worker" &
    done
    wait_for has_a_lease
    rush {1..200} >answers
    wait
    cat theirs? >theirs
    assert_answers answers 'permit .* new' 200
    (($(count_answers theirs permit) > 0))
    assert_sound site answers theirs
    rush {1..400} >again
    assert_answers again permit 400
    assert_sound site answers theirs again
    echo "LCMAPS denied $(count_answers theirs deny) of its 200"
}

test_cases \
    two_thousand_first_logins_fill_a_pool_of_two_thousand \
    one_user_64_times_at_once_gets_one_account \
    more_users_than_accounts_fill_the_pool_exactly \
    expire_takes_no_lease_that_is_in_use \
    an_account_is_leased_once_for_each_release \
    lcmaps_leases_alongside
done_testing
