#!/bin/bash
# voms-ssh as a user meets it, against a real sshd.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/pam_voms/sshd.sh"

export X509_USER_PROXY=$SITE/proxy.pem

set_up() {
    make_site
    rm -rf ~/.cache ~/.ssh /tmp/test/shared
    mkdir -m 777 shared
}

connections() { syslog_lines | grep -cE 'Accepted publickey|closed by authenticating user' || :; }
has_connections() { (($(connections) == $1)); }

first_login_needs_no_name_and_the_next_one_connection() {
    local account
    run voms-ssh -o BatchMode=yes gate whoami
    assert_status 0
    assert_matches "$stdout" '^atlas0[0-9]{2}$'
    assert_equal "$stderr" ''
    assert_equal "$(connections)" 2
    account=$stdout

    make_proxy "$SITE/proxy.pem" proxy.key=rsa2048:renewed
    syslog_clear
    run voms-ssh gate whoami
    assert_equal "$stdout$stderr" "$account"
    assert_equal "$(connections)" 1
}

logs_in_with() {
    make_proxy "$SITE/proxy.pem" "$@"
    run voms-ssh gate printenv VOMS_VO
    assert_equal "$stdout$stderr" atlas
}

finds_the_default_proxy_of_a_user_with_no_home() {
    install -m 600 -o admin "$SITE/proxy.pem" /tmp/x509up_u1000
    run as_user admin env -u X509_USER_PROXY HOME=/nonexistent voms-ssh gate printenv VOMS_VO
    assert_equal "$stdout$stderr" atlas
}

passes_stdin_stderr_and_status_on_a_first_login() {
    head -c 300000 /dev/urandom >input
    run voms-ssh gate 'sha256sum; echo problem >&2; exit 42' <input
    assert_status 42
    assert_equal "$stdout" "$(sha256sum <input)"
    assert_equal "$stderr" problem
}

passes_options_before_and_after_the_host() {
    run voms-ssh -tt gate -o LogLevel=ERROR tty </dev/null
    assert_matches "$stdout" ^/dev/pts/
    run voms-ssh gate -- echo -n -t
    assert_equal "$stdout" -t
    run voms-ssh -W "127.0.0.1:$SSHD_PORT" gate </dev/null
    assert_stdout SSH-2.0-
}

# names_the_account WORD...: ACCOUNT stands for the user's.
names_the_account() {
    local account
    account=$(lease)
    run voms-ssh "${@//ACCOUNT/$account}" whoami
    assert_equal "$stdout" "$account"
    assert_equal "$(connections)" 1
}

front_account_means_mine() {
    run voms-ssh grid@gate printenv VOMS_VO
    assert_equal "$stdout" atlas
}

front_account_may_have_another_name() {
    add_account portal 4010 4000 /usr/sbin/nologin
    echo 'front_account = portal' >>"$CONF"
    VOMS_SSH_FRONT_ACCOUNT=portal run voms-ssh gate printenv VOMS_VO
    assert_equal "$stdout" atlas
}

each_role_has_its_account() {
    make_proxy role.pem fqan=/atlas/Role=production
    voms-ssh gate true
    X509_USER_PROXY=role.pem run voms-ssh gate whoami
    assert_matches "$stdout$stderr" '^atlasprd0[0-9]{2}$'
    syslog_clear
    run voms-ssh gate id -gn
    assert_equal "$stdout" atlas
    assert_equal "$(connections)" 1
}

# The old account has gone to a stranger, and the server would take its password.
recovers_from_a_released_lease() {
    local old
    old=$(voms-ssh gate whoami)
    rm "$SITE"/gridmapdir/%*
    ln "$SITE/gridmapdir/$old" "$SITE/gridmapdir/%2fcn%3dstranger:atlas"
    printf '#!/bin/sh\ntouch shared/asked\n' | install /dev/stdin askpass
    SSH_ASKPASS=$PWD/askpass SSH_ASKPASS_REQUIRE=force run voms-ssh "$@" gate 'cat; whoami' <<<input
    assert_matches "$stdout$stderr" $'^input\natlas0[0-9]{2}$'
    assert_lacks "$stdout" "$old"
    assert_equal "$(ls shared)" ''
}

recovers_among_many_keys() {
    local keys=() number
    for number in 1 2 3 4 5 6 7; do
        ssh-keygen -q -t ed25519 -N '' -f "shared/$number"
        keys+=(-i "shared/$number")
    done
    voms-ssh gate true
    rm "$SITE"/gridmapdir/%*
    run voms-ssh "${keys[@]}" gate printenv VOMS_VO
    assert_equal "$stdout" atlas
}

damaged_memory_is_passed_over() {
    voms-ssh gate true
    echo '-oProxyCommand=false' | tee ~/.cache/voms-ssh/* >/dev/null
    run voms-ssh gate printenv VOMS_VO
    assert_equal "$stdout$stderr" atlas
}

# It ends as a refused ssh does, and the account changes under it.
never_runs_the_command_twice() {
    voms-ssh gate true
    chmod 777 shared
    chown "$(voms-ssh gate whoami)" "$SITE/gridmapdir"
    run voms-ssh "$@" gate "echo once >>$PWD/shared/runs; rm $SITE/gridmapdir/%*
        echo \"sshconnect2.c:userauth():1 (pid=1): \$USER@gate: Permission denied (publickey).\" >&2
        exit 255"
    chown root "$SITE/gridmapdir"
    assert_status 255
    assert_equal "$(<shared/runs)" once
    assert_equal "$(lease_count)" 0
}

shares_a_connection() {
    local options=(-o ControlMaster=auto -o ControlPersist=60 -o "ControlPath=$PWD/shared/%r")
    voms-ssh "${options[@]}" gate true
    syslog_clear
    run voms-ssh "${options[@]}" gate "echo once >>$PWD/shared/runs; exit 255"
    assert_status 255
    assert_equal "$(<shared/runs)" once
    assert_equal "$(connections)" 0
    run voms-ssh "${options[@]}" -O exit gate
    assert_stderr 'Exit request sent'
}

goes_to_the_background() {
    mkfifo -m 666 shared/go
    voms-ssh -f gate "cat $PWD/shared/go >$PWD/shared/done" >/dev/null 2>&1
    echo yes >shared/go
    wait_for grep -qs yes shared/done
}

logs_where_it_is_told() {
    run voms-ssh -v -E shared/log gate true
    assert_equal "$stderr" ''
    assert_contains "$(<shared/log)" $'\nAuthenticated to 127.0.0.1'
    run voms-ssh -v -y gate true
    assert_contains "$(syslog_lines)" 'Authenticated to 127.0.0.1'
    run voms-ssh -p "$(free_port)" gate true
    assert_status 255
    assert_matches "$stderr" $'^ssh: connect to host [^\n]*refused\r?$'
}

# denied_user_is_told REASON CURE FIELD...
denied_user_is_told() {
    make_proxy "$SITE/proxy.pem" "${@:3}"
    run voms-ssh -q gate echo RAN
    assert_status 255
    assert_equal "$stdout" ''
    assert_matches "$stderr" "voms-ssh: $1: .*$2"
    assert_equal "$(lease_count)" 0
}

# stops_before_connecting REASON CURE COMMAND...
stops_before_connecting() {
    "${@:3}"
    run voms-ssh -o "ProxyCommand=touch $PWD/shared/connected" gate true
    assert_status 255
    assert_matches "$stderr" "^voms-ssh: $1: .*$2"
    assert_equal "$(ls shared)" ''
}

# A session module that is not ours prints the answer.
answer_stays_text() {
    printf '%b\n' "$1" >shared/answer
    sed -i "1i session requisite pam_echo.so file=$PWD/shared/answer\nsession requisite pam_deny.so" \
        /etc/pam.d/sshd
    run voms-ssh gate true
    sshd_stack
    assert_status 255
    assert_stderr "$2"
    assert_equal "$(connections)" 1
}

has_ended() { ! pgrep -f "^ssh .*$1" >/dev/null; }

# The key is looked for while ssh holds the identity file open to it, and afterwards.
leaves_no_key_when_killed() {
    local key pid
    key=$(openssl pkey -in "$SITE/proxy.pem" | sed -n 5p)
    voms-ssh -o "ProxyCommand=sh -c 'touch $PWD/shared/started; cat >/dev/null; :'" gate true &
    pid=$!
    wait_for test -e shared/started
    # The source and the build folder, with the factory's keys and old logs, may lie in these.
    assert_equal "$(find /tmp /var/tmp /run /root /dev/shm -xdev -type f \
        -exec grep -lsF -e "$key" {} + || :)" ''
    kill "-$1" "$pid"
    run wait "$pid"
    assert_status $((128 + $(kill -l "$1")))
    wait_for has_ended shared/started
}

leaves_no_key_in_the_agent() {
    mkdir ~/.ssh
    echo 'AddKeysToAgent yes' >~/.ssh/config
    run ssh-agent sh -c 'voms-ssh -A gate "ssh-add -l"; ssh-add -l'
    assert_equal "$stdout" $'The agent has no identities.\nThe agent has no identities.'
}

carries() {
    echo contents >shared/from
    "$@" <<<"put shared/from $PWD/shared/to" >/dev/null
    assert_equal "$(<shared/to)" contents
    assert_equal "$(stat -c %G shared/to)" atlas
}

carries_git() {
    export GIT_SSH_COMMAND=voms-ssh
    git init -q -b main shared/work
    git -C shared/work -c user.name=Test -c user.email=test@example.org commit -qm one --allow-empty
    voms-ssh gate git init -q --bare -b main "$PWD/shared/remote"
    rm -r ~/.cache
    git -C shared/work push -q "ssh://gate:$SSHD_PORT$PWD/shared/remote" main
    git clone -q "gate:$PWD/shared/remote" shared/clone
    assert_equal "$(git -C shared/clone log --format=%s)" one
}

# skips_the_wait COUNT [STRACE_OPTION]...: LeakSanitizer cannot run under strace.
skips_the_wait() {
    ASAN_OPTIONS+=:detect_leaks=0 run strace -o calls "${@:2}" voms-ssh "$(lease)@gate" printenv VOMS_VO
    assert_equal "$stdout$stderr" atlas
    assert_equal "$(grep -c 'TCP_NODELAY.* = 0$' calls)" "$1"
}

has_help_and_version() {
    run voms-ssh --help
    assert_status 0
    assert_stdout X509_USER_PROXY
    run voms-ssh --version
    assert_matches "$stdout" '^voms-ssh \(pam_voms\) [0-9]'
    run voms-ssh -% gate
    assert_status 255
    assert_stderr 'usage: ssh'
}

start_sshd
test_cases first_login_needs_no_name_and_the_next_one_connection \
    finds_the_default_proxy_of_a_user_with_no_home passes_stdin_stderr_and_status_on_a_first_login \
    passes_options_before_and_after_the_host front_account_means_mine \
    front_account_may_have_another_name each_role_has_its_account recovers_from_a_released_lease \
    damaged_memory_is_passed_over never_runs_the_command_twice shares_a_connection \
    goes_to_the_background logs_where_it_is_told leaves_no_key_in_the_agent carries_git \
    recovers_among_many_keys has_help_and_version
test_case 'recovers under -q' recovers_from_a_released_lease -q
test_case 'sets TCP_NODELAY for ssh' skips_the_wait 1
test_case 'logs in where that is refused' skips_the_wait 0 -e inject=pidfd_getfd:error=EPERM
test_case 'runs once under -q' never_runs_the_command_twice -q
for fields in proxy.key={P-256,P-384,P-521,ed25519} file.key=pkcs1 file.format=crlf proxies=3 \
    ac.bulk=900; do
    test_case "logs in with $fields" logs_in_with "$fields"
done
test_case 'ACCOUNT@HOST' names_the_account ACCOUNT@gate
test_case '-l ACCOUNT' names_the_account gate -l ACCOUNT
test_case '-o User' names_the_account -o 'user ACCOUNT' gate
test_case 'a URI' names_the_account "ssh://ACCOUNT@gate:$SSHD_PORT"

test_case 'told of old attributes' denied_user_is_told ac-expired voms-proxy-init \
    ac.not_before=-12h ac.not_after=-3h
test_case 'told of no rule' denied_user_is_told no-mapping '' fqan=/cms
test_case 'told of a limited proxy' denied_user_is_told proxy-restricted limited proxy.policy=limited
test_case 'told of an unknown CA' denied_user_is_told untrusted 'your CA' \
    'user.issuer=/DC=org/CN=Other CA' user.signing_key=rsa2048:other

test_case 'no proxy' stops_before_connecting no-credential voms-proxy-init rm "$X509_USER_PROXY"
test_case 'an expired proxy' stops_before_connecting expired '3 h ago; run voms-proxy-init' \
    make_proxy "$X509_USER_PROXY" proxy.not_before=-12h proxy.not_after=-3h
test_case 'a proxy that others can read' stops_before_connecting no-key-proof 'chmod 600' \
    chmod 644 "$X509_USER_PROXY"
test_case 'the proxy of another' stops_before_connecting no-key-proof 'another user' \
    chown admin "$X509_USER_PROXY"
test_case 'a proxy with no key' stops_before_connecting no-key-proof voms-proxy-init \
    make_proxy "$X509_USER_PROXY" file.order=leaf,chain
test_case 'a curve that SSH lacks' stops_before_connecting no-key-proof P-256 \
    make_proxy "$X509_USER_PROXY" proxy.key=secp256k1
test_case 'a proxy too large for sshd' stops_before_connecting too-large 'fewer attributes' \
    make_proxy "$X509_USER_PROXY" "proxy.ext.1.2.3.4=ASN1:UTF8:$(printf %070000d 0)"

test_case 'a name for a shell is not taken' answer_stays_text \
    'pam_voms: your account is a;true' 'did not name yours'
test_case 'an escape is not passed on' answer_stays_text 'pam_voms: banned: \033[2J' '\x1B[2J'
for signal in TERM KILL; do
    test_case "leaves no key after SIG$signal" leaves_no_key_when_killed "$signal"
done
test_case scp carries scp -S voms-ssh shared/from "gate:$PWD/shared/to"
test_case 'scp -O' carries scp -O -S voms-ssh shared/from "gate:$PWD/shared/to"
test_case sftp carries sftp -q -b - -S voms-ssh gate
test_case rsync carries rsync -e voms-ssh shared/from "gate:$PWD/shared/to"
done_testing
