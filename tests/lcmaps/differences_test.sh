#!/bin/bash
# The differences that docs/migrating-from-lcmaps.md lists, with the real LCMAPS beside us.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lcmaps/lcmaps.sh"

ORG=/DC=org/DC=example
USER_DN="$ORG/CN=Test User 1"
LEASE=$SITE/gridmapdir/%2fdc%3dorg%2fdc%3dexample%2fcn%3dtest%20user%201
PLAIN=/atlas/Role=NULL/Capability=NULL
PRODUCTION=/atlas/Role=production/Capability=NULL

# Pools of one account, so that both sides must name the same.
set_up() {
    make_site remove=group-mapfile
    rm "$SITE"/gridmapdir/*
    touch "$SITE"/gridmapdir/{atlas001,atlasprd001}
    printf '%s\n' '"/atlas/Role=production/*" .atlasprd' '"/atlas/*" .atlas' >"$SITE/voms-mapfile"
    printf '%s\n' '"/atlas/Role=production/*" atlasprd' '"/atlas/*" atlas' '"/cms/*" cms' \
        >"$SITE/groupmapfile"
    shared_site
    make_proxy proxy "fqan=$PLAIN"
}

by_dn() { echo "\"$USER_DN\" $1" >"$SITE/grid-mapfile"; }
they_say() { assert_equal "$(theirs proxy)" "$1"; }
we_say() { assert_equal "$(ours proxy)" "$1"; }

we_deny() {
    run voms-map map --json proxy
    assert_json .reason "$1"
}

the_mapped_fqan_gives_the_primary_group() {
    make_proxy proxy fqan=/cms/Role=NULL/Capability=NULL "ac2.fqan=$PLAIN"
    they_say 'atlas001 cms atlas'
    we_say 'atlas001 atlas cms'
    assert_equal "$(lease_count)" 1
    [[ -e $LEASE:cms ]]
}

no_group_rule_gives_the_accounts_group() {
    : >"$SITE/groupmapfile"
    they_say denied
    we_say 'atlas001 atlas -'
    assert_equal "$(lease_count)" 1
}

a_vos_group_replaces_the_accounts_groups() {
    echo '"/atlas/*" cmsprod' >"$SITE/voms-mapfile"
    they_say 'cmsprod atlas -'
    we_say 'cmsprod atlas -'
    sed -i 's/ -use_voms_gid//' lcmaps.db
    they_say 'cmsprod atlas voms-only,cms'
}

a_second_role_gets_a_second_lease() {
    shared_site lease=dn
    they_say 'atlas001 atlas -'
    make_proxy proxy "fqan=$PRODUCTION"
    they_say denied
    we_say 'atlasprd001 atlasprd -'
    [[ $LEASE,atlasprd -ef $SITE/gridmapdir/atlasprd001 ]]
    # LCMAPS neither finds that lease nor gives its account away.
    they_say denied
    make_proxy proxy "dn=$ORG/CN=Test User 2" "fqan=$PRODUCTION"
    they_say denied
}

a_long_name_is_hashed() {
    make_proxy proxy "dn=$ORG$(printf '/OU=a b c d e f %s' {1..8})/CN=Test" "fqan=$PLAIN"
    they_say denied
    we_say 'atlas001 atlas -'
    make_proxy proxy "fqan=$PLAIN"
    they_say denied
}

a_lease_from_openssl_1_is_found() {
    make_proxy proxy "dn=$ORG/CN=host\\/a" "fqan=$PLAIN"
    touch "$SITE/gridmapdir/atlas002"
    ln "$SITE/gridmapdir/atlas002" "${LEASE%test*}host%2fa:atlas"
    we_say 'atlas002 atlas -'
    they_say 'atlas001 atlas -'
}

the_lowest_free_account_is_next() {
    touch "$SITE"/gridmapdir/atlas0{02..20}
    run voms-map check --json --user atlas007 proxy
    assert_json .reason wrong-account
    we_say 'atlas001 atlas -'
}

an_account_file_holds_its_name() {
    we_say 'atlas001 atlas -'
    assert_equal "$(<"$LEASE:atlas")" atlas001
    they_say 'atlas001 atlas -'
}

a_lease_without_its_account_is_not_dropped() {
    touch "$LEASE:atlas"
    we_deny site-error
    they_say 'atlas001 atlas -'
}

a_full_pool_denies() {
    ln "$SITE/gridmapdir/atlas001" "${LEASE}0:atlas"
    by_dn admin
    they_say 'admin admin -'
    we_deny pool-full
}

a_rule_for_a_missing_account_denies() {
    echo '"/atlas/*" absent' >"$SITE/voms-mapfile"
    by_dn admin
    they_say 'admin admin -'
    we_deny site-error
}

a_denial_takes_no_lease() {
    rm "$SITE/gridmapdir/atlas001"
    touch "$SITE/gridmapdir/atlas999"
    we_deny site-error
    assert_equal "$(lease_count)" 0
    they_say denied
    assert_equal "$(lease_count)" 1
}

rules_match_every_spelling_of_an_fqan() {
    make_proxy proxy fqan=/atlas
    they_say denied
    we_say 'atlas001 atlas -'
}

rules_match_every_spelling_of_a_dn() {
    make_proxy proxy acs=0
    echo "\"${USER_DN^^}\" admin" >"$SITE/grid-mapfile"
    they_say denied
    we_say 'admin admin -'
}

only_the_first_matching_line_counts() {
    printf '"%s" %s\n' "$USER_DN" admin "$USER_DN" cmsprod >"$SITE/grid-mapfile"
    make_proxy proxy acs=0
    they_say 'admin admin -'
    run voms-map check --json --user cmsprod proxy
    assert_json .reason wrong-account
}

a_broken_line_denies_its_own_user_alone() {
    printf '%s\n' "\"$USER_DN\"s\" admin" "\"$ORG/CN=Test User 2\" cmsprod" >"$SITE/grid-mapfile"
    make_proxy proxy acs=0 "dn=$ORG/CN=Test User 2"
    we_say 'cmsprod cms voms-only'
    echo "\"${USER_DN/Test/T$'\xe9'st}\" admin" >"$SITE/grid-mapfile"
    echo '"/*" .atlas' >>"$SITE/grid-mapfile"
    make_proxy proxy acs=0 "dn=$ORG/CN:utf8=Tést User 1"
    they_say 'atlas001 atlas -'
    we_deny site-error
}

root_is_refused() {
    make_proxy proxy acs=0
    by_dn root
    they_say 'root root -'
    we_deny account-refused
}

# ban_holds FILE TEXT [FIELD]...
ban_holds() {
    printf '%b\n' "$2" >"$SITE/$1"
    make_proxy proxy "fqan=$PLAIN" "${@:3}"
    they_say 'atlas001 atlas -'
    we_deny "${REASON:-banned}"
}

# bad_ac_denies FIELD REASON
bad_ac_denies() {
    by_dn admin
    make_proxy proxy "fqan=$PLAIN" "${@:2}"
    they_say 'admin admin -'
    we_deny "$1"
}

# credential_is_refused REASON FIELD...
credential_is_refused() {
    make_proxy proxy "fqan=$PLAIN" "${@:2}"
    they_say 'atlas001 atlas -'
    we_deny "$1"
}

a_missing_crl_denies() {
    rm "$SITE"/certificates/*.r0
    credential_is_refused crl-unavailable
}

a_name_outside_the_namespace_denies() {
    local file
    for file in "$SITE"/certificates/*.namespaces; do
        echo "TO Issuer SELF PERMIT Subject \"$ORG/.*\"" >"$file"
    done
    rm "$SITE"/certificates/*.signing_policy
    credential_is_refused namespace dn=/DC=net/CN=Test
}

test_cases the_mapped_fqan_gives_the_primary_group no_group_rule_gives_the_accounts_group \
    a_vos_group_replaces_the_accounts_groups a_second_role_gets_a_second_lease a_long_name_is_hashed \
    a_lease_from_openssl_1_is_found the_lowest_free_account_is_next an_account_file_holds_its_name \
    a_lease_without_its_account_is_not_dropped a_full_pool_denies \
    a_rule_for_a_missing_account_denies a_denial_takes_no_lease \
    rules_match_every_spelling_of_an_fqan rules_match_every_spelling_of_a_dn \
    only_the_first_matching_line_counts a_broken_line_denies_its_own_user_alone root_is_refused \
    a_missing_crl_denies a_name_outside_the_namespace_denies
test_case 'a ban after a BOM' ban_holds ban-mapfile "\\xef\\xbb\\xbf\"$USER_DN\""
REASON=site-error test_case 'a ban without quotes' ban_holds ban-mapfile "$USER_DN"
test_case 'a ban with brackets' ban_holds ban-mapfile "\"$ORG/CN=T [a]\"" "dn=$ORG/CN=T [a]"
test_case 'a ban of a short FQAN' ban_holds ban-voms-mapfile '"/atlas"'
test_case 'a forged AC' bad_ac_denies ac-untrusted ac.signature=forged
test_case 'an expired AC' bad_ac_denies ac-expired ac.not_before=-3h ac.not_after=-2h
test_case 'SHA-1' credential_is_refused weak-crypto proxy.digest=sha1
test_case 'a short key' credential_is_refused weak-crypto proxy.key=rsa1024
test_case 'an independent proxy' credential_is_refused proxy-restricted proxy.policy=independent
test_case 'a name that breaks the profile' credential_is_refused profile "dn=$ORG/CN=\"T\""
done_testing
