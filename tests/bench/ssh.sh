#!/bin/bash
# A returning voms-ssh login against a plain RSA key login to the same sshd, by an ordinary user.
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
as_user admin voms-ssh gate true </dev/null

# The kernel lends no descriptor of a program that the user cannot read.
install -D -m 711 /usr/bin/ssh closed/ssh

race() { as_user admin "$TEST_BUILDDIR/tests/bench/race" "$@"; }

# measure KEY_EXCHANGE
measure() {
    local ours plain refused refused_plain commands=(
        -- voms-ssh -o "KexAlgorithms=$1" gate true
        -- ssh -o "KexAlgorithms=$1" -o IdentitiesOnly=yes -i key admin@gate true
    )
    time_each ours _ plain _ -- "$ROUNDS" "${commands[@]}"
    PATH=$PWD/closed:$PATH time_each refused _ refused_plain _ -- "$ROUNDS" "${commands[@]}"
    row "$1" "$(ratio "$ours" 1000) ms" "$(ratio "$ours" "$plain")" \
        "$(ratio "$refused" "$refused_plain")"
}

heading 'Key exchange' voms-ssh 'voms-ssh ÷ plain key' 'Likewise, without TCP_NODELAY'
measure "$(ssh -F none -TG gate | sed -n 's/^kexalgorithms \([^,]*\).*/\1/p')"
measure curve25519-sha256
