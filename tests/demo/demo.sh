#!/bin/bash
# What `./bootstrap demo` shows: three logins at a throw-away site. It fails if one goes wrong.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/pam_voms/sshd.sh"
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

heading 'A throw-away CA, VO and pool, in a sandbox'
make_site
cp "$TEST_SRCDIR/etc/pam.d/voms-env" /etc/pam.d/demo
show 0 cat "$SITE/voms-mapfile"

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
start_sshd
real_proxy member.pem /atlas
show 0 env X509_USER_PROXY=member.pem voms-ssh gate id
assert_contains "$(audit_lines)" 'decision=permit account=atlas001'
