#!/bin/bash
# A pool whose ids belong to another user or group: init refuses it, and so does a login.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/cli/leases/admin.sh"

pools=/etc/security/pam_voms.pools
cp /etc/passwd /etc/group .

set_up() {
    cp passwd group /etc
    printf '%s: files voms\n' passwd group >/etc/nsswitch.conf
    lease_site 'write.voms-mapfile="/atlas" .lhcb\n' conf.group_mapfile=
}

# define_pool SIZE FIRST_UID GROUP GID
define_pool() { echo "lhcb:$1:$2:$3:$4:/home/%u:/bin/sh" >"$pools"; }

# init_refuses SIZE FIRST_UID GROUP GID CAUSE
init_refuses() {
    define_pool "${@:1:4}"
    echo 'dune:2:200001:dune:5300:/:/bin/sh' >>"$pools"
    run voms-map init
    assert_status 1
    assert_stderr "pam_voms.pools:1 is refused: $5"
    assert_equal "$(find site/gridmapdir -name 'lhcb*' -o -name 'dune*' | sort | xargs)" \
        'site/gridmapdir/dune001 site/gridmapdir/dune002'
}

init_takes_an_account_that_passwd_has_too() {
    add_account lhcb001 100001 5100
    define_pool 2 100001 lhcb 5100
    voms-map init
    assert_equal "$(log_in 1)" lhcb001
}

# login_refuses ORDER CAUSE COMMAND...: the clash comes after User 1 got the pool's one account.
login_refuses() {
    printf "%s: $1\n" passwd group >/etc/nsswitch.conf
    define_pool 1 100001 lhcb 5100
    voms-map init
    assert_equal "$(log_in 1)" lhcb001
    "${@:3}"
    assert_refused 1 "$2"
    voms-map release --force lhcb001
    assert_refused 2 "$2"
    assert_held ''
}

a_newcomer_gets_the_next_account() {
    define_pool 2 100001 lhcb 5100
    voms-map init
    add_account local 100001 100
    assert_equal "$(log_in 1)" lhcb002
    assert_contains "$(syslog_lines)" 'passed over: the account lhcb001 has uid 100001'
}

accounts_from_passwd_are_checked_too() {
    lease_site
    assert_equal "$(log_in 1)" atlas001
    add_account alias 41001 4100
    assert_refused 1 'and so has the user alias'
    sed -i -e '/^alias:/d' -e '/^atlas001:/s/:4100:/:27:/' /etc/passwd
    assert_refused 1 'which is the group sudo'
}

# The file is read in pieces of 16 KiB, and each turn moves the line along the end of one.
a_clash_is_found_wherever_its_line_lies() {
    lease_site
    log_in 1
    for room in 1 3 8 11 15 40 -20000; do
        cp passwd /etc
        printf '#%*s\nalias:x:41001:100::/:/bin/sh' $((16382 - room - $(stat -c %s passwd))) '' \
            >>/etc/passwd
        assert_refused 1 'and so has the user alias;'
    done
    cp passwd /etc
    printf '%s\n' '#old:x:41001:100::/:/bin/sh' 'other:x:1500:41001::/:/bin/sh' >>/etc/passwd
    assert_equal "$(log_in 1)" atlas001
}

the_hook_never_runs_on_another_users_things() {
    lease_site
    log_in 1
    use_hook <<<$'#!/bin/sh\ntouch /tmp/test/hook.ran'
    add_account alias 41001 4100
    assert_stays 'and so has the user alias'
    run assert_released --force
    assert_status 0
    assert_stderr 'release_hook is left out'
    [[ ! -e hook.ran ]] || fail 'the hook ran'
}

a_fixed_account_may_have_two_names() {
    lease_site 'write.voms-mapfile="/atlas" cmsprod\n'
    add_account alias 43000 4300
    assert_equal "$(log_in 1)" cmsprod
}

test_case 'init: a uid' init_refuses 5000 40000 lhcb 5100 'the pool lhcb clashes with the account'
test_case 'init: a gid' init_refuses 2 100001 lhcb 4300 'the group lhcb (gid 4300) clashes'
test_case "init: a group's name" init_refuses 2 100001 cms 5100 'the group cms (gid 5100) clashes'
test_case 'init: gid 27' init_refuses 2 100001 lhcb 27 'the group lhcb (gid 27) clashes'
test_case 'init: sudo by name' init_refuses 2 100001 sudo 27 'the group sudo is for admins'
for order in 'files voms' 'voms files'; do
    test_case "login: a uid ($order)" login_refuses "$order" 'so has the user local' \
        add_account local 100001 100
    test_case "login: a gid ($order)" login_refuses "$order" 'clashes with the group staff2' \
        add_group staff2 5100
    test_case "login: gid 27 ($order)" login_refuses "$order" 'the group sudo' \
        define_pool 1 100001 lhcb 27
done
test_case 'login: a name' login_refuses 'files voms' 'with uid 1500, has the name lhcb001' \
    add_account lhcb001 1500 100
test_cases init_takes_an_account_that_passwd_has_too a_newcomer_gets_the_next_account \
    accounts_from_passwd_are_checked_too a_fixed_account_may_have_two_names \
    the_hook_never_runs_on_another_users_things a_clash_is_found_wherever_its_line_lies
done_testing
