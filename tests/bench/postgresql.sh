#!/bin/bash
# A login with 1,000,000 leases in PostgreSQL against one with 1,000, and what a server carries
# with and without a pooler.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/bench/bench.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"
source "$TEST_SRCDIR/tests/lease/documented.sh"
set -e

LOGINS=1000

# On the disk that holds the build, so that a commit costs what it does in life.
disk=$TEST_BUILDDIR/stage/bench-postgresql
rm -rf "$disk"
mkdir "$disk" "$SERVERS"
mount --bind "$disk" "$SERVERS"
trap 'for server in small large db; do server_stop $server 2>/dev/null || true; done; rm -rf "$disk"' EXIT

sed -i '/^passwd:\|^group:/ s/$/ voms/' /etc/nsswitch.conf
define_pool() { echo "bench:$1:100001:bench:9000:/home/%u:/bin/sh" >/etc/security/pam_voms.pools; }
bench_site() { factory site "$@" 'write.voms-mapfile="/atlas" .bench\n' conf.lease_store_timeout=60; }

# make_store NAME ACCOUNTS: a site and a server, both of that name.
make_store() {
    server_ready "$1"
    define_pool "$2"
    bench_site "$1" "conf.lease_store=\"$(server_uri pam_voms "$1")\""
    voms-map init --config "$1/pam_voms.conf" >/dev/null
    settle "$1"
}

settle() { sql "$1" 'VACUUM ANALYZE' && sql "$1" CHECKPOINT; }

# compare WHAT RACE_OPTION...
compare() {
    local small large
    time_each small _ large _ -- "${@:2}" "$ROUNDS" \
        -- voms-map map --config small/pam_voms.conf small/proxy.pem \
        -- voms-map map --config large/pam_voms.conf large/proxy.pem
    row "$1" "$(ratio "$small" 1000) ms" "$(ratio "$large" 1000) ms" "$(ratio "$large" "$small")"
}

# Before each first login: frees the one lease on both servers.
free_command() {
    local server
    for server in small large; do
        echo "$SERVER_PROGRAMS/psql -Xq $(server_uri pam_voms $server) -c \"UPDATE pam_voms.accounts
            SET name = NULL, leased = NULL, last_use = NULL WHERE account = 'bench001'\""
    done
}

make_store small 1000
make_store large 1000000
heading Login '1,000 accounts' '1,000,000 accounts' Ratio
compare 'first, all free' -b "$(free_command)"
for server in small large; do
    voms-map map --config $server/pam_voms.conf $server/proxy.pem >/dev/null
    sql $server "UPDATE accounts SET name = '$NAME' || account || ':atlas', leased = now(),
        last_use = now() WHERE name IS NULL AND stem = 'bench'"
    settle $server
done
compare 'returning, all leased'
server_stop small
server_stop large

# Microseconds of processor time of all the server's processes, those which have ended included.
server_time() {
    local postmaster
    postmaster=$(server_pid db)
    { ps -o pid= --ppid "$postmaster" && echo "$postmaster"; } | while read -r pid; do
        cat "/proc/$pid/stat" 2>/dev/null || true
    done | awk -v tick="$(getconf CLK_TCK)" '{ ticks += $14 + $15 + $16 + $17 }
        END { printf "%d", ticks * 1000000 / tick }'
}

# rate WHAT ANSWER
rate() {
    local start=${EPOCHREALTIME/./} used wall
    used=$(server_time)
    seq -f "$conf crowd/%g.pem" $LOGINS | storm -j 8 >answers
    wall=$((${EPOCHREALTIME/./} - start))
    used=$(($(server_time) - used))
    assert_answers answers "permit .* $2" $LOGINS
    row "$1" $((LOGINS * 1000000 / wall)) "$(ratio $used $((LOGINS * 1000))) ms" \
        $((LOGINS * 1000000 / used))
}

# rates ROUTE NODE: from an empty store, on a site named ROUTE that the function NODE sets up.
rates() {
    local conf=$1/pam_voms.conf
    sql db 'DROP SCHEMA IF EXISTS pam_voms CASCADE'
    bench_site "$1"
    "$2" "$conf"
    voms-map init --config "$conf" >/dev/null
    rate "first, $1" new
    rate "returning, $1" held
}

# against_floor ROUTE
against_floor() {
    local login floor
    time_each login _ floor _ -- "$ROUNDS" \
        -- voms-map map --config "$1/pam_voms.conf" "$1/proxy.pem" \
        -- "$TEST_BUILDDIR/tests/bench/floor" "$1"/{pki/ca,pki/user,proxy,pki/voms}.pem bench001
    row "$1" "$(ratio "$login" 1000) ms" "$(ratio "$login" "$floor")"
}

documented_server
documented_pooler
define_pool 2000
make_crowd $LOGINS
heading 'Login, with TLS and a password' 'A second, clients on the same host' \
    "Server's processor time" 'A second, for each core of a server'
rates direct documented_node
rates pooled documented_pooled_node

heading 'A returning login' Time 'Time ÷ floor'
against_floor direct
against_floor pooled
