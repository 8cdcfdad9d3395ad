#!/bin/bash
# The released voms-ssh against this server, and this voms-ssh against the released server.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/pam_voms/sshd.sh"

export X509_USER_PROXY=$SITE/proxy.pem
RELEASED=$TEST_BUILDDIR/released/usr

set_up() {
    make_site
    rm -rf ~/.cache ~/.ssh
}

# logs_in CLIENT: at first, again, after a release, and then not once banned.
logs_in() {
    local account
    account=$("$1" gate whoami)
    assert_matches "$account" '^atlas0[0-9]{2}$'
    syslog_clear
    run "$1" gate whoami
    assert_equal "$stdout$stderr $(accepted_logins)" "$account 1"

    give_away "$account"
    make_proxy "$X509_USER_PROXY" proxy.key=rsa2048:renewed
    run "$1" gate whoami
    assert_matches "$stdout$stderr" '^atlas0[0-9]{2}$'
    assert_lacks "$stdout" "$account"

    ban_user
    make_proxy "$X509_USER_PROXY"
    run "$1" gate true
    assert_status 255
    assert_stderr 'voms-ssh: banned: '
}

both_clients_share_a_home() {
    for client in voms-ssh "$RELEASED/bin/voms-ssh" voms-ssh; do
        assert_equal "$("$client" gate printenv VOMS_VO 2>&1)" atlas
    done
}

plain_ssh_logs_in() {
    mkdir ~/.ssh
    voms-ssh --ssh-config gate >~/.ssh/config
    logs_in ssh
}

second_factor_costs_no_failure() {
    for _ in 1 2; do
        assert_equal "$(with_password secret voms-ssh two-factor printenv VOMS_VO 2>&1)" atlas
    done
    assert_equal "$(failed_logins)" 0
}

delegation_is_explained() {
    run voms-ssh --delegate gate echo RAN
    assert_status 255
    assert_equal "$stdout" ''
    assert_stderr 'this server cannot take a delegated proxy'
}

set_password secret 'grid|atlas0..'
start_sshd
start_sshd_as two-factor -o KbdInteractiveAuthentication=yes \
    -o AuthenticationMethods=publickey,keyboard-interactive:pam
test_case 'the released client, this server' logs_in "$RELEASED/bin/voms-ssh"
test_cases both_clients_share_a_home

install "$RELEASED/bin/voms-map" /usr/bin/voms-map
install "$RELEASED/lib/security/pam_voms.so" "$TEST_PAM_MODULE"
test_case 'this client, the released server' logs_in voms-ssh
test_cases plain_ssh_logs_in second_factor_costs_no_failure delegation_is_explained
done_testing
