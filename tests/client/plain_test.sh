#!/bin/bash
# The stock ssh and the tools that call it, with the lines of voms-ssh --ssh-config.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/pam_voms/sshd.sh"

export X509_USER_PROXY=$SITE/proxy.pem

set_up() {
    make_site
    sshd_stack
    rm -rf ~/.cache ~/.ssh /tmp/test/shared
    mkdir -m 777 shared
    mkdir ~/.ssh
    voms-ssh --ssh-config gate '*.example.org' >~/.ssh/config
}

first_login_needs_no_name_and_the_next_one_connection() {
    run ssh gate whoami
    assert_matches "$stdout$stderr" '^atlas0[0-9]{2}$'
    syslog_clear
    assert_equal "$(ssh gate whoami)" "$stdout"
    assert_equal "$(accepted_logins) $(failed_logins)" '1 0'
}

logs_in_with() {
    make_proxy "$X509_USER_PROXY" "$1"
    run ssh gate printenv VOMS_VO
    assert_equal "$stdout$stderr" atlas
}

later_lines_still_apply_to_all_hosts() {
    echo 'ServerAliveInterval 77' >>~/.ssh/config
    assert_contains "$(ssh -TG elsewhere)" 'serveraliveinterval 77'
    assert_equal "$(accepted_logins)" 0
}

# Enterprise Linux's ssh_config has such a line, which makes ssh read every file twice.
match_final_asks_once() {
    echo 'Match final all' >>~/.ssh/config
    run ssh gate printenv VOMS_VO
    assert_equal "$stdout$stderr $(accepted_logins)" 'atlas 2'
}

second_factor_costs_no_failure() {
    run with_password secret ssh two-factor.example.org printenv VOMS_VO
    assert_equal "$stdout$stderr $(failed_logins)" 'atlas 0'
}

follows_a_port_and_a_host_name_on_the_command_line() {
    run ssh -p "$SSHD_PORT" -o HostName=127.0.0.1 other.example.org printenv VOMS_VO
    assert_equal "$stdout$stderr" atlas
}

jump_host_needs_the_proxy_too() {
    printf 'Host inner.example.org\nProxyJump gate\n' >>~/.ssh/config
    run ssh inner.example.org printenv VOMS_VO
    assert_equal "$stdout$stderr" atlas
    assert_equal "$(failed_logins)" 0
}

two_roles_at_once() {
    local round pids=()
    make_proxy role.pem fqan=/atlas/Role=production
    for round in 1 2 3; do
        ssh gate id -gn >"shared/member$round" 2>&1 &
        pids+=($!)
        X509_USER_PROXY=role.pem ssh gate id -gn >"shared/role$round" 2>&1 &
        pids+=($!)
    done
    wait "${pids[@]}"
    assert_equal "$(sort -u shared/member*) $(sort -u shared/role*)" 'atlas atlasprd'
}

# With the ControlPath that docs/users.md advises.
roles_share_no_connection() {
    printf 'ControlMaster auto\nControlPersist 60\nControlPath %s/shared/%%C\n' "$PWD" >>~/.ssh/config
    make_proxy role.pem fqan=/atlas/Role=production
    assert_equal "$(X509_USER_PROXY=role.pem ssh gate id -gn)" atlasprd
    assert_equal "$(ssh gate id -gn)" atlas
    syslog_clear
    assert_equal "$(X509_USER_PROXY=role.pem ssh gate id -gn) $(accepted_logins)" 'atlasprd 0'
    X509_USER_PROXY=role.pem ssh -q -O exit gate
    ssh -q -O exit gate
}

expired_proxy_is_told_and_keys_still_work() {
    install -m 600 key ~/.ssh/id_ed25519
    cp key.pub ~/.ssh/authorized_keys
    make_proxy "$X509_USER_PROXY" proxy.not_before=-12h proxy.not_after=-3h
    run ssh gate whoami
    assert_equal "$stdout" root
    assert_matches "$stderr" '^voms-ssh: expired: .*run voms-proxy-init$'
}

new_proxy_in_the_same_file_counts_at_once() {
    ssh gate true
    make_proxy "$X509_USER_PROXY" fqan=/atlas/Role=production
    assert_equal "$(ssh gate id -gn)" atlasprd
}

name_is_trusted_for_a_few_minutes() {
    local old
    old=$(ssh gate whoami)
    give_away "$old"
    find ~/.cache -exec touch -h -d '4 minutes ago' {} +
    run ssh gate whoami
    assert_matches "$stdout$stderr" '^atlas0[0-9]{2}$'
    assert_lacks "$stdout" "$old"
}

denial_is_told_and_costs_no_failure() {
    ban_user
    run ssh gate echo RAN
    assert_status 255
    assert_equal "$stdout" ''
    assert_stderr 'voms-ssh: banned: '
    assert_equal "$(failed_logins)" 0
    : >"$SITE/ban-mapfile"
    assert_equal "$(ssh gate echo RAN)" RAN
}

# works_as_before DESTINATION ACCOUNT [COMMAND]...: with one of ssh's default keys.
works_as_before() {
    install -m 600 key ~/.ssh/id_ed25519
    cp key.pub ~/.ssh/authorized_keys
    "${@:3}"
    run ssh "$1" whoami
    assert_equal "$stdout$stderr" "$2"
}

admin_is_not_asked_about() {
    works_as_before admin@gate admin "$@"
    assert_lacks "$(syslog_lines)" 'dn='
    assert_equal "$(accepted_logins) $(lease_count)" '1 0'
}

named_account_takes_the_proxy() {
    make_proxy "$X509_USER_PROXY" fqan=/cms/Role=production
    run ssh cmsprod@gate printenv VOMS_VO
    assert_equal "$stdout$stderr" cms
}

server_with_no_front_account_is_asked_once() {
    echo 'front_account = portal' >>"$CONF"
    install -m 600 key ~/.ssh/id_ed25519
    cp key.pub ~/.ssh/authorized_keys
    run ssh gate true
    run ssh gate whoami
    assert_equal "$stdout" root
    assert_stderr 'voms-ssh: refused: '
    assert_equal "$(failed_logins)" 1
}

# A current ssh refuses most odd names on its command line, but not in its configuration.
no_name_becomes_a_command() {
    local name
    ssh gate true
    # shellcheck disable=SC2016
    for name in "a';>shared/ran;'" '$(>shared/ran)' '`>shared/ran`' 'a;>shared/ran' \
        $'a\n>shared/ran\n' $'a\nProxyCommand false' "a\\"; do
        run ssh -TG -- "$name.example.org"
        run ssh -TG -l "$name" gate
        run ssh -TG -o "User \"$name\"" gate
        run ssh -TG -o "HostName \"$name\"" gate
        run voms-ssh --ssh-prepare login "$name" "$name" 22 root
        assert_status 1
    done
    assert_equal "$(ls shared)" ''
    assert_equal "$(find ~/.cache -name '*.login' | wc -l)" 1
}

no_answer_becomes_configuration() {
    printf '%b\n' "pam_voms: your account is $1" >shared/answer
    sed -i "1i session requisite pam_echo.so file=$PWD/shared/answer\nsession requisite pam_deny.so" \
        /etc/pam.d/sshd
    run ssh -TG gate
    assert_stdout $'user '"$2"$'\n'
    assert_lacks "$stdout" proxycommand
}

bad_pattern_is_refused() {
    run voms-ssh --ssh-config 'a" exec "true'
    assert_status 2
    assert_equal "$stdout" ''
    run voms-ssh --ssh-config --delegate
    assert_status 2
}

key_stays_out_of_the_agent() {
    echo 'AddKeysToAgent yes' >>~/.ssh/config
    run ssh-agent sh -c 'ssh gate true; ssh-add -l'
    assert_equal "$stdout" 'The agent has no identities.'
}

wrapper_works_beside_the_lines() {
    run voms-ssh gate printenv VOMS_VO
    assert_equal "$stdout$stderr" atlas
    assert_equal "$(accepted_logins)" 2
}

carries() {
    echo contents >shared/from
    "$@" <<<"put shared/from $PWD/shared/to" >/dev/null
    assert_equal "$(<shared/to) $(stat -c %G shared/to)" 'contents atlas'
}

by_git() {
    git init -q -b main shared/work
    git -C shared/work -c user.name=Test -c user.email=test@example.org commit -qm one --allow-empty
    chown -R "$(lease)" shared/work
    git clone -q "gate:$PWD/shared/work" shared/clone
    assert_equal "$(git -C shared/clone log --format=%s)" one
}

by_sshfs() {
    [[ -e /dev/fuse ]] || mknod /dev/fuse c 10 229
    mkdir -p mounted
    sshfs "gate:$PWD/shared" mounted
    cat shared/from >mounted/to
    umount mounted
}

by_ansible() {
    LC_ALL=C.UTF-8 ansible all -i gate, -e ansible_python_interpreter=/usr/bin/python3 \
        -m copy -a "src=shared/from dest=$PWD/shared/to" </dev/null
}

ssh-keygen -q -t ed25519 -N '' -f key
install -D -o admin key.pub ~admin/.ssh/authorized_keys
set_password secret 'grid|atlas0..'
configure_ssh
start_sshd_as two-factor.example.org -o KbdInteractiveAuthentication=yes \
    -o AuthenticationMethods=publickey,keyboard-interactive:pam
start_sshd_as gate
printf 'Host *.example.org\nHostKeyAlias gate\nHost inner.*\nHostName 127.0.0.1\nPort %s\n' \
    "$SSHD_PORT" >>/etc/ssh/ssh_config

test_cases first_login_needs_no_name_and_the_next_one_connection \
    later_lines_still_apply_to_all_hosts follows_a_port_and_a_host_name_on_the_command_line \
    jump_host_needs_the_proxy_too two_roles_at_once new_proxy_in_the_same_file_counts_at_once \
    name_is_trusted_for_a_few_minutes denial_is_told_and_costs_no_failure \
    named_account_takes_the_proxy server_with_no_front_account_is_asked_once \
    no_name_becomes_a_command bad_pattern_is_refused key_stays_out_of_the_agent \
    wrapper_works_beside_the_lines roles_share_no_connection match_final_asks_once \
    expired_proxy_is_told_and_keys_still_work second_factor_costs_no_failure
test_case 'logs in with Ed25519' logs_in_with proxy.key=ed25519
test_case 'with no proxy, as before' works_as_before gate root rm "$X509_USER_PROXY"
test_case "the local user's name, as before" works_as_before root@gate root
test_case 'admin, as before' admin_is_not_asked_about
test_case 'admin with a banned proxy, as before' admin_is_not_asked_about ban_user
test_case 'an answer with a second word' no_answer_becomes_configuration 'a ProxyCommand=true' root
test_case 'an answer with a second line' no_answer_becomes_configuration 'a\nProxyCommand true' a
test_case scp carries scp shared/from "gate:$PWD/shared/to"
test_case sftp carries sftp -q -b - gate
test_case rsync carries rsync shared/from "gate:$PWD/shared/to"
test_case git by_git
if [[ ${VOMS_TEST_ALL-} ]]; then
    test_case sshfs carries by_sshfs
    test_case Ansible carries by_ansible
fi
done_testing
