#!/bin/bash
# voms-map lint-cert, on made certificates and on the IGTF's CAs.
source "$TEST_SRCDIR/tests/harness/lib.sh"

set_up() { make_site conf.profile=enforce; }

# lint FIELD...
lint() {
    factory cert "$SITE" user subject='/DC=org/O=Lab/CN=Test User 1' "$@"
    run voms-map lint-cert "$SITE/pki/user.pem"
}

a_good_certificate_conforms() {
    echo nonsense >"$CONF"
    lint
    assert_status 0
    assert_equal "$stdout" $'/DC=org/O=Lab/CN=Test User 1 (end entity)\nIt conforms to GFD.125.'
}

a_should_is_shown_and_passes() {
    lint ext.basicConstraints=none
    assert_status 0
    assert_matches "$stdout" 'SHOULD +3.3.1 +basicConstraints is missing \[no-basic-constraints\]'
    assert_lacks "$stdout" MUST
}

# a_must_fails FIELD SECTION CONSEQUENCE
a_must_fails() {
    lint "$1"
    assert_status 1
    assert_matches "$stdout" "MUST +$2 "
    assert_stdout "$3"
    assert_lacks "$stdout" $'\e'
}

a_ca_is_held_to_its_own_rules() {
    lint kind=ca install=no ext.basicConstraints=none
    assert_status 1
    assert_matches "$stdout" '\(CA\).*MUST +2.4.1'
}

a_proxy_file_stands_for_its_user() {
    make_proxy p.pem user.ext.keyUsage=none
    run voms-map lint-cert p.pem
    assert_status 1
    assert_stdout 'CN=Test User 1 (end entity)'
    run voms-map lint-cert "$SITE/proxy.pem"
    assert_status 0
}

there_must_be_something_to_judge() {
    make_proxy p.pem file.order=leaf
    run voms-map lint-cert p.pem
    assert_status 1
    assert_stderr 'only proxies'
    run voms-map lint-cert missing.pem
    assert_status 1
    assert_stderr missing.pem
    run voms-map lint-cert
    assert_status 2
}

# A release of the IGTF's may drop that CA, but none should bring another.
igtf_cas_break_no_must_but_one() {
    local file count=0
    for file in /usr/share/igtf-policy/*/*.pem; do
        run voms-map lint-cert "$file"
        assert_stdout ' (CA)'
        if [[ $file == */PK-Grid-2007.pem ]]; then
            assert_stdout '[no-subject-key-id]'
            assert_stdout 'logged under enforce'
        else
            assert_status 0
        fi
        count=$((count + 1))
    done
    echo "$count CAs"
    ((count >= 50))
}

test_cases a_good_certificate_conforms a_should_is_shown_and_passes a_ca_is_held_to_its_own_rules \
    a_proxy_file_stands_for_its_user there_must_be_something_to_judge igtf_cas_break_no_must_but_one
test_case 'denied by strict' a_must_fails ext.certificatePolicies=none 3.3.11 'logged under enforce'
test_case 'denied by enforce' a_must_fails ext.keyUsage=none 3.3.2 'enforce or strict'
test_case 'always denied' a_must_fails 'subject=/CN=\x1b[2J' 3.2.1 'whatever profile'
done_testing
