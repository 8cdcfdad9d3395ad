#!/bin/bash
# Delegation from end to end: the proxy that a session gets, who can read it, and when it goes.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/pam_voms/sshd.sh"

export X509_USER_PROXY=$SITE/proxy.pem
PROXIES=/run/pam_voms/proxies

set_up() {
    make_site
    sshd_stack
    rm -rf ~/.cache ~/.ssh /home/*/.cache "$PROXIES" /tmp/test/shared
    mkdir -m 777 shared
    mkdir ~/.ssh
}

# delegate [OPTION]...: sets $file to the session's X509_USER_PROXY.
delegate() {
    run voms-ssh --delegate "$@" gate printenv X509_USER_PROXY
    assert_matches "$stdout$stderr" "^$PROXIES/[0-9]+/x509up_[0-9a-f_]+\$"
    file=$stdout
}

proxies() { find /run/pam_voms -name 'x509up_*' | wc -l; }
field() { openssl x509 -in "$1" -noout "${@:2}"; }

# is_one_step_down [FIELD]...
is_one_step_down() {
    local account
    make_proxy "$X509_USER_PROXY" "$@"
    delegate
    assert_matches "$(audit_lines | wc -l) $(syslog_lines)" '^2 .* event=delegate account=atlas0.* limited=no'
    account=$(lease)
    assert_equal "$(stat -c '%U %a' "$file" "${file%/*}" | paste -sd ' ')" "$account 600 root 711"
    openssl verify -allow_proxy_certs -CApath "$SITE/certificates" -untrusted "$file" "$file" >/dev/null
    assert_equal "$(field "$file" -issuer_hash)" "$(field "$X509_USER_PROXY" -subject_hash)"
    assert_equal "$(field "$file" -enddate)" "$(field "$X509_USER_PROXY" -enddate)"
    assert_contains "$(field "$file" -ext proxyCertInfo)" 'Inherit all'
    assert_equal "$(openssl pkey -in "$file" -pubout)" "$(field "$file" -pubkey)"
    assert_lacks "$(field "$file" -pubkey)" "$(field "$X509_USER_PROXY" -pubkey)"
    assert_equal "$(grep -c 'BEGIN.*PRIVATE KEY' "$file") $(find "$PROXIES" -name 'key_*')" '1 '
}

only_when_asked() {
    delegate
    run voms-ssh gate 'printenv X509_USER_PROXY VOMS_VO'
    assert_equal "$stdout" atlas
}

no_one_else_reads_or_plants() {
    delegate
    run as_user admin cat "$file"
    assert_stderr 'Permission denied'
    run as_user "$(lease)" touch "$file.planted"
    assert_stderr 'Permission denied'
    chmod 666 "$file"
    delegate
    assert_equal "$(stat -c %a "$file")" 600
}

open_folder_is_refused() {
    install -d -m 777 "$PROXIES"
    is_refused 'site-error'
    assert_matches "$(syslog_lines)" 'event=delegate-refused .*root alone'
}

grid_tools_take_it() {
    real_proxy "$X509_USER_PROXY" /atlas -path-length 2
    # shellcheck disable=SC2016
    run voms-ssh --delegate gate 'voms-proxy-info -type -fqan; voms-ssh --delegate gate "printenv VOMS_VO"'
    assert_matches "$stdout" $'RFC.*\n/atlas.*\natlas$'
}

gridftp_takes_it() {
    local port
    port=$(free_port)
    cp "$TEST_SRCDIR/etc/gsi-authz.conf" "$SITE"
    install -m 644 "$SITE/pki/host.pem" "$SITE/hostcert.pem"
    install -m 600 "$SITE/pki/host.key" "$SITE/hostkey.pem"
    "${PRELOAD[@]}" globus-gridftp-server -c "$TEST_SRCDIR/etc/gridftp/gridftp.conf" \
        -disable-usage-stats -hostname 127.0.0.1 -port "$port" >/dev/null 2>&1 &
    wait_for port_is_open "$port"
    voms-ssh --delegate gate globus-url-copy file:///etc/hosts "gsiftp://localhost:$port$PWD/shared/to"
    assert_equal "$(stat -c %G shared/to)" atlas
}

limited_proxy_opens_no_shell() {
    delegate --delegate=limited
    assert_contains "$(field "$file" -ext proxyCertInfo)" 1.3.6.1.4.1.3536.1.1.1.9
    run voms-ssh --delegate=limited gate voms-ssh gate true
    assert_stderr 'voms-ssh: proxy-restricted: '
}

limited_parent_gives_a_limited_proxy() {
    echo 'limited_proxy_services = {sshd}' >>"$CONF"
    make_proxy "$X509_USER_PROXY" proxy.policy=limited
    delegate
    assert_contains "$(field "$file" -ext proxyCertInfo)" 1.3.6.1.4.1.3536.1.1.1.9
}

# is_refused WORDS [COMMAND]...
is_refused() {
    "${@:2}"
    run voms-ssh --delegate gate echo RAN
    assert_status 255
    assert_equal "$stdout" ''
    assert_matches "$stderr" "^voms-ssh: cannot delegate: .*$1"
    assert_equal "$(proxies)" 0
}

as_robot_in() {
    echo "\"/DC=org/DC=example/CN=Test Robot\" $1" >"$SITE/grid-mapfile"
    make_proxy "$X509_USER_PROXY" 'dn=/DC=org/DC=example/CN=Test Robot' acs=0
}

as_robot_where_an_fqan_leads() {
    as_robot_in admin
    echo '"/cms" admin' >>"$SITE/voms-mapfile"
}

as_robot_in_voms_only() {
    as_robot_in cmsprod
    sed -i /cmsprod/d "$SITE/voms-mapfile"
}

personal_account_takes_one() {
    as_robot_in admin
    delegate
    assert_equal "$(stat -c %U "$file")" admin
}

# The session stays open while the proxy is renewed.
renewal_reaches_an_open_session() {
    local pid
    mkfifo -m 666 shared/go
    make_proxy "$X509_USER_PROXY" proxy.not_after=+1h
    voms-ssh --delegate "$@" gate "touch $PWD/shared/open; cat $PWD/shared/go
        openssl x509 -in \$X509_USER_PROXY -noout -enddate" >shared/end &
    pid=$!
    wait_for test -e shared/open
    make_proxy "$X509_USER_PROXY" proxy.not_after=+9h proxy.key=rsa2048:renewed
    delegate "$@"
    : >shared/go
    wait "$pid"
    assert_equal "$(<shared/end)" "$(field "$X509_USER_PROXY" -enddate)"
}

another_role_leaves_it_alone() {
    local first
    delegate
    first=$file
    make_proxy "$X509_USER_PROXY" fqan=/atlas fqan=/atlas/higgs
    delegate
    assert_equal "${first%/*} $(proxies)" "${file%/*} 2"
}

# is_removed_by COMMAND...
is_removed_by() {
    delegate
    assert_equal "$(proxies)" 1
    "$@" >/dev/null
    assert_equal "$(find "$PROXIES" -type f)" ''
}

current_proxy_stays() {
    delegate
    voms-map enforce >/dev/null
    voms-ssh gate true
    assert_equal "$(proxies)" 1
}

release() { voms-map release --force "$(stat -c %U "$file")"; }

expiry_and() {
    make_proxy expired.pem proxy.not_before=-12h proxy.not_after=-3h
    tee "${file%/*}"/* <expired.pem
    "$@"
}

# Another node, which cannot reach this one's files, gives $account to the owner of other.pem.
lease_moves() {
    account=$(stat -c %U "$file")
    rm "$SITE"/gridmapdir/%*
    find "$SITE/gridmapdir" -name 'atlas0*' ! -name "$account" -delete
    make_proxy other.pem 'dn=/DC=org/DC=example/CN=Test User 2'
    unshare --mount sh -ec 'mount -t tmpfs tmpfs /run/pam_voms; mount -t tmpfs tmpfs /var/lib/pam_voms
        voms-map map other.pem'
}

next_holder_waits_for_enforce() {
    lease_moves
    X509_USER_PROXY=other.pem run voms-ssh gate true
    assert_stderr 'voms-ssh: account-refused: this host has not yet cleaned your account'
    voms-map enforce
    assert_equal "$(X509_USER_PROXY=other.pem voms-ssh gate whoami)" "$account"
}

# A node that does not remember the last holder lets the next one in at once.
next_holder_logs_in() {
    lease_moves
    rm -r /var/lib/pam_voms/holders
    assert_equal "$(X509_USER_PROXY=other.pem voms-ssh gate whoami)" "$account"
}

overfilled_proxy_is_removed() {
    delegate
    truncate -s 2M "$file"
    voms-map enforce >/dev/null
    assert_equal "$(proxies)" 0
}

jump_host_gets_none() {
    voms-ssh --ssh-config --delegate '*' >~/.ssh/config
    delegate "$@"
    assert_equal "$(syslog_lines | grep -c 'event=delegate ')" 1
}

plain_ssh_delegates() {
    local pids=() job
    voms-ssh --ssh-config --delegate=limited gate >~/.ssh/config
    # shellcheck disable=SC2016
    for job in 1 2 3; do
        ssh gate 'openssl x509 -in $X509_USER_PROXY -noout -ext proxyCertInfo' >"shared/$job" 2>&1 &
        pids+=($!)
    done
    wait "${pids[@]}"
    assert_equal "$(cat shared/? | grep -c 1.3.6.1.4.1.3536.1.1.1.9)" 3
}

plain_ssh_goes_on_in_a_shared_account() {
    voms-ssh --ssh-config --delegate gate >~/.ssh/config
    make_proxy "$X509_USER_PROXY" fqan=/cms/Role=production
    run ssh gate printenv X509_USER_PROXY VOMS_VO
    assert_equal "$stdout" cms
    assert_stderr 'the account cmsprod is shared'
}

# A session module that is not ours prints the answer.
server_offers() {
    printf 'pam_voms: your account is atlas001\n%s\n' "$1" >shared/answer
    sed -i "1i session requisite pam_echo.so file=$PWD/shared/answer\nsession requisite pam_deny.so" \
        /etc/pam.d/sshd
}

# brought_by_hand REASON FIELD...: a certificate that voms-ssh would not make.
brought_by_hand() {
    make_proxy longer.pem proxies=2 "${@:2}"
    sed '/^-----END CERTIFICATE/q' longer.pem >new.pem
    sed '1,/^-----END.*PRIVATE KEY/d' longer.pem >parent.pem
    make_proxy own # the factory gives every first proxy the same key
    ssh-keygen -y -f own >own.pub
    ssh-keygen -q -s own -I test -n voms-proxy \
        -O "extension:x509-chain@pam_voms=$(chain_base64 parent.pem)" \
        -O "extension:x509-delegated@pam_voms=$(chain_base64 new.pem)" own.pub
    run ssh -i own "$(lease)@gate" echo RAN
    assert_status 254
    assert_matches "$stdout" "^pam_voms: cannot delegate: $1: "
    assert_equal "$(proxies)" 0
}

start_sshd
for fields in proxy.path_length=1 proxy.key={P-256,ed25519}; do
    test_case "one step down, with $fields" is_one_step_down "$fields"
done
test_cases only_when_asked no_one_else_reads_or_plants open_folder_is_refused grid_tools_take_it \
    gridftp_takes_it limited_proxy_opens_no_shell limited_parent_gives_a_limited_proxy \
    personal_account_takes_one renewal_reaches_an_open_session another_role_leaves_it_alone \
    current_proxy_stays overfilled_proxy_is_removed \
    plain_ssh_delegates plain_ssh_goes_on_in_a_shared_account
test_case 'renewal over a shared connection' renewal_reaches_an_open_session \
    -o ControlMaster=auto -o "ControlPath=$PWD/shared/socket"
test_case 'a jump host gets none' jump_host_gets_none -J gate
test_case 'nor one in a ProxyCommand' jump_host_gets_none -o "ProxyCommand=ssh -W %h:%p gate"
test_case 'an account in voms-only is shared' is_refused 'cmsprod is shared' as_robot_in_voms_only
test_case 'so is one that an FQAN maps to' is_refused 'admin is shared' as_robot_where_an_fqan_leads
test_case 'a path length of 0' is_refused 'path length' \
    make_proxy "$X509_USER_PROXY" proxy.path_length=0
test_case 'a path length that is used up' is_refused 'path length' \
    make_proxy "$X509_USER_PROXY" proxy.path_length=1 proxies=2
test_case 'a server that offers no key' is_refused 'cannot take' server_offers ''
test_case 'a server that offers a certificate' is_refused 'not an RSA key' server_offers \
    "pam_voms: delegate to the key $(make_site && chain_base64 "$SITE/pki/host.pem")"
test_case 'a proxy for a key from elsewhere' brought_by_hand no-key-proof proxy2.not_after=+1h
test_case 'a proxy that outlives its parent' brought_by_hand proxy-invalid proxy2.not_after=+30d
test_case 'a forged proxy' brought_by_hand untrusted proxy2.signature=forged
test_case 'removed at a ban' is_removed_by voms-map ban --dn '/DC=org/DC=example/CN=Test User 1'
test_case 'removed at a release' is_removed_by release
test_case 'removed by enforce once expired' is_removed_by expiry_and voms-map enforce
test_case 'removed by a login once expired' is_removed_by expiry_and voms-ssh gate true
test_case "removed by the next holder's login" is_removed_by next_holder_logs_in
test_case 'removed by enforce for the next holder' is_removed_by next_holder_waits_for_enforce
done_testing
