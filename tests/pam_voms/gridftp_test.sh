#!/bin/bash
# The callout in a real globus-gridftp-server, set up from the snippets in etc/.
source "$TEST_SRCDIR/tests/harness/lib.sh"

export X509_USER_PROXY=$SITE/proxy.pem X509_CERT_DIR=$SITE/certificates

set_up() {
    make_site
    cp "$TEST_SRCDIR/etc/gsi-authz.conf" "$SITE"
    rm -rf incoming
    mkdir -m 1777 incoming
}

# upload [ACCOUNT]
upload() { run globus-url-copy file:///etc/hosts "gsiftp://${1:+$1@}localhost:$port$PWD/incoming/file"; }

# lands_in PATTERN [FIELD]...
lands_in() {
    local owner
    make_proxy "$X509_USER_PROXY" "${@:2}"
    upload
    assert_status 0
    cmp /etc/hosts incoming/file
    owner=$(stat -c %U incoming/file)
    assert_matches "$owner" "^$1\$"
    assert_audit decision=permit "account=$owner" service=file
}

# assert_turned_away REASON
assert_turned_away() {
    assert_status 1
    assert_stderr "pam_voms: $1: "
    assert_audit decision=deny "reason=$1" service=file
    assert_equal "$(ls incoming)" ''
    assert_equal "$(lease_count)" 0
}

real_attributes_pick_the_pool() {
    real_proxy "$X509_USER_PROXY" /atlas/Role=production
    upload
    assert_matches "$(stat -c %U incoming/file)" '^atlasprd0[0-9]{2}$'
}

own_name_and_the_front_account_are_taken() {
    local owner
    upload grid
    owner=$(stat -c %U incoming/file)
    assert_matches "$owner" '^atlas0[0-9]{2}$'
    rm incoming/file
    upload "$owner"
    assert_equal "$(stat -c %U incoming/file)" "$owner"
}

wrong_name_is_refused() {
    upload "$1"
    assert_turned_away wrong-account
}

# denied REASON FIELD...
denied() {
    make_proxy "$X509_USER_PROXY" "${@:2}"
    upload
    assert_turned_away "$1"
}

ban_beats_the_grid_mapfile() {
    echo '"/DC=org/DC=example/CN=Test User 1" cmsprod' | tee "$SITE"/{ban,grid}-mapfile >/dev/null
    denied banned
}

limited_proxy_can_be_refused_here_too() {
    echo 'limited_proxy_services = {}' >>"$CONF"
    denied proxy-restricted proxy.policy=limited
}

set_up
port=$(free_port)
"${PRELOAD[@]}" env -u X509_USER_PROXY \
    X509_USER_CERT="$SITE/pki/host.pem" X509_USER_KEY="$SITE/pki/host.key" \
    globus-gridftp-server -c "$TEST_SRCDIR/etc/gridftp/gridftp.conf" -disable-usage-stats \
    -hostname 127.0.0.1 -port "$port" >server.log 2>&1 &
wait_for port_is_open "$port"

test_case 'the file belongs to the pool account' lands_in 'atlas0[0-9]{2}'
test_case 'a role picks its pool' lands_in 'atlasprd0[0-9]{2}' fqan=/atlas/Role=production
test_case 'or a fixed account' lands_in cmsprod fqan=/cms/Role=production
test_case 'a limited proxy is taken' lands_in 'atlas0[0-9]{2}' proxy.policy=limited
for name in atlasprd001 cmsprod admin root; do
    test_case "the name $name is refused" wrong_name_is_refused "$name"
done
test_case 'the client hears of old attributes' denied ac-expired ac.not_before=-12h ac.not_after=-3h
test_case 'and of no rule' denied no-mapping fqan=/cms
test_cases real_attributes_pick_the_pool own_name_and_the_front_account_are_taken \
    ban_beats_the_grid_mapfile limited_proxy_can_be_refused_here_too
done_testing
