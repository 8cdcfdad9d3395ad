#!/bin/bash
# voms-map arc: its output and its exit status. tests/arc runs it under the real ARC CE.
source "$TEST_SRCDIR/tests/harness/lib.sh"

USER_DN='/DC=org/DC=example/CN=Test User 1'

set_up() { make_site; }

# ARC hands over the chain without its key.
ask() {
    make_proxy proxy.pem "$@"
    sed -n '/BEGIN CERTIFICATE/,/END CERTIFICATE/p' proxy.pem >chain.pem
    run voms-map arc "$USER_DN" chain.pem
}

a_permit_is_account_and_group_with_no_newline() {
    ask fqan=/atlas/Role=production
    assert_status 0
    assert_audit decision=permit account=atlasprd001 lease=new service=arc
    cmp <(voms-map arc "$USER_DN" chain.pem) <(printf atlasprd001:atlasprd)
}

# denied STATUS REASON [FIELD]...
denied() {
    ask "${@:3}"
    assert_equal "$status:$stdout" "$1:"
    assert_stderr "$2"
    assert_audit decision=deny "reason=$2" service=arc
    assert_equal "$(lease_count)" 0
}

a_ban_is_final_even_with_no_rule() {
    echo "\"$USER_DN\"" >"$SITE/ban-mapfile"
    denied 3 banned fqan=/cms
}

a_fault_of_the_site_is_final() {
    echo nonsense >>"$CONF"
    denied 3 site-error
}

a_token_has_no_chain() {
    run voms-map arc '' ''
    assert_equal "$status:$stdout" 1:
}

a_missing_chain_is_final() {
    run voms-map arc "$USER_DN" absent.pem
    assert_status 3
    assert_audit reason=no-credential
}

an_answer_that_cannot_be_written_is_final() {
    run bash -c 'voms-map arc "$@" >/dev/full' - "$USER_DN" "$SITE/proxy.pem"
    assert_status 3
}

test_case 'no rule lets ARC go on' denied 1 no-mapping fqan=/cms
test_case 'bad attributes are final' denied 3 ac-untrusted ac.signature=forged
test_cases a_permit_is_account_and_group_with_no_newline a_ban_is_final_even_with_no_rule \
    a_fault_of_the_site_is_final a_token_has_no_chain a_missing_chain_is_final \
    an_answer_that_cannot_be_written_is_final
done_testing
