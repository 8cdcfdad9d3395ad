#!/bin/bash
# voms-map enforce: only a ban or a revocation ends anything, and no fault shields anyone.
source "$TEST_SRCDIR/tests/session/lib.sh"

set_up() { new_site; }

ban_dn() { echo "\"$ONE\"" >>"$SITE/ban-mapfile"; }
ban_fqan() { echo '"/atlas/suspect/*"' >>"$SITE/ban-voms-mapfile"; }
revoke() { factory crl "$SITE" ca revoke=user "$@"; }
revoke_in_a_stale_crl() { revoke this_update=-9d next_update=-2d; }
remove_crls() { rm "$SITE"/certificates/*.r0; }
forge_crl() { revoke signature=forged; }
break_ban_file() { echo '"/DC=org/CN=unclosed' >>"$SITE/ban-mapfile"; }
break_config() { echo 'no_such_key = 1' >>"$CONF"; }
remove_rules() { : >"$SITE/voms-mapfile"; }
remove_vo() { rm -r "$SITE/vomsdir/atlas"; }
remove_store() { mv "$SITE/gridmapdir" "$SITE/away"; }
remove_ban_file() { rm "$SITE/ban-mapfile"; }

# enforces STATUS REASON CHANGE...: on a session, a process that outlived one, and a fixed account.
enforces() {
    local change
    make_proxy one.pem fqan=/atlas fqan=/atlas/suspect
    make_proxy fixed.pem fqan=/cms/Role=production ac2.fqan=/atlas/suspect
    leave_behind one.pem daemon
    open_session fixed.pem shell
    open_session two.pem other
    for change in "${@:3}"; do "$change"; done
    run voms-map enforce
    assert_status "$1"
    assert_ended daemon shell
    assert_running other
    assert_equal "$(events terminate | grep -c " dn=\"$ONE\" reason=$2 ")" 2
    run voms-map enforce
    assert_equal "$(events terminate | wc -l)" 2
}

no_fault_ends_anything() {
    local change
    open_session one.pem shell 'echo "@daily true" | crontab -'
    for change in forge_crl remove_crls remove_rules remove_vo break_ban_file remove_ban_file \
        remove_store break_config; do
        "$change"
        run voms-map enforce
        assert_running shell
    done
    assert_status 1
    assert_equal "$(events terminate)$(ls /var/spool/cron/crontabs)" atlas001
}

has_expired() { [[ $(verdict_on "$1") == expired ]]; }

# A proxy that is good for seconds may not get a loaded machine to the login, so time is doubled.
an_expired_proxy_neither_ends_nor_shields() {
    local seconds=2
    until make_proxy one.pem "proxy.not_after=+${seconds}s" &&
        ssh_as one.pem 'setsid -f stay daemon </dev/null >/dev/null 2>&1'; do
        ((seconds < 30)) || fail 'no login succeeded'
        seconds=$((2 * seconds))
    done
    wait_for has_started daemon
    wait_for has_expired one.pem
    voms-map enforce
    assert_running daemon
    revoke
    voms-map enforce
    assert_ended daemon
}

a_revoked_ca_ends_its_users_work() {
    new_site subca=yes
    leave_behind one.pem daemon
    factory crl "$SITE" ca revoke=subca
    voms-map enforce
    assert_ended daemon
}

a_lease_alone_is_enough() {
    start_as "$(elsewhere voms-map map --json one.pem | jq -r .account)" batch
    ban_dn
    run voms-map enforce --dry-run
    assert_stdout 'would end 0 sessions and 1 process'
    assert_running batch
    voms-map enforce
    assert_ended batch
}

a_renewed_certificate_keeps_its_session() {
    make_proxy renewed.pem "dn=$ONE" user.serial=4242
    open_session one.pem old
    leave_behind one.pem daemon 'env -i'
    open_session renewed.pem new
    revoke
    voms-map enforce
    assert_ended old daemon
    assert_running new
    leave_behind renewed.pem later
    voms-map enforce
    assert_running new later
}

a_certificate_that_left_nothing_is_forgotten() {
    make_proxy renewed.pem "dn=$ONE" user.serial=4242
    ssh_as one.pem true
    wait_for sessions_are 0
    leave_behind renewed.pem daemon
    revoke
    voms-map enforce
    assert_running daemon
}

one_that_left_something_is_not() {
    make_proxy renewed.pem "dn=$ONE" user.serial=4242
    leave_behind one.pem daemon 'env -i'
    ssh_as renewed.pem true
    revoke
    voms-map enforce
    assert_ended daemon
}

a_damaged_record_shields_no_one_else() {
    leave_behind one.pem daemon
    leave_behind two.pem other
    mkdir /var/lib/pam_voms/logins/atlas000
    echo damaged >/var/lib/pam_voms/logins/atlas000/1
    touch /var/lib/pam_voms/logins/a-stray-file
    revoke
    run voms-map enforce
    assert_status 1
    assert_stderr logins/a-stray-file
    assert_stderr 'atlas000/1:1: the record is cut short'
    assert_ended daemon
    assert_running other
}

marks_the_leases_of_busy_accounts() {
    local account
    make_proxy three.pem dn=/DC=org/DC=example/CN=Three
    open_session one.pem shell
    start_as "$(account_of two.pem)" batch
    account_of three.pem
    for account in atlas00{1,2,3}; do store_age "$SITE" "$account" 999999; done
    voms-map enforce --dry-run
    assert_equal "$(used_lately)" ''
    run voms-map enforce
    assert_status 0
    assert_equal "$stdout$stderr" ''
    assert_equal "$(used_lately)" 'atlas001 atlas002'
}

used_lately() { store_leases "$SITE" | awk -v now="$(date +%s)" 'now - $3 < 9999 { print $1 }' | xargs; }

sets_aside_what_an_earlier_holder_left() {
    ssh_as one.pem 'echo "@daily true" | crontab -'
    wait_for sessions_are 0
    wait_for elsewhere voms-map release atlas001
    run voms-map enforce
    assert_stdout 'atlas001: set aside a crontab'
    assert_equal "$(ls /var/spool/cron/crontabs)" ''
}

removes_a_delegated_proxy() {
    local proxy
    # shellcheck disable=SC2016
    proxy=$(X509_USER_PROXY=one.pem voms-ssh --delegate gate 'echo $X509_USER_PROXY')
    voms-map enforce
    [[ -s $proxy ]]
    ban_dn
    run voms-map enforce
    assert_stdout "removed the delegated proxy $proxy"
    [[ ! -e $proxy ]]
}

start_sshd
test_case 'a banned DN' enforces 0 banned ban_dn remove_crls
test_case 'a banned FQAN' enforces 0 banned ban_fqan
test_case 'a revocation' enforces 0 revoked revoke_in_a_stale_crl
test_case 'a ban after a broken line' enforces 1 banned break_ban_file ban_dn
test_case 'a ban after a missing file' enforces 1 banned remove_ban_file ban_fqan
test_case 'a revocation, with no store and no ban file' enforces 1 revoked revoke remove_store \
    remove_ban_file
test_cases no_fault_ends_anything an_expired_proxy_neither_ends_nor_shields \
    a_revoked_ca_ends_its_users_work a_renewed_certificate_keeps_its_session \
    a_certificate_that_left_nothing_is_forgotten one_that_left_something_is_not \
    a_damaged_record_shields_no_one_else sets_aside_what_an_earlier_holder_left \
    removes_a_delegated_proxy
on_both_stores a_lease_alone_is_enough marks_the_leases_of_busy_accounts
done_testing
