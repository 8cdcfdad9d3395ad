#!/bin/bash
# voms-map ssh-keys, run as the keys user on certificates that ssh-keygen made.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/pam_voms/sshd.sh"

TRUSTED='cert-authority,principals="voms-proxy"'

set_up() { make_site; }

# ask USER PUBLIC_FILE
ask() { run as_user voms-keys voms-map ssh-keys "$1" "$(cut -d' ' -f2 "$2")"; }

own() { by_hand own "$SITE/proxy.pem" "$SITE/proxy.pem"; }

assert_line() {
    assert_status 0
    assert_equal "$stdout" "$1 $(cut -d' ' -f1,2 own.pub)"
    assert_equal "$(syslog_lines)" ''
}

assert_no_line() {
    assert_status 1
    assert_equal "$stdout" ''
    assert_stderr "voms-map: $1: "
    assert_contains "$(syslog_lines | tail -n 1)" "event=key-refused reason=$1 dn="
}

held_lease_gives_a_line() {
    local account
    make_proxy "$SITE/proxy.pem" "proxy.key=$1"
    account=$(lease)
    own
    ask "$account" own-cert.pub
    assert_line "$TRUSTED"
    ask atlasprd001 own-cert.pub
    assert_no_line wrong-account
    ask '' own-cert.pub
    assert_no_line wrong-account
}

changes_nothing_even_as_root() {
    local before account
    own
    before=$(find "$SITE" -printf '%p %C@\n')
    for account in atlas001 grid; do
        run voms-map ssh-keys "$account" "$(cut -d' ' -f2 own-cert.pub)"
        [[ $account == grid ]] || assert_equal "$stdout" ''
    done
    assert_equal "$(find "$SITE" -printf '%p %C@\n')" "$before"
    assert_no_audit
}

front_takes() {
    make_site "$@"
    own
    ask grid own-cert.pub
    assert_line "$TRUSTED,restrict,command=\"/bin/false\""
}

front_refuses() {
    make_site "$@"
    own
    ask grid own-cert.pub
    assert_no_line untrusted
}

other_key_is_no_proof() {
    by_hand thief plain "$SITE/proxy.pem" "$SITE/proxy.pem"
    ask grid thief-cert.pub
    assert_no_line no-key-proof
    assert_stderr 'is for another key'
}

other_signer_is_no_proof() {
    by_hand own "$SITE/proxy.pem" "$SITE/proxy.pem" plain
    ask grid own-cert.pub
    assert_no_line no-key-proof
    assert_stderr 'signed by another key'
}

# Opening the configuration would fail, and be logged.
ordinary_key_reads_no_file() {
    chmod 0 "$CONF"
    ssh-keygen -q -s plain -I test -n admin plain.pub
    echo 'junk not-base64' >junk.pub
    for file in plain.pub plain-cert.pub junk.pub; do
        ask admin "$file"
        assert_status 0
        assert_equal "$stdout$stderr$(syslog_lines)" ''
    done
    own
    ask grid own-cert.pub
    assert_no_line site-error
    assert_contains "$(syslog_lines)" error=ssh-keys
}

ssh-keygen -q -t rsa -b 2048 -N '' -f plain
for key in rsa2048 P-256 P-384 P-521; do
    test_case "a held lease gives a line for $key" held_lease_gives_a_line "$key"
done
test_case 'the front account takes a good proxy' front_takes
test_case 'and an expired one' front_takes proxy.not_before=-12h proxy.not_after=-1h
test_case 'and a revoked one' front_takes crl.revoke=user
test_case 'but none from an unknown CA' front_refuses ca.install=no
test_case 'nor with a forged certificate' front_refuses user.signature=forged
test_cases changes_nothing_even_as_root other_key_is_no_proof other_signer_is_no_proof \
    ordinary_key_reads_no_file
done_testing
