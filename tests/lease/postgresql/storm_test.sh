#!/bin/bash
# 8 nodes make 2,000 first logins at once, in a pool of exactly 2,000 in PostgreSQL, through
# PgBouncer. Without it each login starts a backend, so that storm has 300 unless VOMS_TEST_ALL is set.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"

STORE=postgresql
make_crowd 2000

set_up() {
    size=${SIZE:-2000}
    [[ $ROUTE == pooler ]] || size=300
    [[ -z ${VOMS_TEST_ALL-} ]] || size=2000
    storm_site site "$size" 8
    mapfile -t proxies < <(seq -f crowd/%g.pem "$size")
    storm_logins site "${proxies[@]}" >logins
}

no_duplicate_and_no_wrong_denial() {
    storm -j 64 <logins >answers
    assert_answers answers 'permit storm[0-9]+ new' "$size"
    assert_sound site answers
}

well_under_way() { (($(count_answers before permit) >= size / 4)); }

# loses_no_lease COMMAND...: it kills something in the middle of the storm.
loses_no_lease() {
    : >before
    storm -j 64 <logins >before &
    wait_for well_under_way
    "$@"
    wait $!

    local permits
    permits=$(count_answers before permit)
    ((permits < size)) || fail 'the kill came too late'
    assert_answers before 'deny site-error' $((size - permits))
    server_ready main 2>/dev/null
    [[ $ROUTE == main ]] || pooler_ready
    assert_sound site before

    storm -j 64 <logins >after
    assert_answers after permit "$size"
    assert_sound site before after
    echo "$permits granted before the kill, $(count_answers after 'permit .* held') held after it"
}

pooler_lost_a_backend() { grep -q 'server conn crashed' "$SERVERS/pooler/log"; }

# A pooler with no server would keep each of the remaining logins waiting for its whole timeout.
kill_the_server() {
    server_kill main
    [[ $ROUTE == pooler ]] || return 0
    wait_for pooler_lost_a_backend
    pooler_kill
}

killing_the_server_loses_no_lease() { loses_no_lease kill_the_server; }
killing_the_pooler_loses_no_lease() { loses_no_lease pooler_kill; }

on_both_routes no_duplicate_and_no_wrong_denial killing_the_server_loses_no_lease
ROUTE=pooler SIZE=600 test_cases killing_the_pooler_loses_no_lease
done_testing
