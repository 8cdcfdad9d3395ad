#!/bin/bash
# The indexes in cache_dir make a login quicker, and never change its answer.
source "$TEST_SRCDIR/tests/harness/lib.sh"

CACHE=/tmp/test/cache
USER_DN='/DC=org/DC=example/CN=Test User 1'

settle() { sleep 0.1; }
map() { run voms-map map --json "$SITE/proxy.pem"; }
index_count() { find "$CACHE" -name '*.index' 2>/dev/null | wc -l; }
cache_state() { find "$CACHE" -type f -printf '%f %i %s %C@\n' | sort; }

# Each file is large, and has a line that a rewrite of the same size turns against the user.
set_up() {
    rm -rf "$CACHE"
    make_site "conf.cache_dir=\"$CACHE\"" crl.bulk=5000 crl.revoke=0x7000 user.serial=0x7001
    seq -f '"/DC=org/DC=example/CN=Other User %.0f"' 5000 >"$SITE/ban-mapfile"
    echo "\"${USER_DN/%1/2}\"" >>"$SITE/ban-mapfile"
    echo '"/atlaz"' >"$SITE/ban-voms-mapfile"
    { echo '"/atlaz" cmsprod' && seq -f '"/vo%.0f" .atlas' 5000 && echo '"/atlas" .atlas'; } \
        >"$SITE/voms-mapfile"
    CRL=$(echo "$SITE"/certificates/*.r0)
    settle
}

warm() {
    map
    assert_json .account atlas001
    (($(index_count) >= 4)) || fail 'the login made no indexes'
}

# overwrite FILE NEW: in place, with the same inode, size and mtime.
overwrite() {
    local before
    before=$(stat -c '%i %s %y' "$1")
    touch -r "$1" stamp
    dd if="$2" of="$1" conv=notrunc status=none
    touch -r stamp "$1"
    assert_equal "$(stat -c '%i %s %y' "$1")" "$before"
}

ban_user() {
    sed 's/Test User 2/Test User 1/' "$SITE/ban-mapfile" >new
    overwrite "$SITE/ban-mapfile" new
}

# bytes_read FILE: how much of it one login reads.
bytes_read() {
    ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 \
        strace -P "$1" -e trace=read,pread64 -o trace voms-map map "$SITE/proxy.pem" >/dev/null
    awk '/^p?read/ { sum += $NF } END { print sum + 0 }' trace
}

a_warm_login_reads_little() {
    assert_equal "$(bytes_read "$CRL")" "$(stat -c %s "$CRL")"
    assert_equal "$(bytes_read "$CRL")" 0
    assert_equal "$(bytes_read "$SITE/ban-mapfile")" 0
    (($(bytes_read "$SITE/voms-mapfile") < 1000)) || fail 'the mapfile was read whole'
    map
    assert_json .rule voms-mapfile:5002
}

a_warm_login_rewrites_nothing() {
    local before
    warm
    before=$(cache_state)
    warm
    assert_equal "$(cache_state)" "$before"
}

a_rewritten_ban_file_counts_at_once() {
    warm
    ban_user
    map
    assert_json '[.reason, .rule]' '["banned","ban-mapfile:5001"]'
    settle
    map
    map
    assert_json '[.reason, .rule]' '["banned","ban-mapfile:5001"]'
}

# rewritten FILE FILTER VALUE
rewritten() {
    warm
    sed s/atlaz/atlas/ "$SITE/$1" >new
    overwrite "$SITE/$1" new
    map
    assert_json "$2" "$3"
}

a_rewritten_crl_counts_at_once() {
    warm
    cp -a "$SITE" other
    factory crl other ca bulk=5000 revoke=0x7001
    overwrite "$CRL" other/certificates/*.r0
    map
    assert_json .reason revoked
    settle
    map
    map
    assert_json .reason revoked
    rm -r other
}

a_crl_forged_in_place_is_not_believed() {
    warm
    cp -a "$SITE" other
    factory crl other ca bulk=5000 revoke=0x7000 signature=forged
    overwrite "$CRL" other/certificates/*.r0
    settle
    map
    map
    assert_json .reason crl-unavailable
    rm -r other
}

an_indexed_crl_still_expires() {
    factory crl "$SITE" ca next_update=+2h
    settle
    warm
    run voms-map check --json --at "$(date -u -d '+1 hour' +%FT%TZ)" "$SITE/proxy.pem"
    assert_json .decision permit
    run voms-map check --json --at "$(date -u -d '+3 hours' +%FT%TZ)" "$SITE/proxy.pem"
    assert_json .reason crl-unavailable
}

rewrites_in_quick_succession_all_count() {
    local round
    cp "$SITE/ban-voms-mapfile" harmless
    sed s/atlaz/atlas/ harmless >banning
    for round in {1..20}; do
        overwrite "$SITE/ban-voms-mapfile" harmless
        ((round % 5)) || settle
        voms-map map "$SITE/proxy.pem" >/dev/null
        overwrite "$SITE/ban-voms-mapfile" banning
        map
        assert_json .reason banned
    done
}

a_broken_line_is_never_indexed_away() {
    sed -i '5002i "/atlas .atlas' "$SITE/voms-mapfile"
    settle
    map
    map
    assert_json .reason site-error
    assert_stdout voms-mapfile:5002
    echo '"/unclosed' >>"$SITE/ban-mapfile"
    settle
    map
    map
    assert_json .reason site-error
    assert_stdout ban-mapfile:5002
}

# spoiled COMMAND...: with that done to each index, the ban holds and the index is made anew.
spoiled() {
    local index
    ban_user
    settle
    map
    for index in "$CACHE"/*.index; do "$@" "$index"; done
    map
    assert_json .reason banned
    assert_equal "$(bytes_read "$CRL" || :)" 0
    assert_equal "$(find "$CACHE" -mindepth 1 \( ! -type f -o ! -user root -o -perm /022 \))" ''
}

zero_the_body() { head -c "$(($(stat -c %s "$1") - 176))" /dev/zero | dd of="$1" bs=176 seek=1 status=none; }
make_fifo() { rm "$1" && mkfifo "$1"; }
make_link() { mv "$1" "/tmp/${1##*/}" && ln -s "/tmp/${1##*/}" "$1"; }

# unusable COMMAND...: with that done to the folder, logins go on and nothing is written.
unusable() {
    mkdir "$CACHE"
    "$@" "$CACHE"
    map
    assert_json .account atlas001
    assert_equal "$stderr" ''
    ban_user
    settle
    map
    assert_json .reason banned
    assert_equal "$(find "$CACHE" -mindepth 1 -name '*.index*')" ''
    ! mountpoint -q "$CACHE" || umount "$CACHE"
}

make_file() { rmdir "$1" && touch "$1"; }
fill_up() { mount -t tmpfs -o size=4k,mode=755 tmpfs "$1" && head -c 4096 /dev/zero >"$1/filler"; }

check_writes_nothing_and_others_can_read() {
    run voms-map check "$SITE/proxy.pem"
    assert_status 0
    [[ ! -e $CACHE ]] || fail 'a dry run made the cache'
    umask 077
    warm
    assert_equal "$(stat -c %a "$CACHE" "$CACHE"/* | sort -u | xargs)" '644 755'
}

test_cases a_warm_login_reads_little a_warm_login_rewrites_nothing \
    a_rewritten_ban_file_counts_at_once a_rewritten_crl_counts_at_once \
    a_crl_forged_in_place_is_not_believed an_indexed_crl_still_expires \
    rewrites_in_quick_succession_all_count a_broken_line_is_never_indexed_away \
    check_writes_nothing_and_others_can_read
test_case 'a rewritten FQAN ban counts at once' rewritten ban-voms-mapfile .reason banned
test_case 'a rewritten mapfile counts at once' rewritten voms-mapfile .account cmsprod
test_case 'an empty index is ignored' spoiled truncate -s 0
test_case 'a short index is ignored' spoiled truncate -s -1
test_case 'a zeroed index is ignored' spoiled zero_the_body
test_case "another user's index is ignored" spoiled chown admin
test_case 'an index that others can write is ignored' spoiled chmod g+w
test_case 'a FIFO for an index is ignored' spoiled make_fifo
test_case 'a link for an index is ignored' spoiled make_link
test_case 'a read-only cache harms nothing' unusable mount -t tmpfs -o ro,mode=755 tmpfs
test_case 'a full cache harms nothing' unusable fill_up
test_case 'a file for a cache harms nothing' unusable make_file
test_case 'a world-writable cache is not written' unusable chmod 777
done_testing
