#!/bin/bash
# Logins on a host whose disk, mounts or syslog have failed.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"

make_crowd 3

# The whole site is on a small disk of its own, and Test User 1 holds atlas001.
set_up() {
    mkdir -p site
    while mountpoint -q site; do umount -R site; done
    mount -t tmpfs -o size=1m,nr_inodes=200,mode=755 tmpfs site
    factory site site
    gets 1 'permit atlas001 new'
    rm -f site/cache/*
    sleep 0.1 # until the files may be indexed
}

only_the_first_lease() {
    assert_equal "$(store_leases site | cut -d ' ' -f 1,2)" "atlas001 $NAME:atlas"
}

no_half_written_index() { assert_equal "$(find site/cache -type f)" ''; }

a_disk_with_no_free_block_still_leases() {
    run dd if=/dev/zero of=site/filler bs=4k
    assert_stderr 'No space left'
    gets 1 'permit atlas001 held'
    gets 2 'permit atlas002 new'
    gets 2 'permit atlas002 held'
    no_half_written_index
}

# Such a lease's whole name is recorded in the account's file alone.
a_disk_with_no_free_block_refuses_a_hashed_name() {
    factory proxy site crowd/long.pem "dn=/DC=org/DC=example$(printf '/OU=Unit %d' {1..30})/CN=Test"
    run dd if=/dev/zero of=site/filler bs=4k
    gets long 'deny site-error'
    assert_contains "$answer" 'No space left on device'
    only_the_first_lease
    rm site/filler
    gets long 'permit atlas002 new'
}

a_disk_with_no_room_for_a_link_refuses_new_users_alone() {
    run touch site/filler{1..200}
    gets 1 'permit atlas001 held'
    gets 2 'deny site-error'
    assert_contains "$answer" 'No space left on device'
    only_the_first_lease
    rm site/filler*
    gets 3 'permit atlas002 new'
}

a_read_only_disk_refuses_new_users_and_sessions() {
    mount -o remount,ro site
    gets 1 'permit atlas001 held'
    assert_contains "$(syslog_lines)" 'cannot record the use of'
    gets 2 'deny site-error'
    assert_contains "$answer" 'Read-only file system'
    run store_call enter "$NAME:atlas" atlas001 gate
    assert_status 1
    assert_stderr 'Read-only file system'
    run voms-map release --force --config "$conf" atlas001
    assert_status 1
    only_the_first_lease
    mount -o remount,rw site
    gets 2 'permit atlas002 new'
}

# Past this limit a write is not refused: it kills the process.
a_limit_on_file_size_kills_no_login() {
    answer=$(ulimit -f 0 && storm <<<"$conf crowd/2.pem")
    assert_equal "$answer" 'crowd/2.pem permit atlas002 new'
    answer=$(ulimit -f 0 && storm <<<"$conf crowd/2.pem")
    assert_equal "$answer" 'crowd/2.pem permit atlas002 held'
}

no_syslog_changes_no_answer() {
    echo '"/DC=org/DC=example/CN=Test User 3"' >site/ban-mapfile
    syslog_clear
    mv /dev/log /dev/log.away
    trap 'mv /dev/log.away /dev/log' EXIT
    gets 1 'permit atlas001 held'
    gets 2 'permit atlas002 new'
    gets 3 'deny banned'
    assert_no_audit
}

an_unmounted_gridmapdir_gives_no_lease() {
    mv site/gridmapdir site/export
    gets 1 'deny site-error'
    mkdir site/gridmapdir
    gets 1 'deny site-error'
    gets 2 'deny site-error'
    assert_contains "$answer" 'check that it is mounted'
    assert_equal "$(ls -A site/gridmapdir)" ''
    mount --bind site/export site/gridmapdir
    gets 1 'permit atlas001 held'
}

# restored_without_links [COMMAND...]: which is run on the lease before the backup.
restored_without_links() {
    (($# == 0)) || "$@" site/gridmapdir/atlas001
    mv site/gridmapdir site/original
    cp -r site/original site/gridmapdir
    gets 1 'deny site-error'
    gets 2 'deny site-error'
    assert_contains "$answer" 'restore the folder with its hard links'
    assert_equal "$(find site/gridmapdir -type f -links +1)" ''
    rm -r site/gridmapdir
    cp -a site/original site/gridmapdir
    gets 1 'permit atlas001 held'
    gets 2 'permit atlas002 new'
}

test_cases \
    a_disk_with_no_free_block_still_leases \
    a_disk_with_no_free_block_refuses_a_hashed_name \
    a_disk_with_no_room_for_a_link_refuses_new_users_alone \
    a_read_only_disk_refuses_new_users_and_sessions \
    a_limit_on_file_size_kills_no_login \
    no_syslog_changes_no_answer \
    an_unmounted_gridmapdir_gives_no_lease \
    restored_without_links
test_case 'restored_without_links or hints' restored_without_links truncate -s 0
done_testing
