#!/bin/bash
# voms-map map: the real decision, with its lease and its audit line.
source "$TEST_SRCDIR/tests/harness/lib.sh"

proxy=$SITE/proxy.pem
lease=$SITE/gridmapdir/%2fdc%3dorg%2fdc%3dexample%2fcn%3dtest%20user%201:atlas

set_up() { make_site; }

the_same_user_gets_the_same_account() {
    real_proxy real.pem /atlas
    run voms-map map real.pem
    assert_status 0
    assert_stdout atlas001
    assert_audit decision=permit account=atlas001 lease=new
    test "$lease" -ef "$SITE/gridmapdir/atlas001"

    make_proxy other.pem 'dn=/DC=org/DC=example/CN=Test User 2'
    run voms-map map --json other.pem
    assert_json .account atlas002
    syslog_clear
    run voms-map map --json "$proxy"
    assert_json .account atlas001
    assert_audit lease=existing
    assert_equal "$(lease_count)" 2
}

json_is_that_of_check() {
    voms-map map "$proxy"
    assert_equal "$(voms-map map --json "$proxy")" "$(voms-map check --json "$proxy")"
}

a_fixed_account_takes_no_lease() {
    real_proxy real.pem /cms/Role=production
    run voms-map map --json real.pem
    assert_json '[.account, .pool, .uid]' '["cmsprod",null,43000]'
    assert_equal "$(lease_count)" 0
}

it_needs_no_key() {
    make_proxy public.pem file.order=leaf,chain file.mode=0644
    run voms-map map --json public.pem
    assert_json .account atlas001
}

it_needs_write_access_to_the_leases() {
    chmod 644 "$proxy"
    run as_user admin voms-map map --json "$proxy"
    assert_status 1
    assert_json .reason site-error
    assert_json '.detail | contains("gridmapdir")' true
    assert_equal "$(lease_count)" 0
}

a_full_pool_denies_newcomers_only() {
    make_site pool.atlas=1
    make_proxy other.pem 'dn=/DC=org/DC=example/CN=Test User 2'
    voms-map map "$proxy"
    run voms-map map --json other.pem
    assert_json .reason pool-full
    run voms-map map --json "$proxy"
    assert_json .account atlas001
}

a_pool_account_with_uid_0_is_not_leased() {
    add_pool zero 1 0 4100
    denial_takes_no_lease account-refused pool.zero=1 'write.voms-mapfile="/atlas" .zero'
}

# denial_takes_no_lease REASON FIELD...
denial_takes_no_lease() {
    make_site "${@:2}"
    run voms-map map "$proxy"
    assert_status 1
    assert_contains "$stdout$stderr" "$1"
    assert_audit decision=deny "reason=$1"
    assert_equal "$(lease_count)" 0
}

denied() {
    test_case "$1 takes no lease: ${*:2}" denial_takes_no_lease "$@"
}

test_cases the_same_user_gets_the_same_account json_is_that_of_check \
    a_fixed_account_takes_no_lease it_needs_no_key it_needs_write_access_to_the_leases \
    a_full_pool_denies_newcomers_only
unset -f set_up
test_cases a_pool_account_with_uid_0_is_not_leased
denied untrusted user.signature=forged
denied expired proxy.not_before=-2h proxy.not_after=-1h
denied revoked crl.revoke=user
denied ac-untrusted ac.signature=forged 'write.grid-mapfile="*" .atlas'
denied banned 'write.ban-voms-mapfile="/atlas"'
denied no-mapping fqan=/cms
denied account-refused 'write.group-mapfile="/atlas" root'
denied site-error 'write.group-mapfile="/atlas" no-such-group'
done_testing
