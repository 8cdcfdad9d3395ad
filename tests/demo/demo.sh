#!/bin/bash
# What `./bootstrap demo` shows: a site is set up, and three users log in. It fails if a step does.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/cli/setup/host.sh"
set -e

heading() { printf '\n== %s\n\n' "$*"; }

# show STATUS COMMAND...: prints the command, its output and its audit lines.
show() {
    local ended=0
    syslog_clear
    echo "\$ ${*:2}"
    "${PRELOAD[@]}" "${@:2}" </dev/null 2>&1 || ended=$?
    audit_lines | sed 's/^[^=]* decision=/audit: decision=/'
    ((ended == $1)) || fail "expected exit status $1, got $ended"
}

heading 'A throw-away host in a sandbox, with a trusted CA and a stock sshd'
make_bare_host
cp "$TEST_SRCDIR/etc/pam.d/voms-env" /etc/pam.d/demo
show 0 voms-map setup vo atlas --lsc voms.example.org.lsc --accounts 200 --role production
show 0 voms-map setup sshd
show 0 voms-map lint

heading 'A proxy from voms-proxy-fake, and what the site makes of it'
real_proxy atlas.pem /atlas/Role=production
show 0 voms-map check atlas.pem

heading 'A login through PAM'
show 0 pamtester -E X509_USER_PROXY=atlas.pem demo grid authenticate acct_mgmt open_session
assert_audit decision=permit account=atlasprd001

heading 'The same user, with attributes that have expired'
real_proxy expired.pem /atlas/Role=production -pastac 15:00 -vomslife 12
show 1 pamtester -E X509_USER_PROXY=expired.pem demo grid authenticate
assert_audit decision=deny reason=ac-expired

heading "A first login to this machine's unpatched sshd, with no account name"
start_sshd_as gate
real_proxy member.pem /atlas
show 0 env X509_USER_PROXY=member.pem voms-ssh gate 'id; pwd'
assert_contains "$(audit_lines)" 'decision=permit account=atlas001'
