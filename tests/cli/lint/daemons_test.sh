#!/bin/bash
# voms-map lint on the set-up of sshd and gsisshd, starting from the snippets in etc/.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/cli/lint/lint.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"

ETC=$TEST_SRCDIR/etc
STACK=/etc/pam.d/sshd
SSHD=/etc/ssh/sshd_config
SNIPPET=/etc/ssh/sshd_config.d/pam_voms.conf

set_up() {
    make_site
    rm -rf /etc/pam.d/{*sshd,common-*,voms} /etc/ssh/sshd_config.d /etc/gsissh
    mkdir -p /etc/ssh/sshd_config.d /etc/gsissh
    sed -i -E '/^grid:/ s|[^:]*$|/usr/sbin/nologin|' /etc/passwd
    echo 'session required pam_unix.so' >/etc/pam.d/common-session
    { grep -v '^#' "$ETC/sshd/pam"; printf '%s\n' '@include common-session'; } >"$STACK"
    printf '%s\n' 'Include sshd_config.d/*.conf' 'UsePAM no' >"$SSHD"
    cp "$ETC/sshd/sshd_config" "$SNIPPET"
    clean
}

# edited FILE SED_SCRIPT PART...
edited() {
    sed -i "$2" "$1"
    finds_only "${@:3}"
}

# harmless FILE SED_SCRIPT
harmless() {
    sed -i "$2" "$1"
    clean
}

test_case 'no session line' edited "$STACK" /^session/d "$STACK" 'session requisite pam_voms.so source=ssh'
test_case 'no account line' edited "$STACK" 's/^account/#&/' "$STACK" 'account requisite pam_voms.so'
test_case 'no auth line' edited "$STACK" /^auth/d "$STACK" 'auth optional pam_voms.so'
test_case 'optional session line' edited "$STACK" 3s/requisite/optional/ "$STACK:3:" 'stops no one'
test_case 'required auth line' edited "$STACK" s/optional/required/ "$STACK:1:" 'no password works'
test_case 'wrong source' edited "$STACK" '3s/ source=ssh//' "$STACK:3:" 'give it source=ssh'
test_case 'unknown option' edited "$STACK" '2s/$/ verbose/' "$STACK:2:" 'no option verbose'
test_case 'relative config' edited "$STACK" '2s/$/ config=a.conf/' "$STACK:2:" 'no option config=a.conf'
test_case 'empty proxy_only' edited "$STACK" '2s/$/ proxy_only=/' "$STACK:2:" 'no option proxy_only='
test_case 'after pam_env' edited "$STACK" '1isession required pam_env.so' "$STACK:4:" "pam_env.so ($STACK:1)"
test_case 'after common-session' edited "$STACK" '1i@include common-session' "$STACK:4:" common-session:1
test_case 'after a sufficient line' edited "$STACK" '1iaccount sufficient pam_unix.so' "$STACK:3:" 'end the stack'
test_case 'in a common file' edited /etc/pam.d/common-session 1ipassword\ required\ pam_voms.so \
    common-session:1: 'every service'
test_case 'control in brackets' harmless "$STACK" 's/requisite/[success=ok ignore=ignore default=die]/'
test_case 'module by path, continued' harmless "$STACK" "s|pam_voms.so|$TEST_PAM_MODULE \\\\\\n debug|"
test_case 'include of another type' harmless "$STACK" '1iaccount include common-session'
test_case 'stack that includes itself' harmless "$STACK" "\$a@include sshd"

test_case 'UsePAM no' edited "$SNIPPET" /^UsePAM/d "$SSHD:2:" 'set UsePAM yes'
test_case 'no keys command' edited "$SNIPPET" '/^AuthorizedKeysCommand /d' "$SSHD" 'ssh-keys %u %k'
test_case 'keys command without the key' edited "$SNIPPET" 's/ %k//' "$SNIPPET:" 'ssh-keys %u %k'
test_case 'earlier keys command' edited "$SSHD" '1iAuthorizedKeysCommand /bin/true' "at $SSHD:1" chain
test_case 'no keys user' edited "$SNIPPET" /^AuthorizedKeysCommandUser/d "$SNIPPET:" 'no user to run as'
test_case 'unknown keys user' edited "$SNIPPET" s/voms-keys/keys2/ "$SNIPPET:" 'keys2 does not exist'
test_case 'other spellings' harmless "$SNIPPET" 's/^UsePAM yes/\tusepam="yes" # why/'

test_case 'front account with a shell' edited /etc/passwd '/^grid:/ s|/usr/sbin/nologin|/bin/sh|' \
    'front account grid' 'usermod --shell'
test_case 'no front account' edited "$CONF" '1ifront_account = "door"' 'door does not exist'
test_case 'rule for the front account' edited "$SITE/grid-mapfile" '1i"/CN=a" grid' \
    grid-mapfile:1: 'is the front account'
test_case 'shared account outside the group' edited "$SITE/voms-mapfile" '1i"/lhcb" admin' \
    voms-mapfile:1: 'usermod -aG voms-only admin'
test_case 'personal account outside the group' harmless "$SITE/grid-mapfile" '1i"/CN=a" admin'
test_case 'group from proxy_only' edited "$STACK" 's/source=ssh/& proxy_only=atlas/' 'usermod -aG atlas cmsprod'
test_case 'primary group counts' harmless "$STACK" 's/source=ssh/& proxy_only=cms/'

unreadable() {
    chmod o-rwx "$1"
    finds_only "$1: the keys user voms-keys cannot read it"
    chgrp "$(id -g voms-keys)" "$1"
    clean
}

for path in "$CONF" "$SITE"/{certificates,vomsdir/atlas,gridmapdir,ban-mapfile}; do
    test_case "unreadable $path" unreadable "$path"
done

keys_command_needs_the_pam_lines() {
    sed -i /pam_voms/d "$STACK"
    finds "$STACK lacks a line" session
}

chained_keys_command() {
    install "$ETC/sshd/chained-keys" /usr/local/sbin/
    harmless "$SNIPPET" 's|/usr/bin/voms-map ssh-keys|/usr/local/sbin/chained-keys|'
    edited /usr/local/sbin/chained-keys /ssh-keys/d 'takes no proxy as a key'
}

lines_in_an_included_file() {
    mv "$STACK" /etc/pam.d/voms
    printf '%s include voms\n' auth account session >"$STACK"
    clean
    edited "$STACK" /^account/d "$STACK lacks a line"
}

host_without_our_daemons() {
    echo '"/lhcb" admin' >>"$SITE/voms-mapfile"
    chmod 600 "$SITE/ban-mapfile"
    finds 'keys user'
    rm "$SNIPPET"
    cp "$ETC/pam.d/voms-env" /etc/pam.d/voms
    harmless "$STACK" /pam_voms/d
}

daemon_of_another_configuration() {
    cp "$CONF" other.conf
    rm "$SNIPPET"
    harmless "$STACK" "s|source=ssh|& config=$PWD/other.conf|"
    run voms-map lint --config other.conf
    assert_stdout 'set UsePAM yes'
}

gsisshd() {
    cp "$ETC/gsisshd/pam" /etc/pam.d/gsisshd
    cp "$ETC/gsisshd/sshd_config" /etc/gsissh/
    finds_only gsi-authz.conf pam_voms_gsi_map
    cp "$ETC/gsi-authz.conf" "$SITE/"
    clean
    edited /etc/gsissh/sshd_config /^UsePAM/d /etc/gsissh/sshd_config 'set UsePAM yes'
}

GSISSHD=/etc/gsissh/sshd_config

# with_gsisshd LEVEL CODE SED_SCRIPT PART...: an edit to its settings draws that finding.
with_gsisshd() {
    cp "$ETC/gsisshd/pam" /etc/pam.d/gsisshd
    cp "$ETC/gsisshd/sshd_config" "$GSISSHD"
    cp "$ETC/gsi-authz.conf" "$SITE/"
    echo 'Match Address 192.0.2.0/24' >>"$GSISSHD"
    clean
    sed -i "$3" "$GSISSHD" "$SITE/gsi-authz.conf"
    draws_only "$1" "$2" "${@:4}"
}

test_case 'no change of user' with_gsisshd error gsi-user-change /^PermitPAM/d 'PermitPAMUserChange yes'
test_case 'Match Group' with_gsisshd error gsi-match 's/^Match.*/Match Group atlas/' "$GSISSHD:" atlas001
test_case 'Match User' with_gsisshd error gsi-match 's/^Match.*/& User cms*/' cmsprod ForceCommand
test_case 'Match for an admin' with_gsisshd warning gsi-match 's/^Match.*/Match User admin/'
test_case 'gsisshd admits no pool' with_gsisshd error sshd-not-admitted \
    '/^UsePAM/i AllowGroups voms-only atlas' 'the pool atlasprd'
test_case 'gsisshd with no GSI' with_gsisshd error sshd-methods '/^GSSAPI/ s/yes/no/'
test_case 'callout by a wrong path' with_gsisshd error gsi-callout 's|/.LIB|/opt|' 'not installed'
test_case 'misspelt callout' with_gsisshd error gsi-callout 's/gsi_map$/map/' 'will not call us'

two_daemons_cannot_share_a_stack() {
    cp "$ETC/gsi-authz.conf" "$SITE/"
    cp "$ETC/gsisshd/sshd_config" "$GSISSHD"
    cp "$ETC/gsisshd/pam" /etc/pam.d/gsisshd
    clean
    cat /etc/pam.d/gsisshd >>"$STACK"
    rm /etc/pam.d/gsisshd
    draws_only error pam-source "$STACK:" PAMServiceName
}

service_with_no_session_line_is_a_note() {
    cp "$ETC/pam.d/voms-env" /etc/pam.d/voms
    clean
    assert_lacks "$stdout" 'no session line'
    harmless /etc/pam.d/voms /^session/d
    assert_stdout 'note: /etc/pam.d/voms has no session line of ours'
}

gsisshd_is_asked_for_its_stack() {
    with_gsisshd error pam-line-missing '/^UsePAM/i PAMServiceName common-session' common-session
    printf '#!/bin/sh\necho pamservicename gsisshd\n' >/usr/sbin/gsisshd
    trap 'rm /usr/sbin/gsisshd' EXIT
    chmod 755 /usr/sbin/gsisshd
    clean
}

gridftp_host_with_a_stock_sshd() {
    cp "$ETC/gsi-authz.conf" "$SITE/"
    rm "$SNIPPET"
    echo 'UsePAM yes' >"$SSHD"
    clean
    printf '%s required pam_permit.so\n' account session >"$STACK"
    draws_only error planted-key "$STACK"
    echo 'AuthorizedKeysFile /etc/ssh/keys/%u' >>"$SSHD"
    clean
    sed -i /^AuthorizedKeysFile/d "$SSHD"
    echo 'DenyGroups atlas atlasprd' >>"$SSHD"
    draws_only error planted-key cmsprod
    echo 'DenyUsers cmsprod' >>"$SSHD"
    clean
}

sshd_that_was_not_reloaded() {
    echo $$ >/run/sshd.pid
    trap 'rm /run/sshd.pid' EXIT
    clean
    touch -d '1 hour ago' /run/sshd.pid
    draws_only warning sshd-not-reloaded "$SNIPPET"
}

stopped_sshd_is_still_asked() {
    rmdir /run/sshd
    edited "$SSHD" '1iRequiredRSASize 3072' "$SSHD:1:" 'lower it to 2048'
}

# subordinate FILE GOOD_RANGE BAD_RANGE
subordinate() {
    trap 'truncate -s 0 /etc/sub[ug]id' EXIT
    printf '%s\n' '# a remark' "admin:$2" >"$1"
    clean
    printf '%s\n' '# a remark' "admin:$3" >"$1"
    draws_only error pool-subid "$1:2: the range of admin" 'pool atlas,'
}

test_case 'pool in a subuid range' subordinate /etc/subuid 40001:1000 40002:1000
test_case 'pool in a subgid range' subordinate /etc/subgid 4101:10 4100:10

proxy_only_group_is_local() {
    cp /etc/group group.old
    trap 'cp group.old /etc/group' EXIT
    sed -i /^voms-only:/d /etc/group
    draws_only warning proxy-only-group voms-only
}

syslog_is_missed() {
    mv /dev/log /dev/log.away
    run voms-map lint --json
    mv /dev/log.away /dev/log
    assert_json '[.findings[].code]' '["no-syslog"]'
}

state_needs_its_folder() {
    rm -rf /var/lib/pam_voms
    touch /var/lib/pam_voms
    trap 'rm /var/lib/pam_voms' EXIT
    draws_only error state-folder /var/lib/pam_voms
}

state_needs_room() {
    mkdir -p /run/pam_voms
    mount -t tmpfs -o size=4k,mode=755 tmpfs /run/pam_voms
    trap 'umount /run/pam_voms' EXIT
    voms-map lint
    echo >/run/pam_voms/filler
    draws_only error state-folder /run/pam_voms
}

open_gridmapdir_is_a_note() {
    assert_stdout "note: $SITE/gridmapdir is open to every local user"
    chgrp "$(id -g voms-keys)" "$SITE/gridmapdir"
    chmod 750 "$SITE/gridmapdir"
    clean
    assert_lacks "$stdout" "$SITE/gridmapdir"
}

ordinary_user_is_told_what_was_not_checked() {
    run as_user admin voms-map lint
    assert_status 0
    assert_matches "$stdout" 'note: .* what voms-keys can read was not checked'
}

leases_in_postgresql() {
    STORE=postgresql store_site site
    cp site/pam_voms.conf "$CONF"
    clean
    sql main "UPDATE accounts SET name = account || ':atlasprd', leased = now(), last_use = now()
        WHERE account LIKE 'atlasprd%'"
    finds_only 'pool atlasprd is full'
    sql main 'UPDATE accounts SET name = NULL, leased = NULL, last_use = NULL'
    hostname localhost
    draws_only warning host-name
    hostname gate.example.org
    edited "$CONF" s/pam_voms_reader/stranger/ 'voms-keys cannot read the leases'
}

test_cases keys_command_needs_the_pam_lines chained_keys_command lines_in_an_included_file \
    host_without_our_daemons daemon_of_another_configuration gsisshd \
    gsisshd_is_asked_for_its_stack gridftp_host_with_a_stock_sshd sshd_that_was_not_reloaded \
    stopped_sshd_is_still_asked proxy_only_group_is_local syslog_is_missed state_needs_its_folder \
    state_needs_room \
    open_gridmapdir_is_a_note two_daemons_cannot_share_a_stack \
    service_with_no_session_line_is_a_note \
    ordinary_user_is_told_what_was_not_checked leases_in_postgresql
done_testing
