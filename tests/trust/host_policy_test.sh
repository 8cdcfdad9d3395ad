#!/bin/bash
# What the host's OpenSSL is told: its crypto policy, its names for OIDs, and a CA's trust settings.
source "$TEST_SRCDIR/tests/harness/lib.sh"

# make_host NAME [COMPILER OPTION]: NAME.cnf, in which the weakened provider is the only one.
make_host() {
    cc -shared -fPIC "${@:2}" -o "$1.so" "$TEST_SRCDIR/tests/trust/weak_provider.c" -lcrypto
    printf '%s\n' 'openssl_conf = init' '[init]' 'providers = providers' '[providers]' \
        'weak = weak' '[weak]' "module = $PWD/$1.so" 'activate = 1' >"$1.cnf"
}

make_host no-sha1
make_host no-md5 -DNO_MD5
printf '%s\n' 'openssl_conf = init' '[init]' 'oid_section = oids' '[oids]' \
    'badge = 1.3.6.1.4.1.32473.7' 'cn = 1.3.6.1.4.1.32473.8' >oids.cnf
: >usual.cnf

# map_on HOST
map_on() { run env "OPENSSL_CONF=$PWD/$1.cnf" voms-map map --json "$SITE/proxy.pem"; }

# ca_file SUFFIX [NAME] [OPTION]
ca_file() {
    echo "$SITE/certificates/$(openssl x509 -noout "${3:--hash}" -in "$SITE/pki/${2:-ca}.pem").$1"
}

a_host_with_no_md5_takes_logins() {
    make_site
    map_on no-md5
    assert_json .account atlas001
    make_site crl.file=none
    map_on no-md5
    assert_json .reason crl-unavailable
    make_site ca.permit=/DC=net/
    map_on no-md5
    assert_json .reason namespace
}

only_a_host_with_md5_finds_the_old_hash() {
    make_site
    mv "$(ca_file 0)" "$(ca_file 0 ca -subject_hash_old)"
    map_on usual
    assert_json .account atlas001
    map_on no-md5
    assert_json .reason untrusted
}

crl_is_indexed() {
    map_on usual
    [[ ${VOMS_TEST_CACHE-} == off ]] || (($(find "$SITE/cache" -type f | wc -l) >= 5))
}

# sha1_on THING [FIELD=VALUE]...
sha1_on() {
    make_site conf.allow_sha1=true "$1.digest=sha1" "${@:2}"
    map_on no-sha1
    assert_json .reason weak-crypto
    assert_stdout "SHA-1, which this host's crypto policy turns off"
    map_on usual
    assert_json .account atlas001
}

an_index_does_not_outlive_the_policy() {
    sha1_on crl
    wait_for crl_is_indexed
    map_on no-sha1
    assert_json .reason weak-crypto
}

a_host_with_no_sha1_takes_a_root_that_is_signed_with_it() {
    make_site ca.digest=sha1
    map_on no-sha1
    assert_json .account atlas001
}

a_forgery_is_still_called_one() {
    make_site crl.signature=forged
    map_on no-sha1
    assert_json .reason crl-unavailable
    assert_stdout 'not signed by its CA'
}

# banned_as ATTRIBUTE [FIELD=VALUE]...
banned_as() {
    make_site 'dn=/DC=org/1.3.6.1.4.1.32473.7=a\+b/CN=Jo' "${@:2}"
    map_on oids
    assert_json .dn '/DC=org/1.3.6.1.4.1.32473.7=a\+b/CN=Jo'
    assert_json .account atlas001
    echo "\"/DC=org/$1=a+b/CN=Jo\"" >"$SITE/ban-mapfile"
    map_on oids
    assert_json .reason banned
}

a_configured_name_maps_no_one() {
    make_site acs=0 conf.profile=off 'dn=/DC=org/DC=example/1.3.6.1.4.1.32473.8=Test Robot'
    map_on oids
    assert_json .reason no-mapping
}

# marked NAME OPTION USE FILTER VALUE [FIELD=VALUE]...
marked() {
    make_site "${@:6}"
    openssl x509 -in "$SITE/pki/$1.pem" "$2" "$3" -out "$(ca_file 0 "$1")"
    map_on usual
    assert_json "$4" "$5"
}

an_unmarked_copy_is_no_way_round() {
    marked ca -addreject clientAuth .reason untrusted
    assert_stdout "$(ca_file 0)"
    mv "$(ca_file 0)" "$(ca_file 1)"
    cp "$SITE/pki/ca.pem" "$(ca_file 0)"
    map_on usual
    assert_json .reason untrusted
}

a_users_own_settings_trust_nothing() {
    make_site ca.install=no crl.file=none conf.crl=off
    openssl x509 -in "$SITE/pki/ca.pem" -addtrust anyExtendedKeyUsage >>"$SITE/proxy.pem"
    map_on usual
    assert_json .reason untrusted
}

test_cases a_host_with_no_md5_takes_logins only_a_host_with_md5_finds_the_old_hash \
    an_index_does_not_outlive_the_policy a_host_with_no_sha1_takes_a_root_that_is_signed_with_it \
    a_forgery_is_still_called_one a_configured_name_maps_no_one an_unmarked_copy_is_no_way_round \
    a_users_own_settings_trust_nothing
for thing in subca user proxy ac voms; do
    test_case "the host refuses SHA-1 on the $thing" sha1_on "$thing"
done
test_case 'a ban by OID hits a renamed attribute' banned_as 1.3.6.1.4.1.32473.7
test_case 'a ban by the configured name hits it too' banned_as badge
for use in clientAuth serverAuth anyExtendedKeyUsage; do
    test_case "a root rejected for $use" marked ca -addreject "$use" .reason untrusted
done
test_case 'a rejected sub-CA' marked subca -addreject clientAuth .reason untrusted subca=yes
test_case "a rejected CA of the VOMS server" marked subca -addreject clientAuth .reason ac-untrusted \
    subca=yes user.signer=ca voms.signer=subca
test_case 'a root trusted for mail alone' marked ca -addtrust emailProtection .reason untrusted
test_case 'a root rejected for mail alone' marked ca -addreject emailProtection .account atlas001
test_case 'a root trusted for clients' marked ca -addtrust clientAuth .account atlas001
done_testing
