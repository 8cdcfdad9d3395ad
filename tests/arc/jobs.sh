#!/bin/bash
# Jobs in the real ARC CE, with the lines of etc/arc.conf and a rule behind them that maps anyone.
source "$TEST_SRCDIR/tests/harness/lib.sh"

ORG=/DC=org/DC=example
port=$(free_port)

start_arc() {
    dpkg-deb -x "$TEST_BUILDDIR"/arc/nordugrid-arc-arex_*.deb arex
    cp -a arex/usr/. /usr
    # It would ask a public time server.
    ln -sf /bin/true /usr/lib/arc/arc-config-check
    # ARC itself listens on every address, of which the sandbox has loopback alone.
    cat - "$TEST_SRCDIR/etc/arc.conf" >/etc/arc.conf <<END
[common]
hostname = localhost
x509_host_cert = $SITE/pki/host.pem
x509_host_key = $SITE/pki/host.key
END
    sed -i '/^\[mapping/a policy_on_nomap = continue' /etc/arc.conf
    cat >>/etc/arc.conf <<END
map_to_user = everyone admin:admin
[lrms]
lrms = fork
[arex]
controldir = /var/tmp/control
sessiondir = /var/tmp/sessions
[arex/ws]
wsurl = https://localhost:$port/arex
[arex/ws/jobs]
[infosys]
[infosys/glue2]
[infosys/cluster]
[queue:fork]
END
    mkdir -p /var/tmp/control/{accepting,processing,finished,restarting,logs,delegations} /var/log/arc
    mkdir -m 1777 /var/tmp/sessions
    /usr/share/arc/arc-arex-ws-start
    wait_for port_is_open "$port"
}

# submit NAME [FIELD]...: sets $owner to the account whose session folder the job got, or to ''.
submit() {
    make_proxy proxy.pem "dn=$ORG/CN=$1" "${@:2}"
    find /var/tmp/sessions -mindepth 1 -delete
    run curl -sS --noproxy '*' --capath "$SITE/certificates" --cert proxy.pem \
        -H 'Content-Type: application/rsl' --data-binary '&(executable="/bin/true")' \
        "https://localhost:$port/arex/rest/1.0/jobs?action=new"
    owner=$(find /var/tmp/sessions -mindepth 1 -maxdepth 1 -type d -printf '%u:%g')
}

a_mapped_user_gets_a_pool_account() {
    submit Mapped fqan=/atlas/Role=production
    assert_equal "$owner" atlasprd001:atlasprd
    assert_audit decision=permit account=atlasprd001 service=arc
}

a_user_with_no_rule_goes_on_to_the_next() {
    submit Stranger fqan=/cms
    assert_equal "$owner" admin:admin
    assert_audit decision=deny reason=no-mapping
}

a_banned_user_does_not() {
    echo "\"$ORG/CN=Stranger\"" >"$SITE/ban-mapfile"
    submit Stranger fqan=/cms
    assert_equal "$owner" ''
    assert_contains "$(audit_lines)" 'decision=deny reason=banned'
    assert_lacks "$(audit_lines)" permit
}

a_name_stays_one_argument() {
    submit "O'Test -h \$(id) %P"
    assert_equal "$owner" atlas001:atlas
}

make_site
start_arc
test_cases a_mapped_user_gets_a_pool_account a_user_with_no_rule_goes_on_to_the_next \
    a_banned_user_does_not a_name_stays_one_argument
done_testing
