#!/bin/bash
# The server's side, against the distribution's own sshd: who gets in, as whom, and who does not.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/pam_voms/sshd.sh"

USER_DN='/DC=org/DC=example/CN=Test User 1'
export X509_USER_PROXY=$SITE/proxy.pem

set_up() {
    make_site
    sshd_stack
    rm -rf ~/.cache /root/.ssh /home/*/.ssh /home/*/.pam_environment
}

home_of() { getent passwd "$1" | cut -d: -f6; }

# plant ACCOUNT [LINE]: an entry in its authorized_keys; by default, the ordinary key.
plant() {
    mkdir -p "$(home_of "$1")/.ssh"
    echo "${2:-$(<plain.pub)}" >"$(home_of "$1")/.ssh/authorized_keys"
}

with_key() { ssh -o BatchMode=yes -o IdentitiesOnly=yes -i "$@"; }

assert_refused() {
    assert_status 255
    assert_stderr 'Permission denied'
    assert_equal "$stdout" ''
}

# assert_session_denied REASON: sshd took the key, and the module stopped the command.
assert_session_denied() {
    assert_status 254
    assert_lacks "$stdout" RAN
    assert_audit decision=deny "reason=$1" service=sshd
}

session_has_groups_and_variables() {
    make_proxy two.pem fqan=/atlas/Role=production fqan=/atlas
    X509_USER_PROXY=two.pem run voms-ssh gate 'id -Gn; env; ls /tmp/x509* 2>/dev/null; true'
    assert_status 0
    assert_matches "$stdout" $'^atlasprd atlas\n'
    assert_stdout "VOMS_DN=$USER_DN"
    assert_stdout $'VOMS_VO=atlas\n'
    assert_stdout $'VOMS_FQAN=/atlas/Role=production\n'
    assert_matches "$stdout" 'VOMS_FQANS=/atlas/Role=production.?/atlas'
    assert_lacks "$stdout" X509_USER_PROXY
    assert_lacks "$stdout" x509up
}

mapped_group_is_supplementary() {
    echo '"/atlas" cms' >"$SITE/group-mapfile"
    run voms-ssh gate 'id -gn; id -Gn'
    assert_equal "$stdout" $'atlas\natlas cms'
}

returning_login_is_one_decision() {
    local account
    account=$(voms-ssh gate whoami)
    syslog_clear
    run voms-ssh "$account@gate" true
    assert_status 0
    assert_audit decision=permit "account=$account" service=sshd rhost=127.0.0.1
}

real_attributes_log_in() {
    real_proxy real.pem /cms/Role=production
    X509_USER_PROXY=real.pem run voms-ssh gate whoami
    assert_equal "$stdout" cmsprod
}

certificate_from_ssh_keygen_logs_in() {
    local account
    account=$(lease)
    by_hand own "$SITE/proxy.pem" "$SITE/proxy.pem"
    run with_key own "$account@gate" whoami
    assert_equal "$stdout" "$account"
}

stolen_chain_is_refused() {
    local account
    by_hand thief plain "$SITE/proxy.pem"
    run with_key thief grid@gate true
    assert_refused
    assert_equal "$(lease_count)" 0

    account=$(lease)
    run with_key thief "$account@gate" true
    assert_refused
}

stolen_chain_behind_a_planted_authority_is_denied() {
    by_hand thief plain "$SITE/proxy.pem"
    plant atlas001 "cert-authority,principals=\"voms-proxy\" $(<plain.pub)"
    run with_key thief atlas001@gate echo RAN
    assert_session_denied no-key-proof
    assert_equal "$(lease_count)" 0
}

# The user holds no lease, and a stranger holds one.
wrong_account_is_denied() {
    local account=$1
    make_proxy other.pem 'dn=/DC=org/DC=example/CN=Test User 2'
    local held
    held=$(lease other.pem)
    run voms-ssh "${account:-$held}@gate" echo RAN
    assert_status 255
    assert_equal "$stdout" ''
    assert_stderr 'voms-ssh: wrong-account: '
    assert_audit decision=deny reason=wrong-account
    assert_equal "$(lease_count)" 1
}

planted_key_is_denied() {
    plant "$1"
    run with_key plain "$1@gate" echo RAN
    assert_session_denied no-credential
    assert_equal "$(lease_count)" 0
}

planted_key_forwards_nothing() {
    plant "$1"
    run with_key plain -W "127.0.0.1:$SSHD_PORT" "$1@gate" </dev/null
    assert_stderr "$2"
}

# Every way that a user has to set a variable, with a certificate that would be good.
forged_environment_is_no_proof() {
    make_proxy cms.pem fqan=/cms/Role=production
    by_hand own cms.pem cms.pem
    local info
    info="publickey $(cut -d' ' -f1,2 own-cert.pub)"
    plant cmsprod "environment=\"SSH_AUTH_INFO_0=publickey\" $(<plain.pub)"
    echo "SSH_AUTH_INFO_0=$info" | tee "$(home_of cmsprod)"/{.pam_environment,.ssh/environment} \
        >/dev/null
    SSH_AUTH_INFO_0=$info run with_key plain -o SendEnv=SSH_AUTH_INFO_0 cmsprod@lax echo RAN
    assert_session_denied no-credential
}

# since_last_login REASON COMMAND...
since_last_login() {
    run voms-ssh gate true
    assert_status 0
    "${@:2}"
    syslog_clear
    run voms-ssh gate echo RAN
    assert_status 255
    assert_equal "$stdout" ''
    assert_stderr "voms-ssh: $1: "
    assert_audit decision=deny "reason=$1"
    assert_contains "$(syslog_lines)" "event=key-refused reason=$1 dn=\"$USER_DN\" user=atlas0"
    assert_equal "$(lease_count)" 1
}

banned_first_login_takes_no_lease() {
    ban_user
    run voms-ssh gate true
    assert_stderr 'voms-ssh: banned: '
    assert_equal "$(lease_count)" 0
}

# front_does_nothing HOST: the lax server has no Match block, and leaves it all to the keys command.
front_does_nothing() {
    local host=$1
    [[ $2 == with-pam ]] || plain_sshd_stack >/etc/pam.d/sshd
    by_hand own "$SITE/proxy.pem" "$SITE/proxy.pem"
    run with_key own "grid@$host" echo RAN
    assert_lacks "$stdout$stderr" RAN
    assert_lacks "$stderr" 'Permission denied'
    run sftp -b - -i own "grid@$host" <<<'ls /etc/passwd'
    assert_lacks "$stdout" /etc/passwd
    run with_key own -W "127.0.0.1:$SSHD_PORT" "grid@$host" </dev/null
    assert_stderr 'administratively prohibited'
    run with_key own -N -o ExitOnForwardFailure=yes -R "127.0.0.1:$(free_port):127.0.0.1:$SSHD_PORT" \
        "grid@$host"
    assert_stderr 'remote port forwarding failed'
}

without_pam_a_proxy_opens_its_own_account_alone() {
    local account other
    plain_sshd_stack >/etc/pam.d/sshd
    run voms-ssh gate true
    assert_status 255
    assert_stderr 'voms-ssh: site-error: the account grid did not name yours'
    assert_equal "$(lease_count)" 0

    account=$(lease)
    by_hand own "$SITE/proxy.pem" "$SITE/proxy.pem"
    run with_key own "$account@gate" whoami
    assert_equal "$stdout" "$account"
    for other in atlasprd001 cmsprod admin root; do
        run with_key own "$other@gate" whoami
        assert_refused
    done
}

# ordinary_key_logs_in ACCOUNT [LINE OF CONFIGURATION]
ordinary_key_logs_in() {
    echo "${2-}" >>"$CONF"
    plant "$1"
    run with_key plain "$1@gate" 'whoami; env | grep VOMS_'
    assert_equal "$stdout" "$1"
    assert_no_audit
}

ordinary_certificate_logs_in() {
    cp plain certified
    ssh-keygen -y -f certified >certified.pub
    ssh-keygen -q -s plain -I test -n admin certified.pub
    plant admin "cert-authority $(<plain.pub)"
    run with_key certified admin@gate whoami
    assert_equal "$stdout" admin
}

ordinary_password_logs_in() {
    echo 'ca_dri = 1' >>"$CONF"
    run with_password secret ssh admin@gate whoami
    assert_equal "$stdout" admin
    run with_password wrong ssh -o NumberOfPasswordPrompts=1 admin@gate whoami
    assert_refused
}

password_opens_no_proxy_only_account() {
    run with_password secret ssh cmsprod@gate echo RAN
    assert_session_denied no-credential
}

typo_denies_proxies_and_is_logged() {
    echo 'ca_dri = 1' >>"$CONF"
    run voms-ssh gate true
    assert_status 255
    assert_matches "$(syslog_lines)" 'error=ssh-keys .*ca_dri'
}

second_factor_leaves_one_decision() {
    make_proxy cms.pem fqan=/cms/Role=production
    X509_USER_PROXY=cms.pem with_password secret voms-ssh cmsprod@two-factor true
    syslog_clear
    X509_USER_PROXY=cms.pem run with_password secret voms-ssh cmsprod@two-factor printenv VOMS_VO
    assert_equal "$stdout" cms
    assert_audit decision=permit account=cmsprod
}

failed_second_factor_decides_nothing() {
    run with_password wrong voms-ssh -o NumberOfPasswordPrompts=1 two-factor true
    assert_refused
    assert_no_audit
    assert_equal "$(lease_count)" 0
}

two_keys() {
    make_proxy cms.pem fqan=/cms/Role=production
    make_proxy robot.pem 'dn=/DC=org/DC=example/CN=Test Robot' acs=0 proxy.key=P-256
    by_hand own cms.pem cms.pem
    by_hand robot robot.pem robot.pem
    plant cmsprod
    run with_key "$1" -i "$2" cmsprod@two-keys 'echo RAN; printenv VOMS_VO'
    if [[ $3 == permit ]]; then
        assert_equal "$stdout" $'RAN\ncms'
    else
        assert_session_denied "$3"
    fi
}

chained_command_serves_both() {
    run with_key plain admin@chained whoami
    assert_equal "$stdout" admin
    run voms-ssh chained true
    assert_status 0
}

home_is_made_at_the_first_login() {
    echo 'session required pam_mkhomedir.so umask=0077' >>/etc/pam.d/sshd
    rm -r /home/atlasprd*
    make_proxy role.pem fqan=/atlas/Role=production
    X509_USER_PROXY=role.pem run voms-ssh gate 'stat -c "%n %U %a" ~'
    assert_matches "$stdout" '^/home/(atlasprd0[0-9]{2}) atlasprd0[0-9]{2} 700$'
    assert_equal "$(echo /home/atlasprd*)" "/home/${BASH_REMATCH[1]}"
}

ssh-keygen -q -t ed25519 -N '' -f plain
set_password secret 'admin|cmsprod|grid'
install -D "$TEST_SRCDIR/etc/sshd/chained-keys" /usr/local/sbin/chained-keys
printf '#!/bin/sh\ncat %s/plain.pub\n' "$PWD" | install /dev/stdin /usr/bin/sss_ssh_authorizedkeys

configure_ssh
sed '/^Match/,$d' "$TEST_SRCDIR/etc/sshd/sshd_config" |
    cat - <(grep -v ^Include /etc/ssh/sshd_config) >lax.conf
start_sshd_as lax -f "$PWD/lax.conf" -o 'AcceptEnv=*' -o PermitUserEnvironment=yes
start_sshd_as two-factor -o KbdInteractiveAuthentication=yes \
    -o AuthenticationMethods=publickey,keyboard-interactive:pam
start_sshd_as two-keys -o AuthenticationMethods=publickey,publickey
start_sshd_as chained -o 'AuthorizedKeysCommand=/usr/local/sbin/chained-keys %u %k'
start_sshd_as gate

test_cases session_has_groups_and_variables mapped_group_is_supplementary \
    returning_login_is_one_decision real_attributes_log_in certificate_from_ssh_keygen_logs_in \
    stolen_chain_is_refused stolen_chain_behind_a_planted_authority_is_denied
for account in '' atlasprd001 cmsprod admin root; do
    test_case "a good proxy does not open ${account:-the pool account of another}" \
        wrong_account_is_denied "$account"
done
for account in atlas001 cmsprod; do
    test_case "a key planted in $account is denied" planted_key_is_denied "$account"
done
test_case 'a planted key forwards nothing' \
    planted_key_forwards_nothing atlas001 'administratively prohibited'
test_case 'banned since the last login' since_last_login banned ban_user
test_case 'revoked since the last login' since_last_login revoked factory crl "$SITE" ca revoke=user
test_case 'the front account does nothing' front_does_nothing gate with-pam
test_case 'nor without the PAM lines' front_does_nothing gate without-pam
test_case 'nor without the Match block too' front_does_nothing lax without-pam
for account in admin root; do
    test_case "$account logs in by key" ordinary_key_logs_in "$account"
    test_case "$account logs in despite a typo" ordinary_key_logs_in "$account" 'ca_dri = 1'
done
test_case 'a proxy, then an ordinary key' two_keys own plain permit
test_case 'an ordinary key, then a proxy' two_keys plain own permit
test_case 'two proxies are one too many' two_keys own robot malformed
test_cases forged_environment_is_no_proof banned_first_login_takes_no_lease \
    without_pam_a_proxy_opens_its_own_account_alone ordinary_certificate_logs_in \
    ordinary_password_logs_in password_opens_no_proxy_only_account \
    typo_denies_proxies_and_is_logged second_factor_leaves_one_decision \
    failed_second_factor_decides_nothing chained_command_serves_both \
    home_is_made_at_the_first_login
done_testing
