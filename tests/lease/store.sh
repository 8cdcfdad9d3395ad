# shellcheck shell=bash
# Sites on either store of leases, and throw-away PostgreSQL servers. Source it after lib.sh.
#
#     set_up() { store_site site; }
#     on_both_stores one_case another_case

STORE=gridmapdir
ROUTE=main # or "pooler", to reach that server through PgBouncer
SERVERS=/run/test-postgresql
SERVER_PROGRAMS=$(printf '%s\n' /usr/lib/postgresql/*/bin | sort -V | tail -n 1)

# on_both_stores FUNCTION...: two cases for each, with $STORE set to gridmapdir and to postgresql.
on_both_stores() {
    local function STORE
    for STORE in gridmapdir postgresql; do
        for function; do
            test_case "$function ($STORE)" "$function"
        done
    done
}

# on_both_routes FUNCTION...: two cases for each, in PostgreSQL, directly and through PgBouncer.
on_both_routes() {
    local function ROUTE STORE=postgresql
    for ROUTE in main pooler; do
        for function; do
            test_case "$function (${ROUTE/main/direct})" "$function"
        done
    done
}

# store_site SITE [FIELD]...: makes the factory's site anew, with its leases in $STORE.
# In PostgreSQL, that is the database "leases" on the server "main", with the gridmapdir's accounts.
store_site() {
    rm -rf "$1"
    if [[ $STORE == gridmapdir ]]; then
        factory site "$@"
        return
    fi
    server_ready main
    [[ $ROUTE == main ]] || pooler_ready
    sql main 'DROP SCHEMA IF EXISTS pam_voms CASCADE'
    factory site "$1" "conf.lease_store=\"$(server_uri pam_voms "$ROUTE")\"" \
        "conf.lease_store_reader=\"$(server_uri pam_voms_reader "$ROUTE")\"" \
        conf.lease_store_timeout=60 "${@:2}"
    voms-map init --config "$1/pam_voms.conf" >/dev/null
}

# configure KEY VALUE: changes a line of $conf. use_servers SERVER...: sets lease_store.
# shellcheck disable=SC2154
configure() { sed -i "s|^$1 =.*|$1 = \"${2//&/\\&}\"|" "$conf"; }
use_servers() { configure lease_store "$(server_uri pam_voms "$@")"; }

# store_age SITE ACCOUNT SECONDS: the account's lease was last used that long ago.
store_age() {
    if [[ $STORE == gridmapdir ]]; then
        touch -d "$3 seconds ago" "$1/gridmapdir/$2"
    else
        sql main "UPDATE accounts SET last_use = now() - interval '$3 s' WHERE account = '$2'"
    fi
}

# store_leases SITE: "ACCOUNT NAME LAST_USE" for each lease, sorted, read without the product.
store_leases() {
    if [[ $STORE == gridmapdir ]]; then
        find "$1/gridmapdir" -maxdepth 1 -type f -printf '%i %f %Ts\n' |
            awk '$2 ~ /^%/ { inode[$2] = $1; used[$2] = $3; next } { account[$1] = $2 }
                END { for (name in inode) print account[inode[name]], name, used[name] }'
    else
        sql main 'SELECT account, name, floor(extract(epoch FROM last_use)) FROM accounts
            WHERE name IS NOT NULL'
    fi | LC_ALL=C sort
}

# server_run PROGRAM ARGUMENT...: one of PostgreSQL's programs, as its own user.
server_run() {
    (cd / && setpriv --reuid postgres --regid postgres --clear-groups "$SERVER_PROGRAMS/$1" "${@:2}")
}

server_port() { cat "$SERVERS/$1/port"; }
server_pid() { head -n 1 "$SERVERS/$1/postmaster.pid"; }

# server_uri ROLE SERVER...
server_uri() {
    local server hosts=''
    for server in "${@:2}"; do
        hosts+=,127.0.0.1:$(server_port "$server")
    done
    echo "postgresql://$1@${hosts#,}/leases"
}

# sql SERVER STATEMENT [DATABASE]: as the superuser. Prints rows, with spaces between the columns.
sql() {
    PGOPTIONS='-c search_path=pam_voms -c client_min_messages=warning' "$SERVER_PROGRAMS/psql" \
        -XqAt -F ' ' -h "$SERVERS" -p "$(server_port "$1")" -U postgres -d "${3:-leases}" -c "$2"
}

# server_make SERVER: an empty cluster that trusts everyone.
server_make() {
    install -d -o postgres -g postgres "$SERVERS" /run/postgresql
    [[ -d $SERVERS/.template ]] ||
        server_run initdb -D "$SERVERS/.template" -A trust -E UTF8 --no-locale --no-sync \
            --wal-segsize=1 >/dev/null
    cp -a "$SERVERS/.template" "$SERVERS/$1"
    # Some tests empty /dev/shm.
    echo 'dynamic_shared_memory_type = mmap' >>"$SERVERS/$1/postgresql.conf"
}

# server_start SERVER [ADDRESS]: on the port that it had before, if any.
server_start() {
    [[ -f $SERVERS/$1/port ]] || free_port >"$SERVERS/$1/port"
    server_run pg_ctl start -s -t 120 -D "$SERVERS/$1" -l "$SERVERS/$1.log" \
        -o "-h ${2:-127.0.0.1} -p $(server_port "$1") -k $SERVERS,/run/postgresql"
}

server_stop() { server_run pg_ctl stop -s -t 120 -m fast -D "$SERVERS/$1"; }

# server_standby SERVER PRIMARY: a running copy that follows the primary.
server_standby() {
    server_run pg_basebackup -R -N -c fast -D "$SERVERS/$1" -h "$SERVERS" -p "$(server_port "$2")"
    rm "$SERVERS/$1/port"
    server_start "$1"
}

# hold SERVER STATEMENT: runs it in a transaction that stays open until let_go.
hold() {
    sql "$1" "BEGIN; $2; SELECT pg_sleep(600)" >/dev/null 2>&1 &
    wait_for backends "$1" "wait_event = 'PgSleep'"
}

let_go() {
    sql "$1" "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE wait_event = 'PgSleep'" \
        >/dev/null
}

# backends SERVER CONDITION: whether pg_stat_activity has such a row.
backends() { [[ $(sql "$1" "SELECT pid FROM pg_stat_activity WHERE $2") ]]; }

# server_signal SERVER SIGNAL: to all of its processes. None can start in between.
server_signal() {
    local postmaster
    postmaster=$(server_pid "$1")
    kill -STOP "$postmaster"
    pkill "-$2" -P "$postmaster" || true
    kill "-$2" "$postmaster"
}

# server_kill SERVER: with no chance to write anything.
server_kill() {
    server_signal "$1" KILL
    wait_for server_is_gone "$1"
}

server_is_gone() {
    [[ -z $(find /proc/[0-9]*/cwd -maxdepth 0 -lname "$SERVERS/$1" 2>/dev/null) &&
        ! -d /proc/$(server_pid "$1") ]]
}

# server_ready SERVER: it runs, and has the database "leases" and both roles.
server_ready() {
    if [[ -d $SERVERS/$1 ]]; then
        server_run pg_ctl status -D "$SERVERS/$1" >/dev/null || server_start "$1"
        return
    fi
    server_make "$1"
    server_start "$1"
    sql "$1" 'CREATE ROLE pam_voms LOGIN; CREATE ROLE pam_voms_reader LOGIN' postgres
    sql "$1" 'CREATE DATABASE leases OWNER pam_voms' postgres
}

# pooler_start FILE: PgBouncer with that configuration. It runs until the test ends.
pooler_start() {
    install -d -o postgres -g postgres /var/log/postgresql
    rm -f /var/log/postgresql/pgbouncer.log
    (cd / && setpriv --reuid postgres --regid postgres --clear-groups pgbouncer -dq "$1")
}

# pooler_ready: PgBouncer runs before "main", in transaction mode and otherwise with its defaults.
# server_port and server_uri know it as the server "pooler".
pooler_ready() {
    local folder=$SERVERS/pooler
    if [[ ! -d $folder ]]; then
        install -d -o postgres -g postgres "$folder"
        free_port >"$folder/port"
        printf '"%s" ""\n' pam_voms pam_voms_reader >"$folder/users"
        cat >"$folder/pgbouncer.ini" <<END
[databases]
leases = host=127.0.0.1 port=$(server_port main)
[pgbouncer]
pool_mode = transaction
listen_addr = 127.0.0.1
listen_port = $(server_port pooler)
unix_socket_dir =
auth_type = trust
auth_file = $folder/users
logfile = $folder/log
pidfile = $folder/pid
END
    fi
    port_is_open "$(server_port pooler)" || pooler_start "$folder/pgbouncer.ini"
    wait_for port_is_open "$(server_port pooler)"
    wait_for test -s "$folder/pid"
}

pooler_is_gone() { ! port_is_open "$(server_port pooler)"; }

pooler_kill() {
    kill -KILL "$(<"$SERVERS/pooler/pid")"
    wait_for pooler_is_gone
    rm "$SERVERS/pooler/pid"
}
