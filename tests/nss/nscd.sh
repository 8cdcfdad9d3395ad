# shellcheck shell=bash
# A real nscd that keeps every answer for an hour. Source it after lib.sh.

nscd_is_caching() {
    "${PRELOAD[@]}" getent passwd root >/dev/null
    nscd --statistics 2>/dev/null | awk '/cache hits on/ { hits += $1 } END { exit !hits }'
}

# It runs until the case ends.
start_nscd() {
    local database
    for database in passwd group; do
        printf "%s $database %s\n" enable-cache yes check-files yes shared no persistent no \
            positive-time-to-live 3600 negative-time-to-live 3600
    done >/etc/nscd.conf
    mkdir -p /run/nscd
    "${PRELOAD[@]}" nscd --foreground &
    trap 'nscd --shutdown; wait' EXIT
    wait_for nscd_is_caching
}
