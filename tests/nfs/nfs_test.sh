#!/bin/bash
# Three nodes share a gridmapdir and their ban files over NFS. tests/nfs/run starts it in a guest.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"
source "$TEST_SRCDIR/tests/nfs/cluster.sh"

STORM=$TEST_BUILDDIR/tests/lease/storm
CALL=$TEST_BUILDDIR/tests/lease/store-call

# The guest has no syslog.
syslog_lines() { :; }
syslog_clear() { :; }

# A release searches /tmp for leftovers, which is slow if the source lies there. So /tmp becomes a
# file system of its own, with the host's folders as mounts, which the search does not enter.
detach_tmp() {
    local folder
    mkdir /run/tmp
    mount -t tmpfs tmp /run/tmp
    for folder in /tmp/*/; do
        mkdir "/run$folder"
        mount --bind "$folder" "/run$folder"
    done
    mount --rbind /run/tmp /tmp
}

prepare() {
    # The host's files are slow to reach. Touching one copies it into the guest's memory.
    local programs
    mapfile -t programs < <(which voms-map nsenter mktemp awk cut sort rm sleep "$STORM" "$CALL")
    { printf '%s\n' "${programs[@]}" && ldd "${programs[@]}" | grep -o '/[^ :]*'; } | sort -u |
        xargs touch -c
    cat >/etc/hook <<'END'
#!/bin/sh
[ ! -e /tmp/test/stall ] || { echo $$ | tee -a /tmp/test/hooks >/tmp/test/stalled; exec sleep 1d; }
END
    chmod 755 /etc/hook
    mkdir -p /mnt/{open,squashed,other}
    detach_tmp
    start_server
    for node in 0 1 2; do boot_node "$node"; done
}

# mount_all VERSION: nodes 0 and 2 have the default options, and node 1 caches all that it can.
mount_all() {
    local node options=('' ',actimeo=3600,nocto' '')
    for node in 0 1 2; do
        on "$node" umount /mnt/open 2>/dev/null || true
        mount_on "$node" open /mnt/open "vers=$1${options[node]}"
    done
}

# new_site ACCOUNTS [EXPORT [MOUNT_POINT]]: sets $conf, and the site's folder on the server ($served)
# and on the nodes ($mounted). Each case has its own, so that none meets another's cache.
new_site() {
    served=/srv/${2:-open}/$BASHPID mounted=${3:-/mnt/${2:-open}}/$BASHPID conf=$PWD/$BASHPID.conf
    mkdir -p "$served/gridmapdir"
    # shellcheck disable=SC2046
    touch $(seq -f "$served/gridmapdir/storm%03g" "$1")
    sed -E "s#^gridmapdir *=.*#gridmapdir = \"$mounted/gridmapdir\"#
        s#^ban *=.*#ban = {\"dn:$mounted/bans/dn\"}#" site/pam_voms.conf >"$conf"
    mkdir "$served/bans"
    : >"$served/bans/dn"
}

# rush NODE NUMBER...: those users log in there at once, by their names alone.
rush() { printf "$conf %s\n" "${@:2}" | on "$1" "$STORM" -r -j 2 -m "${MODE:-take}"; }

# gets_on NODE NUMBER START
gets_on() {
    answer=$(rush "$1" "$2")
    [[ $answer == "$2 $3"* ]] || fail "expected '$3' on node $1, got '$answer'"
}

admin() { on "$1" voms-map "$2" --config "$conf" "${@:3}"; }
lease_of() { echo "${NAME%1}$1:atlas"; }

# Users 1 to 3 come to every node, and the others to one. There are too few accounts for all.
racing_first_logins() {
    local node
    new_site 15
    for node in 0 1 2; do
        # shellcheck disable=SC2046
        rush "$node" {1..3} $(seq $((4 + node)) 3 18) >"answers$node" &
    done
    wait
    cat answers[012] >answers
    assert_answers answers 'permit .* new' 15
    assert_answers answers '(permit|deny pool-full)' 24
    assert_sound "$served" answers
}

a_freed_account_has_one_holder() {
    new_site 1
    run admin 1 map crowd/1.pem
    assert_status 0
    gets_on 2 1 'permit storm001 held'
    admin 0 release --force storm001 >/dev/null
    gets_on 0 2 'permit storm001 new'
    # The node's cache does still have the old lease.
    on 1 test -e "$mounted/gridmapdir/$(lease_of 1)"
    run admin 1 map crowd/1.pem
    assert_status 1
    assert_contains "$stdout$stderr" pool-full
    MODE=held gets_on 2 1 'deny wrong-account'
    gets_on 2 2 'permit storm001 held'
    run admin 1 who --at "$(date -u +%FT%TZ)" storm001
    assert_stdout 'cn=test user 2'
}

# Users 1 to 8 hold old leases. Half of them return and 4 new users come, as two nodes free leases.
release_and_expire_beside_logins() {
    local expiry user
    new_site 12
    for user in {1..8}; do
        ln "$served/gridmapdir/storm00$user" "$served/gridmapdir/$(lease_of "$user")"
    done
    touch -d '100 days ago' "$served"/gridmapdir/storm*
    admin 0 expire --force --older-than 90d &>/dev/null &
    expiry=$!
    admin 2 release --force storm008 &>/dev/null &
    rush 1 9 1 3 10 >answers1 &
    rush 2 5 11 12 7 >answers2
    wait "$expiry"
    wait
    assert_answers answers1 permit 4
    assert_answers answers2 permit 4
    assert_sound "$served" answers1 answers2
    assert_equal "$(store_leases "$served" | wc -l)" 8
}

a_session_on_another_node_is_seen_at_once() {
    new_site 1
    gets_on 1 1 'permit storm001 new'
    assert_equal "$(on 0 "$CALL" "$conf" occupancies)" ''
    assert_equal "$(on 1 "$CALL" "$conf" enter "$(lease_of 1)" storm001 node1)" 'done'
    assert_equal "$(on 0 "$CALL" "$conf" occupancies)" 'storm001 node1'
    assert_equal "$(on 2 "$CALL" "$conf" enter "$(lease_of 1)" storm001 node2)" 'done'
    on 1 "$CALL" "$conf" leave storm001 node1
    assert_equal "$(on 0 "$CALL" "$conf" occupancies)" 'storm001 node2'
    admin 0 release --force storm001 >/dev/null
    assert_equal "$(on 2 "$CALL" "$conf" enter "$(lease_of 1)" storm001 node2)" again
    assert_equal "$(on 2 "$CALL" "$conf" occupancies)" ''
}

ban_line() { echo "\"/DC=org/DC=example/CN=Test User $1\""; }

# both_get NUMBER START: on a node with each kind of cache.
both_get() { gets_on 1 "$@" && gets_on 2 "$@"; }

a_ban_counts_at_once() {
    local bans
    local MODE=preview
    new_site 3
    bans=$served/bans
    both_get 1 permit
    ban_line 1 >>"$bans/dn"
    both_get 1 'deny banned'
    # The old file stays, so a client that remembers it gets no error.
    ban_line 2 >"$bans/new"
    mv -b "$bans/new" "$bans/dn"
    both_get 2 'deny banned'
    # A new folder takes the place of the old, through a link.
    mkdir "$bans.new"
    ban_line 3 >"$bans.new/dn"
    mv "$bans" "$bans.old"
    ln -s bans.new "$bans"
    both_get 3 'deny banned'
    ban_line 1 >"$bans/new"
    mv -b "$bans/new" "$bans/dn"
    both_get 1 'deny banned'
}

# root_squash OPTIONS
root_squash() {
    on 0 umount /mnt/squashed 2>/dev/null || true
    mount_on 0 squashed /mnt/squashed "$1"
    new_site 3 squashed
    ln "$served/gridmapdir/storm001" "$served/gridmapdir/$(lease_of 1)"
    gets_on 0 1 'permit storm001 held'
    gets_on 0 2 'deny site-error'
    assert_contains "$answer" no_root_squash
    assert_equal "$(store_leases "$served" | wc -l)" 1
    chown -R nobody "$served/gridmapdir"
    gets_on 0 2 'permit storm002 new'
    assert_equal "$(on 0 "$CALL" "$conf" enter "$(lease_of 2)" storm002 node0)" 'done'
    admin 0 release --force storm002 >/dev/null
}

holder_gets_in() { [[ $(rush 0 1) == '1 permit storm001 held' ]]; }

# a_node_dies_holding_a_lock NODE OPTIONS
a_node_dies_holding_a_lock() {
    new_site 2
    boot_node "$1"
    mount_on "$1" open /mnt/open "$2"
    gets_on 0 1 'permit storm001 new'
    rm -f stalled
    touch stall
    admin "$1" release --force storm001 &>/dev/null &
    wait_for test -e stalled
    rm stall
    # While the node lives, its lock keeps the holder out of the account on every node.
    gets_on 0 1 'deny site-error'
    assert_contains "$answer" 'stayed locked'
    crash_node "$1"
    gets_on 0 2 'permit storm002 new'
    # NFS 4 drops a silent node's locks. NFS 3 keeps them until the node says that it has restarted.
    [[ $2 != vers=3* ]] || boot_node "$1"
    wait_for holder_gets_in
    admin 0 release --force storm001 >/dev/null
}

hooks_of_silent_nodes_are_killed() {
    local hook
    [[ -s hooks ]]
    while read -r hook; do wait_for test ! -e "/proc/$hook"; done <hooks
}

# lint_says OPTIONS [TEXT]
lint_says() {
    new_site 1 open /mnt/other
    mount_on 0 open /mnt/other "$1,nosharecache"
    run admin 0 lint
    on 0 umount /mnt/other
    if (($# > 1)); then
        assert_contains "$stdout$stderr" "/mnt/other/ has the option $2"
    else
        assert_lacks "$stdout$stderr" 'has the option'
    fi
}

VOMS_TEST_CASES='' test_case 'the server and three nodes start' prepare
((failure_count == 0)) || exit
spare_node=3
for version in 4.2 3; do
    VOMS_TEST_CASES='' test_case "vers=$version: the nodes mount" mount_all "$version"
    for function in racing_first_logins a_freed_account_has_one_holder \
        release_and_expire_beside_logins a_session_on_another_node_is_seen_at_once \
        a_ban_counts_at_once; do
        test_case "vers=$version: $function" "$function"
    done
    test_case "vers=$version: root_squash" root_squash "vers=$version"
    test_case "vers=$version: a node dies holding a lock" \
        a_node_dies_holding_a_lock $((spare_node++)) "vers=$version"
done
test_case 'lint passes a mount with shared locks' lint_says vers=3
test_case 'lint names nolock' lint_says vers=3,nolock nolock
test_case 'lint names local_lock' lint_says vers=3,local_lock=posix local_lock=posix
test_cases hooks_of_silent_nodes_are_killed
done_testing
