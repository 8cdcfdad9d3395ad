#!/bin/bash
# A returning login by an ordinary user, either way, against one with a plain RSA key.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/pam_voms/sshd.sh"
source "$TEST_SRCDIR/tests/bench/bench.sh"
set -e

make_site crl.bulk=1000
start_sshd
export X509_USER_PROXY=$SITE/proxy.pem
ssh-keygen -q -t rsa -b 2048 -N '' -f key
install -D -o admin -m 600 key.pub ~admin/.ssh/authorized_keys
chown admin key "$X509_USER_PROXY"
voms-ssh --ssh-config gate >~admin/.ssh/config

race() { as_user admin "$TEST_BUILDDIR/tests/bench/race" "$@"; }

# measure NAME KEY_EXCHANGE: with -F, ssh skips the user's lines for plain ssh.
measure() {
    local wrapper plain key options=(-o "KexAlgorithms=$2")
    as_user admin voms-ssh gate true </dev/null
    as_user admin ssh gate true </dev/null
    time_each wrapper _ plain _ key _ -- "$ROUNDS" \
        -- voms-ssh -F /etc/ssh/ssh_config "${options[@]}" gate true \
        -- ssh "${options[@]}" gate true \
        -- ssh -F /etc/ssh/ssh_config "${options[@]}" -o IdentitiesOnly=yes -i key admin@gate true
    row "$1" "$(ratio "$key" 1000) ms" "$(ratio "$wrapper" "$key")" "$(ratio "$plain" "$key")"
}

default=$(ssh -F none -TG gate | sed -n 's/^kexalgorithms \([^,]*\).*/\1/p')
heading 'Key exchange' 'A plain key' 'voms-ssh ÷ that' 'Plain ssh with the proxy ÷ that'
measure "$default (the default)" "$default"
measure curve25519-sha256 curve25519-sha256
