#!/bin/bash
# Logins with no proxy: grid accounts stay shut, and no fault of ours locks the admins out.
source "$TEST_SRCDIR/tests/pam_voms/lib.sh"

add_account staff2 1002 1000
add_account shared 1003 4000
add_account root2 0 0

set_up() {
    rm -f /etc/security/pam_voms.pools
    env_site
}

# ignored USER...
ignored() {
    local user
    for user; do
        syslog_clear
        login_without_proxy "user=$user" setcred account open close auth
        assert_equal "${stdout//$'\n'/ }" \
            'setcred=IGNORE account=IGNORE open=IGNORE close=IGNORE auth=AUTHINFO_UNAVAIL'
        assert_no_audit
    done
}

# shut USER...
shut() {
    local user
    for user; do
        login_without_proxy "user=$user" setcred open auth
        assert_steps setcred=CRED_ERR open=SESSION_ERR auth=AUTHINFO_UNAVAIL
        syslog_clear
        login_without_proxy "user=$user" account
        assert_steps account=PERM_DENIED
        assert_audit decision=deny reason=no-credential "user=$user"
    done
}

ordinary_accounts_are_left_to_other_modules() { ignored root admin staff2 unknown; }
pool_accounts_are_shut() { shut atlas001 atlasprd005; }
members_of_voms_only_are_shut() { shut grid cmsprod shared; }

proxy_only_names_another_group() {
    bare_stack proxy_only=admin
    shut admin atlas001
    ignored cmsprod
    bare_stack proxy_only=root
    ignored root root2
}

an_empty_variable_is_no_proxy() {
    login_without_proxy env=X509_USER_PROXY= user=admin account auth
    assert_steps account=IGNORE auth=AUTHINFO_UNAVAIL
}

with_no_user_nothing_is_ignored() {
    login_without_proxy setcred account open auth
    assert_steps setcred=USER_UNKNOWN account=USER_UNKNOWN open=USER_UNKNOWN auth=AUTHINFO_UNAVAIL
}

a_broken_configuration_locks_no_admin_out() {
    echo 'nonsense {' >>"$CONF"
    ignored root root2 admin
    shut cmsprod
    login_without_proxy user=atlas001 account open
    assert_steps account=SYSTEM_ERR open=SESSION_ERR
}

no_file_of_ours_is_touched_for_an_admin() {
    for user in root2 admin staff2; do
        ASAN_OPTIONS+=:detect_leaks=0 strace -o "$user.trace" -e trace=%file \
            "$PAM_HOST" login "user=$user" account open
    done
    run grep -lE 'pam_voms\.(conf|pools)|grid-security' root2.trace admin.trace staff2.trace
    assert_equal "$stdout" staff2.trace
}

an_unmounted_gridmapdir_opens_no_pool_account() {
    rm "$SITE"/gridmapdir/*
    shut atlas001
    ignored staff2
    rmdir "$SITE/gridmapdir"
    shut atlas001
}

a_pool_of_the_nss_module_is_shut_before_init() {
    echo 'lhcb:5:44001:lhcb:4400:/home/%u:/bin/sh' >/etc/security/pam_voms.pools
    shut lhcb005
    ignored lhcb006
}

a_stack_cannot_pass_by_our_being_ignored() {
    printf 'auth required %s\n' pam_voms.so pam_permit.so >/etc/pam.d/login
    run "${PRELOAD[@]}" pamtester login admin authenticate
    assert_status 1
    printf 'auth sufficient %s\n' pam_voms.so pam_permit.so >/etc/pam.d/login
    run "${PRELOAD[@]}" pamtester login admin authenticate
    assert_status 0
}

test_cases ordinary_accounts_are_left_to_other_modules pool_accounts_are_shut \
    members_of_voms_only_are_shut proxy_only_names_another_group an_empty_variable_is_no_proxy \
    with_no_user_nothing_is_ignored a_broken_configuration_locks_no_admin_out \
    no_file_of_ours_is_touched_for_an_admin an_unmounted_gridmapdir_opens_no_pool_account \
    a_pool_of_the_nss_module_is_shut_before_init a_stack_cannot_pass_by_our_being_ignored
done_testing
