# shellcheck shell=bash
# A real sshd on loopback, set up from the snippets in etc/sshd. Source it after lib.sh.
#
# start_sshd [OPTION]...  starts one, with any further options of sshd's. For every account, the
#                         host "gate" then leads to it with no prompt. Call it outside any case.
#
#     make_site
#     start_sshd
#     X509_USER_PROXY=$SITE/proxy.pem voms-ssh gate id

SSHD_PORT=''

# The parts of Debian's stack that bear on ours, with no line of ours.
plain_sshd_stack() {
    cat <<'END'
auth     [success=1 default=ignore] pam_unix.so
auth     requisite  pam_deny.so
auth     required   pam_permit.so
account  required   pam_unix.so
session  required   pam_unix.so
session  required   pam_env.so user_readenv=1
END
}

# sshd_stack [SERVICE]: the snippet of sshd or gsisshd, on top of the plain stack.
sshd_stack() {
    local service=${1:-sshd}
    { cat "$TEST_SRCDIR/etc/$service/pam" && plain_sshd_stack; } >"/etc/pam.d/$service"
}

# Replaces this machine's own keys and settings, in the sandbox's copy of /etc/ssh.
configure_ssh() {
    rm -rf /etc/ssh
    mkdir -p /etc/ssh/sshd_config.d
    ssh-keygen -q -t ed25519 -N '' -C '' -f /etc/ssh/ssh_host_ed25519_key
    echo "gate $(</etc/ssh/ssh_host_ed25519_key.pub)" >/etc/ssh/ssh_known_hosts
    cp "$TEST_SRCDIR/etc/sshd/sshd_config" /etc/ssh/sshd_config.d/pam_voms.conf
    cat >/etc/ssh/sshd_config <<'END'
Include /etc/ssh/sshd_config.d/*.conf
ListenAddress 127.0.0.1
HostKey /etc/ssh/ssh_host_ed25519_key
PidFile none
KbdInteractiveAuthentication no
PrintMotd no
Subsystem sftp internal-sftp
END
    sshd_stack sshd
}

# From OpenSSH 9.8, sshd blocks an address after a few failed authentications.
sshd_has_penalties() { /usr/sbin/sshd -t -o PerSourcePenalties=no 2>/dev/null; }

# start_sshd_as HOST [OPTION]...: one more server, under another name. SSHD_PORT is its port.
# Tests of denials fail authentications on purpose, so penalties are off unless SSHD_PENALTIES=on.
start_sshd_as() {
    local options=("${@:2}")
    if [[ ${SSHD_PENALTIES-} != on ]] && sshd_has_penalties; then
        options+=(-o PerSourcePenalties=no)
    fi
    SSHD_PORT=$(free_port)
    "${PRELOAD[@]}" /usr/sbin/sshd -p "$SSHD_PORT" "${options[@]}" || fail 'sshd did not start'
    # The default key exchange costs more than all the rest of a login, and would hide our share.
    cat >>/etc/ssh/ssh_config <<END
Host $1
    HostName 127.0.0.1
    Port $SSHD_PORT
    HostKeyAlias gate
    StrictHostKeyChecking yes
    KexAlgorithms ${SSH_KEX:-curve25519-sha256}
END
    wait_for port_is_open "$SSHD_PORT"
}

start_sshd() {
    configure_ssh
    start_sshd_as gate "$@"
}

# lease [PROXY]: prints the account that its owner holds from now on.
lease() { voms-map map --json "${1:-$SITE/proxy.pem}" | jq -r .account && syslog_clear; }

# What sshd has logged: logins that it let in, and connections whose authentication failed.
accepted_logins() { syslog_lines | grep -c ']: Accepted ' || :; }
failed_logins() {
    syslog_lines | grep -cE ']: (Connection (closed|reset) by|Disconnect[a-z]+( from)?) (authenticating|invalid) user ' || :
}

# with_password PASSWORD COMMAND...: ssh gets it at each prompt, which is noted in /tmp/prompts.
with_password() {
    # shellcheck disable=SC2016
    [[ -e /tmp/askpass ]] ||
        printf '#!/bin/sh\necho "$1" >>/tmp/prompts\necho "$PASSWORD"\n' | install /dev/stdin /tmp/askpass
    SSH_ASKPASS=/tmp/askpass SSH_ASKPASS_REQUIRE=force PASSWORD=$1 "${@:2}"
}

# set_password PASSWORD ACCOUNTS: ACCOUNTS is an extended regular expression.
set_password() { sed -Ei "s,^($2):[^:]*,\1:$(openssl passwd -5 "$1")," /etc/passwd; }

ban_user() { echo '"/DC=org/DC=example/CN=Test User 1"' >"$SITE/ban-mapfile"; }

# give_away ACCOUNT: the lease is released, and the account goes to a stranger.
give_away() {
    rm "$SITE"/gridmapdir/%*
    ln "$SITE/gridmapdir/$1" "$SITE/gridmapdir/%2fcn%3dstranger:atlas"
}

# chain_base64 PROXY: the value of the certificate's extension.
chain_base64() {
    sed -n '/BEGIN CERTIFICATE/,/END CERTIFICATE/p' "$1" | grep -v -e ----- | base64 -d | base64 -w0
}

# by_hand NAME KEY_FILE PROXY [SIGNER]: NAME and NAME-cert.pub, made by ssh-keygen.
by_hand() {
    install -m 600 "$2" "$1"
    ssh-keygen -y -f "$1" >"$1.pub"
    ssh-keygen -q -s "${4:-$1}" -I test -n voms-proxy \
        -O "extension:x509-chain@pam_voms=$(chain_base64 "$3")" "$1.pub"
}
