#!/bin/bash
# 8 nodes make 2,000 first logins at once, in a pool of exactly 2,000 in PostgreSQL.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"

STORE=postgresql
make_crowd 2000

set_up() {
    storm_site site 2000 8
    storm_logins site crowd/{1..2000}.pem >logins
}

no_duplicate_and_no_wrong_denial() {
    storm -j 64 <logins >answers
    assert_answers answers 'permit storm[0-9]+ new' 2000
    assert_sound site answers
}

well_under_way() { (($(count_answers before permit) >= 500)); }

killing_the_server_loses_no_lease() {
    : >before
    storm -j 64 <logins >before &
    wait_for well_under_way
    server_kill main
    wait $!

    local permits
    permits=$(count_answers before permit)
    ((permits < 2000)) || fail 'the server was killed too late'
    assert_answers before 'deny site-error' $((2000 - permits))
    server_start main 2>/dev/null
    assert_sound site before

    storm -j 64 <logins >after
    assert_answers after permit 2000
    assert_sound site before after
    echo "$permits granted before the kill, $(count_answers after 'permit .* held') held after it"
}

test_cases no_duplicate_and_no_wrong_denial killing_the_server_loses_no_lease
done_testing
