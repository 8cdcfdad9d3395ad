#!/bin/bash
# Logins with a proxy through source=env: each phase's return codes, and what a permit grants.
# shellcheck disable=SC2016 # $VOMS_DN and the like are steps of pam-host
source "$TEST_SRCDIR/tests/pam_voms/lib.sh"

set_up() { env_site; }

the_sample_stack_under_pamtester() {
    cp "$TEST_SRCDIR/etc/pam.d/voms-env" /etc/pam.d/login
    real_proxy "$PROXY" /atlas
    run "${PRELOAD[@]}" pamtester -E "X509_USER_PROXY=$PROXY" login grid \
        authenticate acct_mgmt setcred open_session close_session
    assert_status 0
    assert_audit decision=permit account=atlas001 lease=new
    assert_contains "$(syslog_lines)" 'session opened for user atlas001'

    run "${PRELOAD[@]}" pamtester -E "X509_USER_PROXY=$PROXY" login atlas002 authenticate
    assert_status 1
    assert_contains "$stdout$stderr" wrong-account
}

# answers SITUATION AUTH SETCRED ACCOUNT SESSION: each phase as the first, then all in a row.
answers() {
    local expected=("auth=$2" "setcred=$3" "account=$4" "open=$5") step
    "$1"
    for step in "${expected[@]}"; do
        login user=grid "${step%=*}"
        assert_steps "$step"
    done
    syslog_clear
    login user=grid auth setcred account open
    assert_steps "${expected[@]}"
    if [[ $2 == SERVICE_ERR ]]; then assert_no_audit; else assert_audit service=login; fi
}

good_proxy() { :; }
expired_proxy() { make_proxy "$PROXY" proxy.not_before=-2h proxy.not_after=-1h; }
missing_file() { rm "$PROXY"; }
broken_configuration() { echo 'crl = of' >>"$CONF"; }
wrong_option() { bare_stack sorce=env; }

ending_succeeds_only_after_a_permit() {
    login auth open close
    assert_steps auth=SUCCESS open=SUCCESS close=SUCCESS
    login account delcred
    assert_steps account=SUCCESS delcred=SUCCESS
    syslog_clear
    login delcred close
    assert_steps delcred=IGNORE close=IGNORE
    assert_no_audit
    login user=admin account delcred close
    assert_steps account=PERM_DENIED delcred=IGNORE close=IGNORE
}

no_user_and_the_front_account_become_the_mapped_one() {
    for step in rhost=client user= user=grid user=atlas001; do
        login "$step" auth user
        assert_steps auth=SUCCESS user=atlas001
    done
    echo 'front_account = anyone' >>"$CONF"
    login user=anyone auth user
    assert_steps auth=SUCCESS user=atlas001
    login user=grid auth
    assert_steps auth=AUTH_ERR
}

any_other_user_is_refused_and_stays() {
    for name in atlas002 atlasprd001 cmsprod admin root unknown; do
        syslog_clear
        login "user=$name" auth user
        assert_steps auth=AUTH_ERR "user=$name"
        assert_audit reason=wrong-account "user=$name"
    done
    assert_equal "$(lease_count)" 0
}

a_permit_is_repeated_without_the_files() {
    login auth "sh=rm $PROXY $CONF" env=X509_USER_PROXY account open
    assert_steps auth=SUCCESS account=SUCCESS open=SUCCESS
}

a_denial_is_repeated_without_the_proxy() {
    login user=admin auth env=X509_USER_PROXY account open
    assert_steps auth=AUTH_ERR account=PERM_DENIED open=SESSION_ERR
}

a_permit_holds_for_its_user_only() {
    for name in root admin atlas002 grid ''; do
        login auth "user=$name" account open setcred auth
        assert_steps auth=SUCCESS account=PERM_DENIED open=SESSION_ERR setcred=CRED_ERR auth=AUTH_ERR
    done
    assert_contains "$(audit_lines | tail -n 1)" reason=wrong-account
}

a_permit_sets_the_variables_at_once() {
    make_proxy "$PROXY" fqan=/atlas/Role=production/Capability=NULL fqan=/atlas/de/Role=NULL
    login auth '$VOMS_DN' '$VOMS_VO' '$VOMS_FQAN' '$VOMS_FQANS'
    assert_steps auth=SUCCESS 'VOMS_DN=/DC=org/DC=example/CN=Test User 1' VOMS_VO=atlas \
        VOMS_FQAN=/atlas/Role=production VOMS_FQANS=/atlas/Role=production,/atlas/de
}

a_proxy_with_no_attributes_clears_planted_variables() {
    make_proxy "$PROXY" acs=0 'dn=/DC=org/DC=example/CN=Test Robot'
    login env=VOMS_VO=atlas env=VOMS_FQANS=/atlas auth user '$VOMS_VO' '$VOMS_FQANS'
    assert_steps auth=SUCCESS user=cmsprod 'VOMS_VO=(unset)' 'VOMS_FQANS=(unset)'
}

a_denial_grants_nothing() {
    login user=admin groups auth setcred groups '$VOMS_DN'
    assert_steps "${stdout%%$'\n'*}" auth=AUTH_ERR setcred=CRED_ERR "${stdout%%$'\n'*}" \
        'VOMS_DN=(unset)'
}

setcred_adds_the_mapped_groups_once() {
    make_proxy "$PROXY" fqan=/atlas/Role=production fqan=/atlas
    run setpriv --groups 1000 "$PAM_HOST" login "env=X509_USER_PROXY=$PROXY" \
        auth groups setcred setcred groups
    assert_steps auth=SUCCESS groups=1000 setcred=SUCCESS setcred=SUCCESS groups=1000,4100,4200
}

setcred_fails_if_the_groups_cannot_be_set() {
    run setpriv --bounding-set -setgid "$PAM_HOST" login "env=X509_USER_PROXY=$PROXY" account setcred
    assert_steps account=SUCCESS setcred=CRED_ERR
    assert_contains "$(syslog_lines)" 'cannot set the groups of atlas001'
}

the_user_is_told_once_unless_silent() {
    expired_proxy
    login auth account
    assert_matches "$(grep ^message= <<<"$stdout")" $'^message=pam_voms: expired: [^\n]*$'
    assert_equal "$stderr" ''
    syslog_clear
    login silent auth
    assert_equal "$stdout" auth=AUTH_ERR
    assert_audit reason=expired
}

a_fault_of_the_site_is_told_to_the_log_alone() {
    broken_configuration
    login auth
    assert_stdout site-error
    assert_lacks "$stdout$stderr" pam_voms.conf
    assert_matches "$(audit_lines)" '^authpriv\.err .*pam_voms\.conf:[0-9]+: crl'
}

a_large_file_is_blamed_on_its_owner() {
    local ca=("$SITE"/certificates/*.0) copies
    copies=$(for _ in {1..33}; do cat "${ca[0]}"; done)
    echo "$copies" >"${ca[0]}"
    login auth
    assert_stdout 'too-large: this site has a fault'
    assert_lacks "$stdout" "$SITE/certificates"
    truncate -s 2M "$PROXY"
    login auth
    assert_matches "$stdout" "too-large: $PROXY: .*; run voms-proxy-init"
}

debug_adds_lines_at_its_own_priority() {
    login auth
    assert_lacks "$(syslog_lines)" authpriv.debug
    syslog_clear
    bare_stack debug
    login auth
    assert_equal "$stdout" auth=SUCCESS
    assert_contains "$(syslog_lines)" authpriv.debug
    assert_audit decision=permit
}

each_configuration_decides_for_itself() {
    echo '"/atlas"' >banned
    echo 'ban = {"fqan:/tmp/test/banned"}' >other.conf
    echo 'account requisite pam_voms.so config=/tmp/test/other.conf' >>/etc/pam.d/login
    login auth account
    assert_steps auth=SUCCESS account=PERM_DENIED
}

the_environment_picks_no_trust() {
    mv "$SITE/certificates" elsewhere
    mkdir "$SITE/certificates"
    export X509_CERT_DIR=$PWD/elsewhere SSL_CERT_DIR=$PWD/elsewhere
    login "env=X509_CERT_DIR=$X509_CERT_DIR" auth
    assert_audit reason=untrusted
}

a_limited_proxy_goes_by_the_service() {
    make_proxy "$PROXY" proxy.policy=limited
    login auth
    assert_audit reason=proxy-restricted
    echo 'limited_proxy_services = {login}' >>"$CONF"
    login auth
    assert_steps auth=SUCCESS
}

wrong_options_are_named_in_the_log() {
    for option in source=krb5 source= config=relative.conf proxy_only= debugging use_first_pass; do
        bare_stack "$option"
        login auth close
        assert_steps auth=SERVICE_ERR close=SERVICE_ERR
        assert_contains "$(syslog_lines)" "wrong option \"$option\""
    done
}

test_case 'codes: good proxy' answers good_proxy SUCCESS SUCCESS SUCCESS SUCCESS
test_case 'codes: expired proxy' answers expired_proxy AUTH_ERR CRED_ERR PERM_DENIED SESSION_ERR
test_case 'codes: missing file' answers missing_file AUTH_ERR CRED_ERR PERM_DENIED SESSION_ERR
test_case 'codes: broken configuration' \
    answers broken_configuration SYSTEM_ERR CRED_ERR SYSTEM_ERR SESSION_ERR
test_case 'codes: wrong option' answers wrong_option SERVICE_ERR SERVICE_ERR SERVICE_ERR SERVICE_ERR
test_cases the_sample_stack_under_pamtester ending_succeeds_only_after_a_permit \
    no_user_and_the_front_account_become_the_mapped_one any_other_user_is_refused_and_stays \
    a_permit_is_repeated_without_the_files a_denial_is_repeated_without_the_proxy \
    a_permit_holds_for_its_user_only a_permit_sets_the_variables_at_once \
    a_proxy_with_no_attributes_clears_planted_variables a_denial_grants_nothing \
    setcred_adds_the_mapped_groups_once setcred_fails_if_the_groups_cannot_be_set \
    the_user_is_told_once_unless_silent a_fault_of_the_site_is_told_to_the_log_alone \
    debug_adds_lines_at_its_own_priority each_configuration_decides_for_itself \
    the_environment_picks_no_trust a_limited_proxy_goes_by_the_service \
    wrong_options_are_named_in_the_log a_large_file_is_blamed_on_its_owner
done_testing
