#!/bin/bash
# The audit line: its fields, their order, and that no value can forge one.
source "$TEST_SRCDIR/tests/pam_voms/lib.sh"

dn='dn="/DC=org/DC=example/CN=Test User 1"'
issuer='issuer="/DC=org/DC=example/CN=Test CA"'

set_up() { env_site user.serial=0x1f04; }

# The keys of the audit line, as a strict parser of key=value sees them.
audit_keys() {
    local rest field='^([a-z_]+)=("([^"\\]|\\.)*"|[^" \\=]+)( (.*))?$' keys=()
    rest=$(audit_lines)
    rest=${rest#*auth): }
    while [[ $rest ]]; do
        [[ $rest =~ $field ]] || fail "not a field: $rest"
        keys+=("${BASH_REMATCH[1]}")
        rest=${BASH_REMATCH[5]}
    done
    echo "${keys[*]}"
}

a_permit_line() {
    login rhost=client.example.org auth
    assert_matches "$(audit_lines)" '^authpriv\.(info|notice) .*pam_voms\(login:auth\): decision='
    assert_audit "decision=permit account=atlas001 uid=41001 lease=new $dn $issuer serial=1f04" \
        'vo=atlas fqan="/atlas" rule="voms-mapfile:2"' 'service=login rhost=client.example.org'
}

a_denial_line() {
    make_proxy "$PROXY" ac.not_before=-9h ac.not_after=-190m
    login rhost=client.example.org auth
    assert_matches "$(audit_lines)" 'decision=deny reason=ac-expired detail="[^"]*3 h ago[^"]*" dn='
    assert_audit "$dn" 'service=login rhost=client.example.org'
    assert_equal "$(audit_keys)" 'decision reason detail dn issuer serial service rhost'
}

a_ban_names_its_line() {
    printf '# banned\n"/atlas"\n' >"$SITE/ban-voms-mapfile"
    login auth
    assert_audit reason=banned 'rule="ban-voms-mapfile:2"'
}

the_command_line_logs_under_its_own_name() {
    voms-map map "$PROXY"
    assert_matches "$(audit_lines)" '^authpriv\.[a-z]+ voms-map\[[0-9]+\]: decision=permit '
}

# forges_nothing TEXT
forges_nothing() {
    local plain
    login user=admin rhost=plain auth
    plain=$(audit_keys)
    syslog_clear
    login "user=$1" "rhost=$1" auth
    assert_equal "$(syslog_lines | wc -l)" 1
    assert_equal "$(audit_keys)" "$plain"
    assert_equal "$(audit_lines | tr -d ' -~')" ''
}

a_name_forges_nothing() {
    make_proxy "$PROXY" 'dn=/DC=org/DC=example/CN=a" account=root \n%n'
    login auth
    assert_audit decision=deny
    assert_equal "$(syslog_lines | wc -l)" 1
    assert_equal "$(audit_keys)" 'decision reason detail dn issuer serial service'
}

# fits TEXT: with that, over and over, as the user's name and the client's.
fits() {
    local long keys
    long=$(printf '%20000s' '')
    long=${long// /"$1"}
    make_proxy "$PROXY" "dn=/DC=org/DC=example/CN=$(printf '%060d/OU=' {1..20})x"
    login user=admin rhost=client.example.org auth
    keys=$(audit_keys)
    syslog_clear
    login "user=$long" rhost=client.example.org auth
    assert_audit 'service=login rhost=client.example.org' "$issuer"
    assert_matches "$(audit_lines)" ' user=[^=]*\.\.\."? service='
    syslog_clear
    login "user=$long" "rhost=$long" auth
    assert_equal "$(audit_keys)" "$keys"
    # What is left over is for the time and the host's name.
    (($(audit_lines | wc -c) <= 2048 - 128)) || fail 'the line is too long'
}

a_permit_names_its_groups_last() {
    add_group atlasde 4101
    printf '"/atlas" atlas\n"/atlas/de" atlasde\n' >"$SITE/groupmapfile"
    echo "group_mapfile = \"$SITE/groupmapfile\"" >>"$CONF"
    make_proxy "$PROXY" fqan=/atlas fqan=/atlas/de
    login rhost=client.example.org auth
    assert_audit 'service=login rhost=client.example.org groups="atlas,atlasde"'
    assert_lacks "$(audit_lines)" front=
}

test_cases a_permit_names_its_groups_last a_permit_line a_denial_line a_ban_names_its_line \
    the_command_line_logs_under_its_own_name a_name_forges_nothing
test_case 'long words are cut to fit' fits x
test_case 'long quoted values are cut to fit' fits 'x '
test_case 'no cut falls inside an escape' fits $'"\xff\\'
test_case 'a space forges nothing' forges_nothing 'x decision=permit'
test_case 'a quote forges nothing' forges_nothing 'x" account="root'
test_case 'a backslash forges nothing' forges_nothing $'x\\'
test_case 'a line break forges nothing' forges_nothing $'x\r\ndecision=permit'
test_case 'a format forges nothing' forges_nothing '%s%n'
test_case 'an escape forges nothing' forges_nothing $'\e[2J\xff'
done_testing
