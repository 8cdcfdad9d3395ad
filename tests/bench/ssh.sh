#!/bin/bash
# A returning voms-ssh login against a plain RSA key login to the same sshd.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/pam_voms/sshd.sh"
source "$TEST_SRCDIR/tests/bench/bench.sh"
set -e

make_site crl.bulk=1000
start_sshd
export X509_USER_PROXY=$SITE/proxy.pem
ssh-keygen -q -t rsa -b 2048 -N '' -f key
install -D -o admin -m 600 key.pub ~admin/.ssh/authorized_keys
voms-ssh gate true </dev/null

# measure KEY_EXCHANGE
measure() {
    local ours plain
    time_each ours _ plain _ -- "$ROUNDS" -- voms-ssh -o "KexAlgorithms=$1" gate true \
        -- ssh -o "KexAlgorithms=$1" -o IdentitiesOnly=yes -i key admin@gate true
    row "$1" "$(ratio "$ours" 1000) ms" "$(ratio "$ours" "$plain")"
}

heading 'Key exchange' voms-ssh 'voms-ssh ÷ plain key'
measure "$(ssh -F none -G gate | sed -n 's/^kexalgorithms \([^,]*\).*/\1/p')"
measure curve25519-sha256
