#!/bin/bash
# voms-map check: it explains a decision, and changes nothing.
source "$TEST_SRCDIR/tests/harness/lib.sh"

user='/DC=org/DC=example/CN=Test User 1'
proxy=$SITE/proxy.pem
keys='["account","auth_context","decision","detail","dn","fqan","fqans","gid","groups","issuer",'
keys+='"pool","reason","rule","tags","uid","vo"]'

set_up() { make_site; }

on_terminal() {
    run script -qec "$*" /dev/null
}

a_permit_is_explained() {
    real_proxy real.pem /atlas/Role=production/Capability=NULL
    run voms-map check real.pem
    assert_status 0
    assert_stdout "$user"
    assert_stdout /atlas/Role=production
    assert_lacks "$stdout" Capability
    assert_stdout voms-mapfile:1
    assert_contains "${stdout##*$'\n'}" atlasprd001
    assert_equal "$stderr" ''
}

a_denial_gives_its_reason_and_cure() {
    make_proxy old.pem ac.not_before=-9h ac.not_after=-190m
    run voms-map check old.pem
    assert_status 1
    assert_stdout ac-expired
    assert_stdout 'expired 3 h ago'
    assert_stdout voms-proxy-init
    assert_lacks "$stdout" atlas001
}

json_of_a_permit() {
    make_proxy two.pem fqan=/atlas/Role=production/Capability=NULL fqan=/atlas/Role=NULL \
        ac.tag=nickname,user1,atlas
    run voms-map check --json two.pem
    assert_status 0
    assert_json "$keys - keys" '[]'
    assert_json '[.decision, .reason, .detail, .auth_context]' '["permit",null,null,null]'
    assert_json .dn "$user"
    assert_json .issuer '/DC=org/DC=example/CN=Test CA'
    assert_json '[.vo, .fqan]' '["atlas","/atlas/Role=production"]'
    assert_json .fqans '["/atlas/Role=production","/atlas"]'
    assert_json '[.account, .pool, .uid, .gid]' '["atlasprd001","atlasprd",42001,4200]'
    assert_json .groups '["atlasprd","atlas"]'
    assert_json '.rule | endswith("voms-mapfile:1")' true
    assert_json '.tags[0] | [.name, .value]' '["nickname","user1"]'
}

json_of_a_denial_has_null_for_the_unknown() {
    echo 'not a proxy' >junk.pem
    run voms-map check --json junk.pem
    assert_status 1
    assert_json "$keys - keys" '[]'
    assert_json '[.decision, .reason]' '["deny","malformed"]'
    assert_json '.detail | contains("junk.pem")' true
    assert_json 'del(.decision, .reason, .detail) | [.[] | values]' '[]'
}

colour_is_for_terminals_only() {
    export TERM=xterm
    run voms-map check "$proxy"
    assert_lacks "$stdout" $'\e'
    on_terminal voms-map check "$proxy"
    assert_stdout $'\e[32m'
    on_terminal voms-map check --user admin "$proxy"
    assert_stdout $'\e[1;31m'
    on_terminal voms-map check --json "$proxy"
    assert_lacks "$stdout" $'\e'
    NO_COLOR=1 on_terminal voms-map check "$proxy"
    assert_lacks "$stdout" $'\e'
}

a_name_cannot_steer_the_terminal() {
    make_proxy sly.pem 'dn=/DC=org/DC=example/CN=a\x1b[2J\nb'
    run voms-map check sly.pem
    assert_status 1
    assert_lacks "$stdout$stderr" $'\e'
    for option in --user --dn --fqan; do
        run voms-map check --dn "$user" "$option" $'/CN=x\e[2J'
        assert_status 1
        assert_lacks "$stdout$stderr" $'\e'
    done
}

it_leases_logs_and_writes_nothing() {
    local before
    voms-map map "$proxy"
    touch -d yesterday "$SITE"/gridmapdir/atlas001
    make_proxy other.pem 'dn=/DC=org/DC=example/CN=Test User 2'
    syslog_clear
    before=$(find "$SITE" /var/cache -printf '%p %n %T@\n')
    run voms-map check --json "$proxy"
    assert_json .account atlas001
    run voms-map check --json other.pem
    assert_json .account atlas002
    run voms-map check --user admin other.pem
    assert_status 1
    assert_equal "$(find "$SITE" /var/cache -printf '%p %n %T@\n')" "$before"
    assert_equal "$(syslog_lines)" ''
}

it_needs_neither_the_key_nor_root() {
    make_proxy public.pem file.order=leaf,chain file.mode=0644
    run as_user admin voms-map check --json public.pem
    assert_json .account atlas001
}

the_proxy_may_come_on_stdin() {
    run voms-map check --json - < <(cat "$proxy")
    assert_json .account atlas001
}

a_missing_proxy_is_named() {
    run voms-map check --json absent.pem
    assert_status 1
    assert_json .reason no-credential
    assert_json '.detail | contains("absent.pem")' true
}

at_moves_the_clock() {
    make_site now=1685577600
    run voms-map check --json --at 2023-06-01T00:00:00Z "$proxy"
    assert_json .decision permit
    run voms-map check --json "$proxy"
    assert_json .reason expired
}

user_must_be_the_mapped_account_or_the_front() {
    voms-map map "$proxy"
    for name in atlas001 grid; do
        run voms-map check --json --user "$name" "$proxy"
        assert_json .account atlas001
    done
    for name in atlas002 admin root nobody-here; do
        run voms-map check --json --user "$name" "$proxy"
        assert_status 1
        assert_json .reason wrong-account
    done
}

dn_runs_the_rules_alone() {
    rm -r "$SITE"/{certificates,vomsdir}
    run voms-map check --json --dn "$user" --fqan /cms/Role=production --fqan /atlas
    assert_json '[.account, .pool, .vo]' '["cmsprod",null,"cms"]'
    run voms-map check --json --dn '/dc=org/dc=example/cn=test robot'
    assert_json '.rule | endswith("grid-mapfile:1")' true
    run voms-map check --json --dn "$user"
    assert_json .reason no-mapping
    echo "\"$user\"" >"$SITE/ban-mapfile"
    run voms-map check --json --dn "$user" --fqan /atlas
    assert_json .reason banned
}

help_and_version() {
    run voms-map --help
    assert_status 0
    assert_matches "$stdout" ' check .* map '
    run voms-map check --help
    assert_status 0
    assert_matches "$stdout" '--config.*--json.*--at.*--user.*--dn.*--fqan'
    run voms-map --version
    assert_matches "$stdout" '^voms-map \(pam_voms\) [0-9]'
}

lost_output_is_a_failure() {
    run sh -c "voms-map check $proxy >/dev/full"
    assert_status 1
    assert_stderr 'cannot write'
}

# is_wrong_usage COMPLAINT ARGUMENT...
is_wrong_usage() {
    run voms-map "${@:2}"
    assert_status 2
    assert_equal "$stdout" ''
    assert_stderr "$1"
    assert_stderr Usage:
}

test_cases a_permit_is_explained a_denial_gives_its_reason_and_cure json_of_a_permit \
    json_of_a_denial_has_null_for_the_unknown colour_is_for_terminals_only \
    a_name_cannot_steer_the_terminal it_leases_logs_and_writes_nothing \
    it_needs_neither_the_key_nor_root the_proxy_may_come_on_stdin a_missing_proxy_is_named \
    at_moves_the_clock user_must_be_the_mapped_account_or_the_front dn_runs_the_rules_alone \
    help_and_version lost_output_is_a_failure

unset -f set_up
test_case 'usage: no verb' is_wrong_usage VERB
test_case 'usage: unknown verb' is_wrong_usage 'unknown verb chek' chek
test_case 'usage: no proxy' is_wrong_usage PROXY check
test_case 'usage: two proxies' is_wrong_usage 'too many' check a b
test_case 'usage: unknown option' is_wrong_usage --frob check --frob a
test_case 'usage: unknown short option' is_wrong_usage -x check -xy a
test_case 'usage: no value' is_wrong_usage '--user needs a value' check a --user
test_case 'usage: bad time' is_wrong_usage '--at tomorrow' check --at tomorrow a
test_case 'usage: a proxy and --dn' is_wrong_usage --dn check --dn "$user" a
test_case 'usage: --fqan without --dn' is_wrong_usage --dn check --fqan /atlas a
test_case 'usage: map at another time' is_wrong_usage --at map --at 2023-06-01 a
test_case 'usage: map by name alone' is_wrong_usage --dn map --dn "$user"
done_testing
