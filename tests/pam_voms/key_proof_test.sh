#!/bin/bash
# With source=env a chain is not enough: the file must show that the caller holds its key.
source "$TEST_SRCDIR/tests/pam_voms/lib.sh"

make_site
bare_stack
PROXY=/tmp/test/proxy.pem

set_up() {
    rm -rf "$PROXY" "$SITE"/gridmapdir/%*
    make_proxy "$PROXY"
}

permitted() {
    login "$@" auth
    assert_steps auth=SUCCESS
}

# refused PART_OF_DETAIL [STEP]...
refused() {
    login "${@:2}" auth
    assert_steps auth=AUTH_ERR
    assert_audit decision=deny reason=no-key-proof
    assert_contains "$(audit_lines)" "$1"
    assert_equal "$(lease_count)" 0
}

# with FIELD CHECK...
with() {
    make_proxy "$PROXY" "$1"
    "${@:2}"
}

# owned_by OWNER CHECK...
owned_by() {
    chown "$1" "$PROXY"
    "${@:2}"
}

a_pool_user_may_own_it() {
    local account
    account=$(voms-map map --json "$PROXY" | jq -r .account)
    owned_by "$account" permitted "user=$account"
}

a_symbolic_link() {
    ln -sf "$SITE/proxy.pem" "$PROXY"
    refused link
}

a_fifo_does_not_block() {
    rm "$PROXY"
    mkfifo -m 600 "$PROXY"
    refused 'regular file'
}

a_folder() {
    rm "$PROXY"
    mkdir -m 600 "$PROXY"
    refused 'regular file'
}

the_process_environment_is_not_the_pam_environment() {
    X509_USER_PROXY=$PROXY login_without_proxy user=grid auth
    assert_steps auth=AUTHINFO_UNAVAIL
}

a_refused_file_is_not_quoted_to_the_caller() {
    make_proxy "$PROXY" 'dn=/DC=org/DC=example/CN=Test User 2'
    refused "$PROXY" ruid=1000
    assert_lacks "$stdout" 'Test User 2'
}

a_closed_folder_keeps_its_secrets() {
    local present
    mkdir -m 700 closed
    PROXY=/tmp/test/closed/file
    touch "$PROXY"
    login ruid=1000 auth
    present=$stdout
    rm "$PROXY"
    login ruid=1000 auth
    assert_stdout 'Permission denied'
    assert_equal "$stdout" "$present"
}

for mode in 0600 0400; do
    test_case "mode $mode is permitted" with "file.mode=$mode" permitted
done
for mode in 0640 0604 0620 0602 0700; do
    test_case "mode $mode is refused" with "file.mode=$mode" refused 600
done
for key in pkcs1 pkcs8; do
    test_case "key $key is permitted" with "file.key=$key" permitted
done
for key in rsa2048:other P-256 bogus encrypted encrypted-pkcs1; do
    test_case "key $key is refused" with "file.key=$key" refused key
done
test_case 'no key is refused' with file.order=leaf,chain refused key

test_case "a user's own file is permitted" owned_by admin permitted ruid=1000
test_case "root's file is refused to a user" refused belong ruid=1000
test_case "PAM_USER's file is refused to a user" \
    owned_by atlas001 refused belong ruid=1000 user=atlas001
test_case "a third party's file is refused to root" owned_by admin refused belong user=atlas001
test_case "a user's file is refused with no PAM_USER" owned_by admin refused belong
test_cases a_pool_user_may_own_it a_symbolic_link a_fifo_does_not_block a_folder \
    the_process_environment_is_not_the_pam_environment a_refused_file_is_not_quoted_to_the_caller \
    a_closed_folder_keeps_its_secrets
done_testing
