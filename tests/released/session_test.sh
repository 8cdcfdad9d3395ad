#!/bin/bash
# The first release beside this version: it obeys our bans, and our bans end its sessions.
source "$TEST_SRCDIR/tests/session/lib.sh"

RELEASED=$TEST_BUILDDIR/released/usr

old_verdict_on() { { "$RELEASED/bin/voms-map" map --json "$1" || :; } | jq -r '.reason // "permit"'; }

set_up() {
    sshd_stack
    new_site
}

the_release_serves_logins_beside_our_sessions() {
    open_session one.pem shell
    assert_equal "$(old_verdict_on one.pem) $(old_verdict_on two.pem)" 'permit permit'
    assert_equal "$(store_leases "$SITE" | wc -l)" 2
}

the_release_reads_our_ban_lines() {
    make_proxy star.pem 'dn=/DC=org/DC=example/CN=*'
    voms-map ban --dn '/DC=org/DC=example/CN=*' --reason 'a "b" /c=d'
    assert_equal "$(old_verdict_on star.pem) $(old_verdict_on one.pem)" 'banned permit'
    voms-map ban --dn "$ONE"
    assert_equal "$(old_verdict_on one.pem) $(old_verdict_on two.pem)" 'banned permit'
    voms-map ban --fqan /atlas
    assert_equal "$(old_verdict_on two.pem)" banned
}

our_ban_ends_a_session_that_the_release_opened() {
    sed -i "s|pam_voms.so|$RELEASED/lib/security/&|" /etc/pam.d/sshd
    open_session one.pem shell
    assert_equal "$(session_count)" 0
    voms-map ban atlas001
    assert_ended shell
}

start_sshd
on_both_stores the_release_serves_logins_beside_our_sessions
test_cases the_release_reads_our_ban_lines our_ban_ends_a_session_that_the_release_opened
done_testing
