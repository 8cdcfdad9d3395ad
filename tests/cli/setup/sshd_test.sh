#!/bin/bash
# voms-map setup sshd, judged by logins to a real sshd.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/cli/setup/host.sh"

MAIN=/etc/ssh/sshd_config
SNIPPETS=/etc/ssh/sshd_config.d
STACK=/etc/pam.d/sshd
export X509_USER_PROXY=$SITE/proxy.pem

make_bare_host
voms-map setup vo atlas --lsc "$LSC" --accounts 5 --role production >/dev/null
ssh-keygen -q -t ed25519 -N '' -f key
install -D -o admin key.pub /home/admin/.ssh/authorized_keys
# A keys command like SSSD's: it alone knows the key of the user "remote".
add_account remote 1001 1000
install -m 755 /dev/stdin /usr/bin/directory-keys <<END
#!/bin/sh
[ "\$1" = remote ] && echo '$(<key.pub)' && [ "\$(id -un)" = "\${2:-nobody}" ]
END
save_host

set_up() { restore_host; }

# Starts sshd on the files as they are now. It runs until the case ends.
serve() {
    stop_serving
    : >/etc/ssh/ssh_config
    start_sshd_as gate -o PidFile=/run/test-sshd.pid
    wait_for test -s /run/test-sshd.pid
    trap stop_serving EXIT
}

stop_serving() {
    [[ ! -s /run/test-sshd.pid ]] || kill "$(</run/test-sshd.pid)"
    rm -f /run/test-sshd.pid
}

by_key() { ssh -o BatchMode=yes -i key "$1@gate" printenv USER; }

assert_proxy_and_admin_get_in() {
    serve
    assert_equal "$(voms-ssh gate pwd)" /home/atlas001
    assert_equal "$(by_key admin)" admin
}

sshd_files() { grep -r '' "$MAIN" "$SNIPPETS" /etc/pam.d /usr/local/sbin | sort -s -t: -k1,1; }
settings() { sed -E '/^ *(#|$)/d' "$1"; }

two_commands_give_a_login_with_a_home() {
    umask 077
    run voms-map setup sshd
    assert_status 0
    assert_equal "$stderr" ''
    assert_stdout 'ran useradd --system'
    assert_stdout "changed $STACK"
    assert_stdout "created $SNIPPETS/pam_voms.conf"
    assert_stdout 'systemctl reload sshd'
    assert_equal "$(setup_lines)" "event=setup what=sshd changed=\"voms-only,voms-keys,grid,$(
    )$STACK,$SNIPPETS/pam_voms.conf\" finished=yes by_uid=0 service=voms-map"
    assert_lint_is_clean
    assert_changes_nothing sshd
    assert_stdout 'nothing to change'

    umask 022
    assert_proxy_and_admin_get_in
    assert_equal "$(stat -c %u:%a /home/atlas001)" 70001:700
    make_proxy role.pem fqan=/atlas/Role=production
    assert_equal "$(X509_USER_PROXY=role.pem voms-ssh gate pwd)" /home/atlasprd001
    assert_lint_is_clean
}

it_writes_what_the_samples_have() {
    voms-map setup sshd
    diff <(settings "$SNIPPETS/pam_voms.conf") <(settings "$TEST_SRCDIR/etc/sshd/sshd_config")
    diff <(settings "$STACK" | head -n 3) <(settings "$TEST_SRCDIR/etc/sshd/pam")
    assert_equal "$(head -n 1 "$STACK")" '#%PAM-1.0'
}

a_dry_run_changes_nothing() {
    assert_changes_nothing sshd --dry-run
    assert_stdout 'would run useradd'
    assert_stdout '+ session  requisite  pam_voms.so source=ssh'
    voms-map setup sshd
    assert_changes_nothing sshd --undo --dry-run
    assert_stdout "would remove $SNIPPETS/pam_voms.conf"
    assert_equal "$(find /tmp -maxdepth 1 -name 'voms-map-setup*')" ''
}

undo_removes_exactly_our_lines_and_warns() {
    local before
    sed -i '1a session optional pam_umask.so' "$STACK"
    before=$(sshd_files)
    sed -i 2d "$STACK"
    voms-map setup sshd
    sed -i '/^auth .*pam_voms/a session optional pam_umask.so' "$STACK"
    "${PRELOAD[@]}" install -D -o atlas002 key.pub /home/atlas002/.ssh/authorized_keys
    serve
    syslog_clear
    run by_key atlas002
    assert_audit decision=deny reason=no-credential

    echo 'not a configuration' >"$CONF"
    run voms-map setup sshd --undo
    assert_status 0
    assert_stderr 'a key planted in a pool account'
    assert_contains "$(setup_lines)" 'what=sshd undo=yes '
    diff <(echo "$before") <(sshd_files)
    serve
    assert_equal "$(by_key atlas002)" atlas002
    assert_changes_nothing sshd --undo
}

# chains FILE LINE...: the lines that give sshd its present keys command go to the top of FILE.
chains() {
    local before
    { printf '%s\n' "${@:2}" && cat "$1" 2>/dev/null || :; } >new && mv new "$1"
    before=$(sshd_files)
    (umask 077 && voms-map setup sshd)
    assert_changes_nothing sshd
    assert_proxy_and_admin_get_in
    assert_equal "$(by_key remote)" remote
    assert_lint_is_clean

    voms-map setup sshd --undo
    assert_equal "$(by_key remote)" remote
    voms-map setup sshd --undo
    diff <(echo "$before") <(sshd_files)
}

a_chained_command_that_fails_gives_no_key() {
    printf '%s\n' 'AuthorizedKeysCommand /usr/bin/directory-keys %u someone-else' \
        'AuthorizedKeysCommandUser nobody' >>"$MAIN"
    voms-map setup sshd
    assert_proxy_and_admin_get_in
    run by_key remote
    assert_status 255
}

a_keys_command_for_one_user_stays_theirs() {
    printf '%s\n' 'AuthorizedKeysCommandUser nobody' 'Match User remote' \
        'AuthorizedKeysCommand /usr/bin/directory-keys' >>"$MAIN"
    voms-map setup sshd
    assert_proxy_and_admin_get_in
    assert_equal "$(by_key remote)" remote
}

with_no_include_and_no_pam_passwords_stay_off() {
    local before
    sed -Ei '/^(Include|UsePAM|KbdInteractive)/d' "$MAIN"
    echo 'PasswordAuthentication no' >>"$MAIN"
    before=$(<"$MAIN")
    rmdir "$SNIPPETS"
    voms-map setup sshd
    assert_proxy_and_admin_get_in
    run by_key remote
    assert_stderr 'Permission denied (publickey).'
    voms-map setup sshd --undo
    assert_equal "$(<"$MAIN")" "$before"
}

pam_is_not_turned_on_against_the_admin() {
    sed -i /^UsePAM/d "$MAIN"
    echo 'account required pam_succeed_if.so quiet user != admin' >>"$STACK"
    SUDO_USER='admin' assert_refused "pam_succeed_if.so ($STACK:8) could then lock admin out" sshd
    sed -i '8c session required pam_none.so' "$STACK"
    assert_refused "pam_none.so ($STACK:8) could then lock root out" sshd
    sed -i '8c @include none' "$STACK"
    assert_refused 'the missing file /etc/pam.d/none' sshd
    sed -i 8d "$STACK"
    SUDO_USER='admin' voms-map setup sshd
    assert_equal "$(grep -c '^UsePAM yes' "$SNIPPETS/pam_voms.conf")" 1
}

the_lines_of_gsisshd_are_not_taken_for_ours() {
    cat "$TEST_SRCDIR/etc/gsisshd/pam" >>"$STACK"
    assert_refused 'this line has source=gsi' sshd
    assert_changes_nothing sshd --undo
    assert_stderr "$STACK keeps its session line"
}

lint_knows_who_runs_our_part_of_the_chain() {
    printf '%s\n' 'AuthorizedKeysCommand /usr/bin/directory-keys' 'AuthorizedKeysCommandUser root' >>"$MAIN"
    voms-map setup sshd
    assert_lint_is_clean
    chmod 600 "$SITE/voms-mapfile"
    run voms-map lint
    assert_status 1
    assert_stdout 'the keys user voms-keys cannot read it'
}

a_real_user_named_grid_keeps_the_name() {
    add_account grid 1002 1000 /bin/bash
    install -D -o grid key.pub /home/grid/.ssh/authorized_keys
    assert_refused 'grid is a real user, with the shell /bin/bash' sshd
    usermod --shell /usr/sbin/nologin grid
    assert_refused 'grid is a real user, with the home /home/grid' sshd

    usermod --shell /bin/bash grid
    echo 'front_account = "voms"' >"$PWD/other.conf"
    voms-map setup sshd --config other.conf
    serve
    assert_equal "$(by_key grid)" grid
    run voms-ssh voms@gate true
    assert_contains "$(audit_lines)" 'decision=permit account=atlas001'
}

a_site_set_up_by_hand_only_gains_homes() {
    sshd_stack sshd
    cat "$TEST_SRCDIR/etc/sshd/sshd_config" >>"$MAIN"
    voms-map setup sshd
    assert_equal "$(ls "$SNIPPETS")" ''
    assert_equal "$(grep -c pam_voms.so "$STACK")" 3
    assert_proxy_and_admin_get_in
    run voms-map setup sshd --undo
    assert_stderr 'sshd still runs voms-map'
    assert_equal "$(settings "$STACK")" "$(plain_sshd_stack)"
}

the_admins_own_line_for_homes_is_enough() {
    echo 'session required pam_mkhomedir.so' >>"$STACK"
    voms-map setup sshd
    assert_equal "$(grep -c mkhomedir "$STACK")" 1
    voms-map setup sshd --undo
    assert_equal "$(grep -c mkhomedir "$STACK")" 1
}

a_home_that_cannot_be_made_keeps_no_admin_out() {
    sed -i 's|:/home/remote:|:/proc/none/remote:|' /etc/passwd
    printf '%s\n' 'AuthorizedKeysCommand /usr/bin/directory-keys' \
        'AuthorizedKeysCommandUser nobody' >>"$MAIN"
    voms-map setup sshd
    serve
    assert_equal "$(by_key remote)" remote
}

another_tools_stack_is_left_alone() {
    sed -i '1a # Ansible managed' "$STACK"
    run voms-map setup sshd
    assert_status 1
    assert_stdout "left $STACK alone"
    assert_stdout 'add as line 3: auth     optional   pam_voms.so source=ssh'
    assert_lacks "$(sshd_files)" voms

    sed -n 's/^  add as line [0-9]*: //p' <<<"$stdout" | sed -i '2r /dev/stdin' "$STACK"
    voms-map setup sshd
    assert_proxy_and_admin_get_in
}

a_snippet_with_the_admins_lines_is_left_alone() {
    voms-map setup sshd
    echo '    PubkeyAuthentication yes' >>"$SNIPPETS/pam_voms.conf"
    assert_changes_nothing sshd
    run voms-map setup sshd --undo
    assert_status 1
    assert_stdout 'is not ours: PubkeyAuthentication yes'
    assert_contains "$(<"$SNIPPETS/pam_voms.conf")" 'Match User grid'
}

# Before OpenSSH 9.8 there is no such setting, and sshd's own refusal must stop us.
the_stack_that_sshd_names_gets_the_lines() {
    mv "$STACK" /etc/pam.d/gate
    echo 'PAMServiceName gate' >>"$MAIN"
    if ! /usr/sbin/sshd -t 2>/dev/null; then
        assert_refused 'Bad configuration option: PAMServiceName' sshd
        return
    fi
    voms-map setup sshd
    assert_proxy_and_admin_get_in
    voms-map setup sshd --undo
    assert_lacks "$(sshd_files)" voms
}

a_running_service_is_reloaded() {
    mkdir -p /run/systemd/system
    mv /usr/bin/systemctl{,.real}
    trap 'mv /usr/bin/systemctl{.real,}; rm -r /run/systemd' EXIT
    install -m 755 /dev/stdin /usr/bin/systemctl <<END
#!/bin/sh
[ "\$2" = ssh.service ] && echo "\$1" >>$PWD/asked
END
    run voms-map setup sshd --dry-run
    assert_stdout 'would run systemctl reload ssh.service'
    run voms-map setup sshd
    assert_stdout 'ran systemctl reload ssh.service'
    voms-map setup sshd
    voms-map setup sshd --undo
    assert_equal "$(xargs <asked)" 'is-active is-active reload is-active reload'
}

# refused_after COMMAND MESSAGE
refused_after() {
    cp -a "$TEST_PAM_MODULE" /tmp/module
    trap 'cp -a /tmp/module "$TEST_PAM_MODULE"' EXIT
    eval "$1"
    assert_refused "$2" sshd
}

theirs=('AuthorizedKeysCommand /usr/bin/directory-keys' 'AuthorizedKeysCommandUser nobody')

test_cases two_commands_give_a_login_with_a_home it_writes_what_the_samples_have \
    a_dry_run_changes_nothing undo_removes_exactly_our_lines_and_warns \
    a_chained_command_that_fails_gives_no_key a_keys_command_for_one_user_stays_theirs \
    with_no_include_and_no_pam_passwords_stay_off a_real_user_named_grid_keeps_the_name \
    a_site_set_up_by_hand_only_gains_homes the_admins_own_line_for_homes_is_enough \
    a_home_that_cannot_be_made_keeps_no_admin_out another_tools_stack_is_left_alone \
    a_snippet_with_the_admins_lines_is_left_alone the_stack_that_sshd_names_gets_the_lines \
    a_running_service_is_reloaded pam_is_not_turned_on_against_the_admin \
    the_lines_of_gsisshd_are_not_taken_for_ours lint_knows_who_runs_our_part_of_the_chain
test_case "chains FreeIPA's keys command" chains "$SNIPPETS/04-ipa.conf" \
    '# IPA-related configuration changes. Do not edit.' "${theirs[@]}"
test_case "chains root's keys command, above the Include" chains "$MAIN" \
    'AuthorizedKeysCommand /usr/bin/directory-keys %u "root"' 'AuthorizedKeysCommandUser root'

test_case 'a broken sshd_config' refused_after "echo 'Prot 22' >>$MAIN" "$MAIN: line "
test_case 'no module' refused_after "rm $TEST_PAM_MODULE" 'install libpam-voms'
test_case 'a damaged module' refused_after "echo >$TEST_PAM_MODULE" 'could not load our module'
test_case 'no stack' refused_after "rm $STACK" "$STACK is missing"
test_case 'a Match that beats ours' refused_after \
    "printf '%s\n' 'Match all' ${theirs[*]@Q} >>$MAIN" 'grid gets another AuthorizedKeysCommand'
test_case 'a folder that sshd would not run the chain from' refused_after \
    "printf '%s\n' ${theirs[*]@Q} >>$MAIN; chmod g+w /usr/local/sbin" \
    "/usr/local/sbin is missing or is not root's alone"
test_case 'a front account that is no plain word' refused_after \
    "echo 'front_account = \"*\"' >$CONF" front_account
done_testing
