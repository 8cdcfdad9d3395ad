#!/bin/bash
# What it costs a first login to find an unused account in a gridmapdir. Where the first release is
# built (tests/harness/released), which took the lowest free account, it runs beside this version.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/bench/bench.sh"
set -e

RELEASED=$TEST_BUILDDIR/released/usr/bin/voms-map

# used_site SITE ACCOUNTS FREED: the lowest accounts are free, but have been used.
used_site() {
    local account
    rm -rf "$1"
    factory site "$1" "pool.bench=$2" 'write.voms-mapfile="/atlas" .bench\n'
    for account in $(seq -f bench%03g "$3"); do
        echo "$account" >"$1/gridmapdir/$account"
    done
}

# measure ACCOUNTS FREED
measure() {
    local site commands=() fresh used released
    # Users are looked up line by line, so a low account would be quicker to find than a high one.
    sed -i '/^bench/d' /etc/passwd
    add_pool bench "$1" 100001 4100
    { grep -v ^bench /etc/passwd && grep ^bench /etc/passwd | shuf; } >passwd
    cat passwd >/etc/passwd
    used_site fresh "$1" 0
    used_site used "$1" "$2"
    used_site released "$1" "$2"
    for site in fresh used; do
        commands+=(-- voms-map map --config "$site/pam_voms.conf" "$site/proxy.pem")
    done
    [[ ! -x $RELEASED ]] ||
        commands+=(-- "$RELEASED" map --config released/pam_voms.conf released/proxy.pem)
    time_each fresh _ used _ released _ -- -b 'rm -f ./*/gridmapdir/%*' "$ROUNDS" "${commands[@]}"
    row "$1" "$2" "$(ratio "$used" "$fresh")" "${released:+$(ratio "$used" "$released")}"
}

heading Accounts 'Freed before' 'First login ÷ none freed' '÷ the first release'
measure 200 100
measure 10000 5000
measure 10000 10000
