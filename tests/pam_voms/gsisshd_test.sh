#!/bin/bash
# The hand-over from the callout to source=gsi, with gsisshd's calls in gsisshd's order.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/pam_voms/sshd.sh"

export X509_CERT_DIR=$SITE/certificates
export X509_USER_CERT=$SITE/pki/host.pem X509_USER_KEY=$SITE/pki/host.key
PAM_CALLS=(account setcred session setcred show)
PAM_OK=$'account: ok\nsetcred: ok\nsession: ok\nsetcred: ok'

set_up() {
    make_site
    cp "$TEST_SRCDIR/etc/gsi-authz.conf" "$SITE"
    sshd_stack gsisshd
}

# Globus keeps much until the process ends, so leaks are not looked for.
host() {
    ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 \
        run "$TEST_BUILDDIR/tests/pam_voms/gsi-host" "client=$SITE/proxy.pem" "$@"
    assert_status 0
}

log_in() { host "start=$1" "map=$1" "map=$1" "${PAM_CALLS[@]}"; }

assert_callout_refused() {
    assert_stdout 'map: refused'
    assert_stderr "pam_voms: $1: "
    assert_audit decision=deny "reason=$1"
    assert_equal "$(lease_count)" 0
}

front_account_becomes_the_mapped_one() {
    make_proxy "$SITE/proxy.pem" fqan=/atlas/Role=production fqan=/atlas
    log_in grid
    assert_matches "$stdout" $'^map: grid\nmap: grid\n'"$PAM_OK"$'\nuser: (atlasprd0[0-9]{2})\n'
    assert_audit decision=permit "account=${BASH_REMATCH[1]}" lease=new service=ssh
    assert_stdout $'groups: 4100 4200\n'
    assert_stdout 'VOMS_DN=/DC=org/DC=example/CN=Test User 1'
    assert_stdout VOMS_FQAN=/atlas/Role=production
}

own_name_logs_in() {
    local account
    account=$(lease)
    log_in "$account"
    assert_stdout "map: $account"$'\n'"$PAM_OK"$'\n'"user: $account"
    assert_audit decision=permit "account=$account"
}

no_name_is_mapped_and_then_confirmed() {
    make_proxy "$SITE/proxy.pem" fqan=/cms/Role=production
    host map start=cmsprod map=cmsprod "${PAM_CALLS[@]}"
    assert_stdout $'map: cmsprod\nmap: cmsprod\n'"$PAM_OK"
    assert_audit decision=permit account=cmsprod
}

permit_is_for_one_name() {
    host map map=admin
    assert_stdout 'map: refused'
    host map start=admin account
    assert_stdout 'account: refused'
}

permit_is_for_one_chain() {
    make_proxy cms.pem fqan=/cms
    host start=grid map=grid client=cms.pem map=grid account
    assert_equal "$stdout" $'map: grid\nmap: refused\naccount: refused'
}

# gsissh offers the proxy first, and then the user's key or password.
refused_proxy_leaves_an_ordinary_login_alone() {
    log_in admin
    assert_callout_refused wrong-account
    assert_stdout "$PAM_OK"$'\nuser: admin'
    assert_lacks "$stdout" VOMS_
}

no_callout_opens_no_pool_account() {
    host "start=$1" account
    assert_equal "$stdout" 'account: refused'
    assert_audit decision=deny reason=no-credential
}

limited_proxy_is_for_files_alone() {
    make_proxy "$SITE/proxy.pem" proxy.policy=limited
    host map=grid
    assert_callout_refused proxy-restricted
    host service=file map
    assert_matches "$stdout" '^map: atlas0[0-9]{2}$'
}

# A server of files may serve many logins from one process, so each is decided and none is kept.
file_service_hands_nothing_over() {
    host service=file map map start=grid account
    assert_stdout 'account: refused'
    assert_equal "$(audit_lines | grep -c decision=permit)" 2
}

name_must_fit_the_buffer() {
    host service=file buffer=8 map
    assert_callout_refused site-error
    host service=file buffer=9 map
    assert_matches "$stdout" '^map: atlas0[0-9]{2}$'
}

# refused_with REASON STEP...
refused_with() {
    host "${@:2}" map
    assert_callout_refused "$1"
}

own_configuration_decides_again() {
    sed "s,$SITE/ban-mapfile,$PWD/bans," "$CONF" >strict.conf
    sed -i "s,source=gsi,& config=$PWD/strict.conf," /etc/pam.d/gsisshd
    : >bans
    log_in grid
    assert_stdout "$PAM_OK"
    echo '"/DC=org/DC=example/CN=Test User 1"' >bans
    log_in grid
    assert_stdout 'account: refused'
    assert_contains "$(audit_lines)" reason=banned
}

# gsisshd fails a login with no name.
a_wrong_name_is_told_the_front_account() {
    host "map=$1"
    assert_callout_refused wrong-account
    assert_stderr '; log in as grid'
}

# Any other caller would open the account that was asked for, whatever we answer.
an_unknown_caller_gets_no_front_account() {
    host service=other map=grid
    assert_callout_refused wrong-account
    host service=other map
    assert_matches "$stdout" '^map: atlas0[0-9]{2}$'
}

test_case 'a wrong fixed name is told the front account' a_wrong_name_is_told_the_front_account admin
test_case 'and a wrong pool name' a_wrong_name_is_told_the_front_account atlas007
test_cases an_unknown_caller_gets_no_front_account front_account_becomes_the_mapped_one own_name_logs_in \
    no_name_is_mapped_and_then_confirmed permit_is_for_one_name permit_is_for_one_chain \
    refused_proxy_leaves_an_ordinary_login_alone limited_proxy_is_for_files_alone \
    file_service_hands_nothing_over name_must_fit_the_buffer own_configuration_decides_again
for name in atlas001 cmsprod grid; do
    test_case "$name needs the callout" no_callout_opens_no_pool_account "$name"
done
test_case 'an unfinished handshake proves nothing' refused_with no-key-proof "halfway=$SITE/proxy.pem"
test_case 'a buffer of one byte takes no name' refused_with site-error buffer=1
test_case 'sharing is not mapped' refused_with no-key-proof service=sharing
done_testing
