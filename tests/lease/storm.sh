# shellcheck shell=bash
# Logins, one by one or from many nodes at once, and what must hold afterwards. Source it after
# store.sh.
#
#     make_crowd 100; storm_site site 100 8
#     storm_logins site crowd/* | storm -j 64 >answers; assert_sound site answers

# The start of the name of Test User 1's leases, and the configuration that single logins use.
NAME=%2fdc%3dorg%2fdc%3dexample%2fcn%3dtest%20user%201
conf=site/pam_voms.conf

storm() { "$TEST_BUILDDIR/tests/lease/storm" "$@"; }

# store_call METHOD [ARGUMENT]...: see store-call.c.
store_call() { "$TEST_BUILDDIR/tests/lease/store-call" "$conf" "$@"; }

# make_crowd COUNT: crowd/1.pem and up. Every site trusts them, as all have the same keys.
make_crowd() {
    factory site crowd-site
    factory crowd crowd-site crowd "$1"
}

# login PROXY [USER]: sets $answer to what follows the proxy's name. $MODE may name a mode.
login() { answer=$(storm -m "${MODE:-take}" <<<"$conf $*" 2>&1 | cut -d ' ' -f 2-); }

# gets NUMBER START [USER]: the answer for that user of the crowd starts like this.
gets() {
    login "crowd/$1.pem" "${3-}"
    [[ $answer == "$2"* ]] || fail "expected '$2', got '$answer'"
}

# fill [FIRST] LAST: those users log in, in turn.
fill() { seq -f "$conf crowd/%g.pem" "$@" | storm >/dev/null; }

release() { voms-map release --force --config "$conf" "$1" >/dev/null; }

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
    awk -v name="${NAME%1}" '$2 == "permit" { sub(/.*\//, "", $1); sub(/\.pem$/, "", $1)
        print $3, name $1 ":atlas" }' "$@" |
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

# moment: prints a time, in a second of its own: nothing before or after this call happens in it.
moment() {
    local second=$((EPOCHSECONDS + 1))
    wait_for files_are_newer_than "$second"
    date -u -d "@$second" +%FT%TZ
}

# Files get their times from a coarser clock than date's.
files_are_newer_than() { touch /tmp/clock && (($(stat -c %Y /tmp/clock) > $1)); }

# held_at TIME ACCOUNT NUMBER: `who` names that user of the crowd.
# shellcheck disable=SC2154
held_at() {
    run voms-map who --config "$conf" --at "$1" "$2"
    assert_status 0
    assert_equal "$stdout" "/dc=org/dc=example/cn=test user $3"
}

# unheld_at TIME ACCOUNT TEXT: `who` names no one, and says this.
unheld_at() {
    run voms-map who --config "$conf" --at "$1" "$2"
    assert_status 1
    assert_equal "$stdout" ''
    assert_stderr "$3"
}
