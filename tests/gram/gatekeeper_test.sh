#!/bin/bash
# The callout in the real GRAM gatekeeper, which runs a service as the account that its client names.
source "$TEST_SRCDIR/tests/harness/lib.sh"

export X509_USER_PROXY=$SITE/proxy.pem X509_CERT_DIR=$SITE/certificates

set_up() {
    make_site
    cp "$TEST_SRCDIR/etc/gsi-authz.conf" "$SITE"
    : >gatekeeper.log
}

# ping SERVICE[@ACCOUNT]: the gatekeeper maps the user, and logs the account that it would use.
ping() { run globusrun -a -r "localhost:$port/$1"; }

runs_as() {
    ping "$1"
    assert_status 0
    assert_audit decision=permit "account=$2"
    assert_contains "$(<gatekeeper.log)" "Authorized as local user: $2"
}

# refused REASON SERVICE [FIELD]...
refused() {
    make_proxy "$X509_USER_PROXY" "${@:3}"
    ping "$2"
    assert_audit decision=deny "reason=$1"
    assert_lacks "$(<gatekeeper.log)" 'Authorized as'
    assert_equal "$(lease_count)" 0
}

mkdir services
for service in jobmanager file ssh; do
    echo 'stderr_log,local_cred - /bin/true true' >"services/$service"
done
set_up
port=$(free_port)
"${PRELOAD[@]}" env -u X509_USER_PROXY globus-gatekeeper -debug -launch_method fork_and_wait \
    -p "$port" -l "$PWD/gatekeeper.log" -grid_services "$PWD/services" -x509_cert_dir "$X509_CERT_DIR" \
    -x509_user_cert "$SITE/pki/host.pem" -x509_user_key "$SITE/pki/host.key" >>gatekeeper.log 2>&1 &
wait_for grep -qi ":$(printf %04x "$port") " /proc/net/tcp{,6}

test_case 'with no name' runs_as jobmanager atlas001
test_case "with the user's own" runs_as jobmanager@atlas001 atlas001
for service in jobmanager file ssh; do
    test_case "$service is not run as the front account" refused wrong-account "$service@grid"
done
test_case 'a service may be called file' runs_as file atlas001
done_testing
