#!/bin/bash
# voms-ssh never gets an address blocked. Where sshd has penalties, they are on as by default.
# Every case counts the failed authentications, so it also proves something with an older sshd.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/pam_voms/sshd.sh"

export X509_USER_PROXY=$SITE/proxy.pem

# A new server for each case, since one that has counted failures does not forget them.
set_up() {
    make_site
    rm -rf ~/.cache ./job*
    : >/etc/ssh/ssh_config
}

serve() { SSHD_PENALTIES=on start_sshd_as gate "$@"; }

# assert_failures AT_MOST
assert_failures() {
    assert_lacks "$(syslog_lines)" 'drop connection'
    (($(failed_logins) <= $1)) || fail "$(failed_logins) authentications failed"
}

# eight_jobs PATTERN: each one's whole output must match it.
eight_jobs() {
    local job pids=()
    for job in job{1..8}; do
        voms-ssh gate whoami >"$job" 2>&1 &
        pids+=($!)
    done
    wait "${pids[@]}" || :
    for job in job{1..8}; do
        assert_matches "$(<"$job")" "^$1\$"
    done
}

# ten_logins_with METHOD FAILURES
ten_logins_with() {
    serve -o KbdInteractiveAuthentication=yes -o "AuthenticationMethods=publickey,$1"
    for _ in {1..10}; do
        run with_password secret voms-ssh gate printenv VOMS_VO
        assert_equal "$stdout$stderr" atlas
    done
    assert_failures "$2"
    assert_equal "$(accepted_logins)" 11
}

second_factor_for_the_account_alone() {
    printf 'Match Group atlas\nAuthenticationMethods publickey,keyboard-interactive:pam\n' |
        cat /etc/ssh/sshd_config - >two-factor.conf
    serve -f "$PWD/two-factor.conf" -o KbdInteractiveAuthentication=yes
    with_password secret voms-ssh gate true
    assert_failures 0
    for _ in 1 2 3; do
        with_password secret voms-ssh gate true
    done
    assert_failures 1
}

jobs_with_expired_attributes() {
    serve
    voms-ssh gate true
    make_proxy "$X509_USER_PROXY" ac.not_before=-12h ac.not_after=-3h
    eight_jobs 'voms-ssh: ac-expired: .*voms-proxy-init'
    assert_failures 0
}

# The client's memory is set as if this very proxy had got in before its attributes expired.
jobs_whose_attributes_expire_meanwhile() {
    local account
    serve
    account=$(lease)
    make_proxy "$X509_USER_PROXY" ac.not_before=-12h ac.not_after=-3h
    run voms-ssh gate true
    sed -i "s/^account .*/account $account/" "$(grep -l '^account ' ~/.cache/voms-ssh/*)"
    eight_jobs 'voms-ssh: ac-expired: .*'
    assert_failures 0
}

# jobs_after_a_release FAILURES [COMMAND]...
jobs_after_a_release() {
    serve
    give_away "$(voms-ssh gate whoami)"
    "${@:2}"
    eight_jobs 'atlas0[0-9]{2}'
    assert_failures "$1"
}

# ten_denials REASON FAILURES DESTINATION [COMMAND]...
ten_denials() {
    serve
    "${@:4}"
    for _ in {1..10}; do
        run voms-ssh "$3" true
        assert_stderr "voms-ssh: $1: "
    done
    assert_failures "$2"
}

ban_after_a_login() {
    voms-ssh gate true
    ban_user
}

# No one can tell this user why, so each try fails. The fourth would block, if it came too soon.
tries_from_an_unknown_ca() {
    local start=$SECONDS
    serve
    make_proxy "$X509_USER_PROXY" 'user.issuer=/DC=org/CN=Other CA' user.signing_key=rsa2048:other
    for _ in $(seq "$1"); do
        run voms-ssh gate true
        assert_stderr 'Permission denied'
    done
    assert_failures "$1"
    ((SECONDS - start >= 5 * ($1 - 2) - 1)) || fail 'the client did not wait'
}

configure_ssh
set_password secret 'grid|atlas0..'
test_case 'ten logins with a second factor' ten_logins_with keyboard-interactive:pam 0
test_case 'ten logins with a password too' ten_logins_with password 1
test_cases second_factor_for_the_account_alone \
    jobs_with_expired_attributes jobs_whose_attributes_expire_meanwhile
test_case 'jobs with a new proxy after a release' jobs_after_a_release 0 \
    make_proxy "$X509_USER_PROXY" proxy.key=rsa2048:renewed
test_case 'jobs with the same proxy after a release' jobs_after_a_release 3
test_case 'ten denials with no name' ten_denials banned 0 gate ban_user
test_case 'ten denials with a name' ten_denials wrong-account 0 cmsprod@gate
test_case 'ten denials after a good login' ten_denials banned 1 gate ban_after_a_login
tries=3
[[ -z ${VOMS_TEST_ALL-} ]] || tries=10
test_case 'tries from an unknown CA' tries_from_an_unknown_ca "$tries"
done_testing
