#!/bin/bash
# voms-ssh as a user meets it, against a real sshd.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/pam_voms/sshd.sh"

export X509_USER_PROXY=$SITE/proxy.pem

set_up() {
    make_site
    rm -rf ~/.cache ~/.ssh /tmp/test/shared /tmp/prompts
    mkdir -m 777 shared
}

assert_no_prompt() { [[ ! -e /tmp/prompts ]] || fail "ssh asked: $(</tmp/prompts)"; }
connections() { echo $(($(accepted_logins) + $(failed_logins))); }

first_login_needs_no_name_and_the_next_one_connection() {
    local account
    run voms-ssh -o BatchMode=yes gate whoami
    assert_status 0
    assert_matches "$stdout" '^atlas0[0-9]{2}$'
    assert_equal "$stderr" ''
    assert_equal "$(connections)" 2
    account=$stdout

    syslog_clear
    run voms-ssh gate whoami
    assert_equal "$stdout$stderr" "$account"
    assert_equal "$(connections)" 1

    make_proxy "$SITE/proxy.pem" proxy.key=rsa2048:renewed
    run voms-ssh gate whoami
    assert_equal "$stdout$stderr" "$account"
    assert_equal "$(failed_logins)" 0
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
    syslog_clear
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
    old=$(voms-ssh "$@" whoami)
    give_away "$old"
    run with_password none voms-ssh "$@" 'cat; whoami' <<<input
    assert_matches "$stdout$stderr" $'^input\natlas0[0-9]{2}$'
    assert_lacks "$stdout" "$old"
    assert_no_prompt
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
        echo \"\$USER@gate: Permission denied (publickey).\" >&2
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

has_ended() { ! pgrep -f "^[^ ]*/ssh .*$1" >/dev/null; }

has_no_folder() { ! compgen -G '/tmp/voms-ssh-*' >/dev/null; }

# The key is looked for while ssh holds the identity file open to it, and afterwards.
leaves_no_key_when_killed() {
    local key pid
    key=$(openssl pkey -in "$SITE/proxy.pem" | sed -n 10p) # past the modulus, which is public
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
    wait_for has_no_folder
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

# The path is as long as ssh allows.
roles_share_no_connection() {
    local options=(-o ControlMaster=auto -o ControlPersist=60)
    options+=(-o "ControlPath=$PWD/shared/$(printf %070d 0)")
    make_proxy role.pem fqan=/atlas/Role=production
    assert_equal "$(X509_USER_PROXY=role.pem voms-ssh "${options[@]}" gate id -gn)" atlasprd
    assert_equal "$(voms-ssh "${options[@]}" gate id -gn)" atlas
    syslog_clear
    assert_equal "$(X509_USER_PROXY=role.pem voms-ssh "${options[@]}" gate id -gn)" atlasprd
    assert_equal "$(connections)" 0
    X509_USER_PROXY=role.pem voms-ssh -q "${options[@]}" -O exit gate
    voms-ssh -q "${options[@]}" -O exit gate
}

a_master_serves_plain_ssh_and_no_other_role() {
    make_proxy role.pem fqan=/atlas/Role=production
    voms-ssh -M -S shared/named gate true
    [[ ! -L shared/named ]] || fail 'the link outlived its connection'
    voms-ssh -fNM -S shared/named gate >/dev/null 2>&1
    assert_equal "$(ssh -S shared/named gate id -gn)" atlas
    assert_equal "$(X509_USER_PROXY=role.pem voms-ssh -S shared/named gate id -gn)" atlasprd
    ssh -q -S shared/named -O exit gate
    wait_for test ! -e shared/named
    X509_USER_PROXY=role.pem voms-ssh -fNM -S shared/named gate >/dev/null 2>&1
    assert_equal "$(ssh -S shared/named gate id -gn)" atlasprd
    ssh -q -S shared/named -O exit gate
}

closes_a_connection_with() {
    voms-ssh -fNM -S shared/socket gate >/dev/null 2>&1
    "$@"
    run voms-ssh -S shared/socket -O exit gate
    assert_stderr 'Exit request sent'
}

link_named_ssh_works() {
    ln -s /usr/bin/voms-ssh shared/ssh
    PATH=$PWD/shared:$PATH run ssh -J gate prompting printenv VOMS_VO
    assert_equal "$stdout$stderr" atlas
}

script_named_ssh_is_reported() {
    printf '#!/bin/sh\nexec voms-ssh "$@"\n' | install /dev/stdin shared/ssh
    PATH=$PWD/shared:$PATH run ssh -V
    assert_status 255
    assert_stderr 'shared/ssh keeps starting voms-ssh'
}

own_key_opens_a_named_account() {
    run voms-ssh -i key admin@gate whoami
    assert_equal "$stdout$stderr" admin
}

named_account_needs_no_front_account() {
    echo 'front_account = portal' >>"$CONF"
    run voms-ssh "$(lease)@gate" printenv VOMS_VO
    assert_equal "$stdout$stderr" atlas
}

jumps_through_hosts_that_need_the_proxy() {
    run voms-ssh -J gate,prompting gate printenv VOMS_VO
    assert_equal "$stdout$stderr" atlas
    assert_equal "$(failed_logins)" 0
    mkdir ~/.ssh
    printf 'Host gate\nProxyJump prompting\n' >~/.ssh/config
    voms-ssh gate true
    syslog_clear
    run voms-ssh gate printenv VOMS_VO
    assert_equal "$stdout$stderr" atlas
    assert_equal "$(accepted_logins)" 2
}

# jumps_through_an_ordinary_host JUMP ACCOUNT: with one of ssh's default keys.
jumps_through_an_ordinary_host() {
    install -D -m 600 key ~/.ssh/id_ed25519
    cp key.pub ~/.ssh/authorized_keys
    run voms-ssh -J "$1" gate printenv VOMS_VO
    assert_equal "$stdout$stderr" atlas
    assert_contains "$(syslog_lines)" "Accepted publickey for $2 "
    (($(failed_logins) <= 1))
}

# says_only_what_is_known HOST WORDS [FIELD]...
says_only_what_is_known() {
    make_proxy "$SITE/proxy.pem" "${@:3}"
    run with_password none voms-ssh "$1" true
    assert_status 255
    assert_matches "$stderr" "voms-ssh: refused: .*$2.*does not say why"
    assert_lacks "$stderr" trust
    assert_no_prompt
}

# told_a_cure_of_their_own REASON FIELD...: the log keeps what is for the admin.
told_a_cure_of_their_own() {
    local for_admins="$SITE|fetch-crl|LSC|allow_sha1"
    make_site "${@:2}"
    run voms-ssh gate true
    assert_matches "$stderr" "^voms-ssh: $1: .*; "
    [[ ! $stderr =~ $for_admins ]] || fail "the user was told of ${BASH_REMATCH[0]}"
    assert_matches "$(audit_lines)" "reason=$1 .*($for_admins)"
}

is_not_called_expired() {
    make_proxy "$X509_USER_PROXY" proxy.not_before=+3h proxy.not_after=+9h
    run voms-ssh gate true
    assert_status 255
    assert_matches "$stderr" 'is not yet valid.*clock'
    assert_lacks "$stderr" expired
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

ssh-keygen -q -t ed25519 -N '' -f key
install -D -o admin key.pub ~admin/.ssh/authorized_keys
configure_ssh
start_sshd_as prompting -o KbdInteractiveAuthentication=yes
start_sshd_as ordinary -o AuthorizedKeysCommand=none
start_sshd_as for-admins -o AllowUsers=admin
start_sshd_as for-front -o AllowUsers=grid
start_sshd_as gate
test_cases first_login_needs_no_name_and_the_next_one_connection \
    finds_the_default_proxy_of_a_user_with_no_home passes_stdin_stderr_and_status_on_a_first_login \
    passes_options_before_and_after_the_host front_account_means_mine \
    front_account_may_have_another_name each_role_has_its_account \
    damaged_memory_is_passed_over never_runs_the_command_twice shares_a_connection \
    goes_to_the_background logs_where_it_is_told leaves_no_key_in_the_agent carries_git \
    recovers_among_many_keys has_help_and_version
test_case 'recovers from a released lease' recovers_from_a_released_lease gate
test_case 'recovers under -q' recovers_from_a_released_lease -q gate
test_case 'recovers where sshd would prompt' recovers_from_a_released_lease prompting
test_cases roles_share_no_connection a_master_serves_plain_ssh_and_no_other_role
test_cases link_named_ssh_works script_named_ssh_is_reported \
    own_key_opens_a_named_account named_account_needs_no_front_account \
    jumps_through_hosts_that_need_the_proxy
test_case 'jumps through an ordinary host' jumps_through_an_ordinary_host admin@ordinary admin
test_case 'and one with no name' jumps_through_an_ordinary_host ordinary root
test_case 'an expired proxy closes its connection' closes_a_connection_with \
    make_proxy "$X509_USER_PROXY" proxy.not_before=-12h proxy.not_after=-3h
test_case 'and so does none' closes_a_connection_with rm "$X509_USER_PROXY"
test_case 'sshd refuses the front account' says_only_what_is_known for-admins 'the account grid'
test_case "sshd refuses the user's account" says_only_what_is_known for-front 'your account is'
test_case 'the keys command refuses an unknown CA' says_only_what_is_known gate 'the account grid' \
    'user.issuer=/DC=org/CN=Other CA' user.signing_key=rsa2048:other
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
test_case 'told of no CRL' told_a_cure_of_their_own crl-unavailable crl.file=none
test_case 'told of an old CRL' told_a_cure_of_their_own crl-unavailable crl.this_update=-9d \
    crl.next_update=-2d
test_case 'told of a revocation' told_a_cure_of_their_own revoked crl.revoke=user
test_case 'told of no LSC file' told_a_cure_of_their_own ac-untrusted \
    remove=vomsdir/atlas/voms.example.org.lsc
test_case 'told of a namespace' told_a_cure_of_their_own namespace ca.permit=/DC=com
test_case 'told of a ban' told_a_cure_of_their_own banned 'write.ban-voms-mapfile="/atlas"\n'
test_case 'told of no attributes' told_a_cure_of_their_own no-mapping acs=0
test_case 'told of old attributes, with no path' told_a_cure_of_their_own ac-expired \
    ac.not_before=-12h ac.not_after=-3h
test_case 'told of SHA-1' told_a_cure_of_their_own weak-crypto proxy.digest=sha1
test_case 'told of a weak VOMS server' told_a_cure_of_their_own weak-crypto voms.digest=sha1

test_case 'no proxy' stops_before_connecting no-credential voms-proxy-init rm "$X509_USER_PROXY"
test_case 'an expired proxy' stops_before_connecting expired '3 h ago; run voms-proxy-init' \
    make_proxy "$X509_USER_PROXY" proxy.not_before=-12h proxy.not_after=-3h
test_case 'a proxy from the future' is_not_called_expired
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
