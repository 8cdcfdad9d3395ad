# shellcheck shell=bash
# Logins from many nodes at once, and what must hold afterwards. Source it after store.sh.
#
#     storm_site site 100 8; factory crowd site crowd 100
#     storm_logins site crowd/* | storm -j 64 >answers; assert_sound site answers

storm() { "$TEST_BUILDDIR/tests/lease/storm" "$@"; }

# storm_site SITE ACCOUNTS NODES [FIELD]...: /atlas maps to the pool "storm", of that size.
# Each node has a configuration, SITE/nodeN.conf, and a cache of its own.
storm_site() {
    local node
    sed -i '/^storm[0-9]*:/d' /etc/passwd
    add_pool storm "$2" 100001 4100
    store_site "$1" "pool.storm=$2" 'write.voms-mapfile="/atlas" .storm\n' "${@:4}"
    for ((node = 1; node <= $3; node++)); do
        sed -E "/^cache_dir/s/\"\$/-$node\"/" "$1/pam_voms.conf" >"$1/node$node.conf"
    done
}

# storm_logins SITE PROXY...: a line for storm for each proxy, dealt round the nodes.
storm_logins() {
    local nodes=("$1"/node*.conf) proxy turn=0
    for proxy in "${@:2}"; do
        echo "${nodes[turn++ % ${#nodes[@]}]} $proxy"
    done
}

# count_answers ANSWERS PATTERN: how many match it after the proxy's name.
count_answers() { grep -cE "^[^ ]+ $2" "$1" || true; }

assert_answers() {
    [[ $(count_answers "$1" "$2") == "$3" ]] ||
        fail "expected $3 of '$2' among: $(cut -d ' ' -f 2- "$1" | sed 's/^permit [^ ]*/permit/' |
            sort | uniq -c | sort -rn | head)"
}

# granted ANSWERS...: "ACCOUNT NAME" for each permit of a crowd's user in the group atlas, sorted.
granted() {
    awk '$2 == "permit" { sub(/.*\//, "", $1); sub(/\.pem$/, "", $1)
        print $3, "%2fdc%3dorg%2fdc%3dexample%2fcn%3dtest%20user%20" $1 ":atlas" }' "$@" |
        LC_ALL=C sort -u
}

# assert_sound SITE ANSWERS...: no account went to two users, no user got two accounts, and the
# store has every lease that was granted.
assert_sound() {
    local grants leases column
    grants=$(granted "${@:2}")
    leases=$(store_leases "$1" | cut -d ' ' -f 1,2)
    for column in 1 2; do
        assert_equal "$(cut -d ' ' -f "$column" <<<"$grants" | sort | uniq -d)" ''
        assert_equal "$(cut -d ' ' -f "$column" <<<"$leases" | sort | uniq -d)" ''
    done
    assert_equal "$(LC_ALL=C comm -23 <(echo "$grants") <(echo "$leases"))" ''
}
