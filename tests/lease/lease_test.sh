#!/bin/bash
# The rules of leasing, which are the same on both stores.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"

add_pool dteam 3 51001 4100
add_pool dteamprod 3 52001 4100
add_pool t2k-1 2 53001 4100
add_pool t2k-2 2 54001 4100
add_pool wide 1001 60001 4100

make_crowd 48
factory proxy crowd-site role.pem fqan=/atlas/Role=production

site() { store_site site "$@"; }
pool_site() { site "write.voms-mapfile=\"/atlas\" .$1\\n" "${@:2}"; }

held() { store_leases site | cut -d ' ' -f 1,2; }

the_same_user_gets_the_same_account() {
    site
    run voms-map map --config "$conf" crowd/1.pem
    assert_audit decision=permit account=atlas001 lease=new
    gets 2 'permit atlas002 new'
    gets 1 'permit atlas001 held'
    gets 2 'permit atlas002 held'
    assert_equal "$(held)" "atlas001 $NAME:atlas"$'\n'"atlas002 ${NAME%1}2:atlas"
}

letter_case_does_not_make_another_user() {
    site
    factory proxy site upper.pem 'dn=/DC=org/DC=example/CN=TEST USER 1'
    gets 1 'permit atlas001 new'
    login upper.pem
    assert_equal "$answer" 'permit atlas001 held'
}

a_login_records_its_use() {
    site
    gets 1 'permit atlas001 new'
    store_age site atlas001 86400
    local before
    before=$(store_leases site | cut -d ' ' -f 3)
    gets 1 'permit atlas001 held'
    (($(store_leases site | cut -d ' ' -f 3) >= before + 86400))
}

accounts_that_were_never_used_go_first() {
    site
    fill 18
    release atlas003
    release atlas002
    MODE=preview gets 19 'permit atlas019 new'
    gets 19 'permit atlas019 new'
    gets 2 'permit atlas020 new'
    gets 20 'permit atlas002 new'
    gets 21 'permit atlas003 new'
}

accounts_are_ordered_by_number() {
    pool_site wide write.gridmapdir/wide1000= write.gridmapdir/wide999= write.gridmapdir/wide1001=
    gets 1 'permit wide999 new'
    gets 2 'permit wide1000 new'
}

a_pool_is_its_name_and_digits_alone() {
    pool_site dteam pool.dteam=1 pool.dteamprod=3 write.gridmapdir/dteam= write.gridmapdir/dteam1a=
    gets 1 'permit dteam001 new'
    gets 2 'deny pool-full all 1 accounts of the pool dteam are leased'
}

a_pools_name_may_end_in_a_digit() {
    pool_site t2k-2 pool.t2k-1=2 pool.t2k-2=2
    gets 1 'permit t2k-2001 new'
    gets 2 'permit t2k-2002 new'
    gets 1 'permit t2k-2001 held'
    gets 3 'deny pool-full all 2 accounts of the pool t2k-2 are leased'
}

a_pools_name_is_no_pattern() {
    pool_site 'at_as'
    gets 1 'deny site-error'
    assert_contains "$answer" 'has no account of the pool at_as'
}

each_group_has_its_own_lease() {
    site
    gets 1 'permit atlas001 new'
    login role.pem
    assert_equal "$(held)" "atlas001 $NAME:atlas"$'\n'"atlasprd001 $NAME:atlasprd"
}

a_second_role_keeps_its_lease_whatever_becomes_of_the_first() {
    site conf.lease_name=dn
    gets 1 'permit atlas001 new'
    login role.pem
    assert_equal "$answer" 'permit atlasprd001 new'
    assert_equal "$(held)" "atlas001 $NAME"$'\n'"atlasprd001 $NAME,atlasprd"
    release atlas001
    login role.pem
    assert_equal "$answer" 'permit atlasprd001 held'
    gets 1 'permit atlas002 new'
}

# Random units, which no compression brings within the size of a B-tree's entry.
long_names_that_differ_at_the_end_are_two_users() {
    local units
    site
    units=$(openssl rand -hex 3000 | fold -w 60 | sed 's,^,/OU=,' | tr -d '\n')
    factory crowd site crowd/odd 2 "dn=/DC=org/DC=example$units/CN=Test User %d"
    gets odd/1 'permit atlas001 new'
    gets odd/2 'permit atlas002 new'
    gets odd/1 'permit atlas001 held'
    run voms-map who --config "$conf" atlas002
    assert_equal "$stdout" "/dc=org/dc=example${units,,}/cn=test user 2"
}

quotes_in_a_name_stay_text() {
    site
    factory crowd site crowd/odd 2 "dn=/DC=org/DC=example/CN=');DROP TABLE accounts;-- {\$1} %d"
    gets odd/1 'permit atlas001 new'
    gets odd/2 'permit atlas002 new'
    gets odd/1 'permit atlas001 held'
    run voms-map who --config "$conf" atlas001
    assert_equal "$stdout" "/dc=org/dc=example/cn=');drop table accounts;-- {\$1} 1"
}

a_user_may_ask_only_for_their_own_account() {
    site
    gets 1 'deny wrong-account' atlas002
    assert_equal "$(held)" ''
    gets 1 'permit atlas001 new' atlas001
    gets 1 'permit atlas001 held' atlas001
    gets 1 'deny wrong-account this credential maps to atlas001' atlas002
    gets 2 'deny wrong-account' atlas001
    assert_equal "$(held)" "atlas001 $NAME:atlas"
}

a_full_pool_refuses_new_users_alone() {
    site
    fill 19
    gets 20 'permit atlas020 new'
    gets 21 'deny pool-full all 20 accounts of the pool atlas are leased'
    MODE=preview gets 21 'deny pool-full'
    gets 7 'permit atlas007 held'
}

a_pool_over_90_percent_full_logs_a_warning() {
    site
    fill 18
    assert_lacks "$(syslog_lines)" 'over 90%'
    fill 19 19
    assert_contains "$(syslog_lines)" 'the pool atlas is over 90% full (19 of 20)'
    release atlas001
    syslog_clear
    gets 20 'permit atlas020 new'
    assert_contains "$(syslog_lines)" '(19 of 20)'
}

a_denial_takes_no_lease() {
    site 'write.ban-mapfile="/DC=org/DC=example/CN=Test User 1"\n'
    factory proxy site crowd/old.pem ac.not_after=-1m 'dn=/DC=org/DC=example/CN=Test User 2'
    gets 1 'deny banned'
    gets old 'deny ac-expired'
    assert_equal "$(held)" ''
    gets 3 'permit atlas001 new'
}

an_account_with_uid_0_is_never_leased() {
    echo 'super001:x:0:4100::/root:/bin/sh' >>/etc/passwd
    pool_site super pool.super=1
    gets 1 'deny account-refused'
    assert_equal "$(held)" ''
}

an_account_that_the_host_lacks_is_passed_over() {
    pool_site dteam write.gridmapdir/dteam000= pool.dteam=1 write.gridmapdir/dteam009=
    gets 1 'permit dteam001 new'
    assert_matches "$(syslog_lines)" 'passed over.*dteam000'
    gets 2 'deny site-error'
    assert_contains "$answer" dteam009
    assert_equal "$(held)" "dteam001 $NAME:atlas"
}

a_preview_changes_nothing() {
    site
    fill 1
    store_age site atlas001 86400
    local before
    before=$(store_leases site)
    MODE=preview gets 1 'permit atlas001 held'
    MODE=preview gets 2 'permit atlas002 new'
    MODE=preview gets 3 'permit atlas002 new'
    assert_equal "$(store_leases site)" "$before"
}

an_unprivileged_reader_sees_held_leases_alone() {
    site
    fill 1
    store_age site atlas001 86400
    local before
    before=$(store_leases site)
    chmod a+r crowd/[12].pem
    run as_user voms-keys "$TEST_BUILDDIR/tests/lease/storm" -m held < <(seq -f "$conf crowd/%g.pem" 2)
    assert_stdout 'crowd/1.pem permit atlas001 held'
    assert_stdout 'crowd/2.pem deny wrong-account'
    assert_equal "$(store_leases site)" "$before"
}

one_user_many_times_at_once_gets_the_last_account() {
    storm_site site 1 4
    storm_logins site crowd/1.pem{,,,}{,,,}{,} | storm -j 32 >answers
    assert_answers answers 'permit storm001 new' 1
    assert_answers answers 'permit storm001 held' 31
}

more_users_than_accounts_fill_the_pool_exactly() {
    storm_site site 30 4
    storm_logins site crowd/{1..48}.pem | storm -j 48 "$@" >answers
    assert_answers answers 'permit .* new' 30
    assert_answers answers 'deny pool-full' 18
    assert_sound site answers
}

threads_fill_the_pool_exactly() { more_users_than_accounts_fill_the_pool_exactly -t; }

a_release_names_a_third_link() {
    site
    fill 1
    ln site/gridmapdir/atlas001 backup
    run release atlas001
    assert_status 1
    assert_stderr 'exactly two links'
    rm backup
    release atlas001
}

# The hook stands in for LCMAPS, which touches a lease with no lock.
a_lease_used_during_the_hook_stays() {
    printf '#!/bin/sh\ntouch %s/site/gridmapdir/atlas001\n' "$PWD" >/etc/touch-hook
    chmod 755 /etc/touch-hook
    site 'conf.release_hook="/etc/touch-hook"'
    fill 2
    store_age site atlas001 86400
    run release atlas001
    assert_stderr 'used or changed just now'
    release atlas002
    assert_equal "$(held)" "atlas001 $NAME:atlas"
}

# The lock dies with the release, so a hook that went on would empty the home of a user who is in it.
a_killed_release_takes_its_hook_along() {
    printf '#!/bin/sh\necho $$ >%s/site/hook.pid\nexec sleep 600\n' "$PWD" >/etc/slow-hook
    chmod 755 /etc/slow-hook
    site 'conf.release_hook="/etc/slow-hook"'
    fill 1
    voms-map release --force --config "$conf" atlas001 &
    wait_for test -s site/hook.pid
    kill -KILL $!
    wait_for test ! -e "/proc/$(<site/hook.pid)"
    gets 1 'permit atlas001 held'
}

test_cases a_release_names_a_third_link a_lease_used_during_the_hook_stays \
    a_killed_release_takes_its_hook_along
on_both_stores \
    the_same_user_gets_the_same_account \
    letter_case_does_not_make_another_user \
    a_login_records_its_use \
    accounts_that_were_never_used_go_first \
    accounts_are_ordered_by_number \
    a_pool_is_its_name_and_digits_alone \
    a_pools_name_may_end_in_a_digit \
    a_pools_name_is_no_pattern \
    each_group_has_its_own_lease \
    a_second_role_keeps_its_lease_whatever_becomes_of_the_first \
    long_names_that_differ_at_the_end_are_two_users \
    quotes_in_a_name_stay_text \
    a_user_may_ask_only_for_their_own_account \
    a_full_pool_refuses_new_users_alone \
    a_pool_over_90_percent_full_logs_a_warning \
    a_denial_takes_no_lease \
    an_account_with_uid_0_is_never_leased \
    an_account_that_the_host_lacks_is_passed_over \
    a_preview_changes_nothing \
    an_unprivileged_reader_sees_held_leases_alone \
    one_user_many_times_at_once_gets_the_last_account \
    more_users_than_accounts_fill_the_pool_exactly \
    threads_fill_the_pool_exactly
done_testing
