#!/bin/bash
# voms-map init, on both stores.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/cli/leases/admin.sh"

pools=/etc/security/pam_voms.pools

set_up() {
    printf '%s: files voms\n' passwd group >/etc/nsswitch.conf
    : >/etc/fstab
    rm -rf /home/lhcb*
    lease_site 'write.voms-mapfile="/atlas" .lhcb\n' conf.group_mapfile=
    define_pool 3
}

define_pool() { echo "lhcb:$1:100001:lhcb:5100:/home/%u:/bin/sh" >"$pools"; }
pool_sizes() { voms-map leases --json | jq -r '.pools[] | "\(.pool)=\(.size)"' | xargs; }
use_gridmapdir() { sed -i "s|^gridmapdir.*|gridmapdir = \"$1\"|" "$CONF"; }

makes_the_accounts_that_a_login_does_not() {
    run voms-map map --json site/proxy.pem
    assert_json .reason site-error
    run voms-map init
    assert_status 0
    assert_stdout 'added 3 accounts'
    assert_equal "$stderr" ''
    assert_equal "$(pool_sizes)" 'atlas=20 atlasprd=5 lhcb=3'
    assert_equal "$(log_in 1)" lhcb001
}

repeating_it_adds_what_is_new_and_keeps_every_lease() {
    voms-map init
    log_in 1
    store_age site lhcb001 "$DAY"
    local before
    before=$(store_leases site)
    assert_contains "$(voms-map init)" 'added 0 accounts'
    define_pool 4
    assert_contains "$(voms-map init)" 'added 1 account to'
    define_pool 1
    assert_contains "$(voms-map init)" 'added 0 accounts'
    assert_equal "$(pool_sizes)" 'atlas=20 atlasprd=5 lhcb=4'
    assert_equal "$(store_leases site)" "$before"
}

a_dry_run_only_counts() {
    voms-map init
    define_pool 5
    assert_contains "$(voms-map init --dry-run)" 'would add 2 accounts'
    assert_equal "$(pool_sizes)" 'atlas=20 atlasprd=5 lhcb=3'
    rm -r site/gridmapdir
    [[ $STORE == gridmapdir ]] || sql main 'DROP SCHEMA pam_voms CASCADE'
    assert_contains "$(voms-map init --dry-run)" 'would add 5 accounts'
    run voms-map leases
    assert_status 1
}

fifty_thousand_accounts_need_one_line() {
    define_pool 50000
    assert_contains "$(voms-map init)" 'added 50000 accounts'
    assert_equal "$(pool_sizes)" 'atlas=20 atlasprd=5 lhcb=50000'
    assert_equal "$(log_in 1)" lhcb001
}

names_a_skipped_line_and_does_the_rest() {
    printf '%s\n' 'ilc:5:100003:ilc:5200:/:/bin/sh' 'dune:2:200001:dune:5300:/:/bin/sh' >>"$pools"
    run voms-map init
    assert_status 1
    assert_stderr 'pam_voms.pools:2 is skipped: the pool ilc overlaps lhcb on line 1'
    assert_equal "$(pool_sizes)" 'atlas=20 atlasprd=5 dune=2 lhcb=3'
}

refuses_an_unsafe_file() {
    chmod o+w "$pools"
    run voms-map init
    assert_status 1
    assert_stderr 'chmod go-w'
    assert_equal "$(pool_sizes)" 'atlas=20 atlasprd=5'
}

warns_if_nss_does_not_serve_the_pool() {
    printf '%s: files\n' passwd group >/etc/nsswitch.conf
    run voms-map init
    assert_status 0
    assert_stderr 'no user lhcb001; add voms to passwd and group in nsswitch.conf'
}

makes_a_gridmapdir_but_not_its_parents() {
    use_gridmapdir "$PWD/site/new/gridmapdir"
    run voms-map init
    assert_status 1
    assert_stderr 'is the folder above it there?'
    mkdir site/new
    (umask 077 && voms-map init)
    assert_equal "$(stat -c '%a %n' site/new/gridmapdir{,/lhcb001} | xargs)" \
        '755 site/new/gridmapdir 644 site/new/gridmapdir/lhcb001'
}

# refuses_until_mounted GRIDMAPDIR
refuses_until_mounted() {
    mkdir 'site/n f s' site/n
    ln -s 'n f s' site/link
    printf '%s\n' "server.example.org:/grid $PWD/site/n\\040f\\040s/ nfs defaults 0 0" \
        "server.example.org:/other $PWD/site/n nfs defaults 0 0" >/etc/fstab
    use_gridmapdir "$PWD/site/$1"
    run voms-map init
    assert_status 1
    assert_stderr 'is not mounted'
    assert_equal "$(ls -A 'site/n f s')" ''
    mount -t tmpfs -o mode=755 none 'site/n f s'
    trap 'umount "site/n f s"' EXIT
    assert_contains "$(voms-map init)" 'added 3 accounts'
}

warns_if_an_empty_store_has_used_homes() {
    rm site/gridmapdir/*
    mkdir -p /home/lhcb001/data
    run voms-map init
    assert_stderr 'was empty, yet /home/lhcb001 is not'
    run voms-map init
    assert_equal "$stderr" ''
}

a_database_takes_account_files_and_points_to_their_leases() {
    touch site/gridmapdir/{cms001,README}
    ln site/gridmapdir/cms001 site/gridmapdir/%2fcn%3dtest
    run voms-map init
    assert_stderr 'run voms-map migrate --from gridmapdir'
    assert_equal "$(pool_sizes)" 'atlas=20 atlasprd=5 cms=1 lhcb=3'
    rm -r site/gridmapdir
    voms-map init
    [[ ! -e site/gridmapdir ]] || fail 'init made a gridmapdir'
}

on_both_stores makes_the_accounts_that_a_login_does_not \
    repeating_it_adds_what_is_new_and_keeps_every_lease fifty_thousand_accounts_need_one_line \
    names_a_skipped_line_and_does_the_rest refuses_an_unsafe_file \
    warns_if_nss_does_not_serve_the_pool a_dry_run_only_counts
test_cases makes_a_gridmapdir_but_not_its_parents warns_if_an_empty_store_has_used_homes
test_case 'an unmounted gridmapdir' refuses_until_mounted 'n f s'
test_case 'a gridmapdir behind a link to an unmounted folder' refuses_until_mounted link/gridmapdir
STORE=postgresql test_cases a_database_takes_account_files_and_points_to_their_leases
done_testing
