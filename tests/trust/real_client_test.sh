#!/bin/bash
# Proxies from the VOMS project's own encoder, so that ours is not the only one ever read.
# Targets are not among them: voms-proxy-fake 2.1 crashes on -target.
source "$TEST_SRCDIR/tests/harness/lib.sh"

set_up() { make_site; }

permitted() {
    run voms-map check --json proxy.pem
    assert_json .account "$1"
    assert_json '.fqans | join(",")' "$2"
    assert_json .dn '/DC=org/DC=example/CN=Test User 1'
}

denied() {
    run voms-map check --json proxy.pem
    assert_json .reason "$1"
}

# delegate COUNT: replaces proxy.pem with a proxy of it, as a service that it was handed to would.
delegate() {
    cp proxy.pem "$SITE/pki/real.pem"
    cp proxy.pem "$SITE/pki/real.key"
    printf user >"$SITE/pki/real.signer"
    make_proxy proxy.pem user=real acs=0 "proxies=$1"
}

holder_by_subject() {
    real_proxy proxy.pem /atlas/Role=production/Capability=NULL -fqan /atlas/Role=NULL/Capability=NULL
    permitted atlasprd001 /atlas/Role=production,/atlas
}

holder_by_issuer() {
    real_proxy proxy.pem /atlas/higgs -fqan /atlas -newformat
    permitted atlas001 /atlas/higgs,/atlas
}

generic_attributes() {
    real_proxy proxy.pem /atlas -ga 'nickname=tester' -ga 'shift=night'
    permitted atlas001 /atlas
    assert_json '[.tags[] | .name + "=" + .value] | join(",")' nickname=tester,shift=night
}

delegated_twice() {
    real_proxy proxy.pem /atlas -path-length 2
    delegate 2
    permitted atlas001 /atlas
}

path_length() {
    real_proxy proxy.pem /atlas -path-length 1
    delegate 1
    permitted atlas001 /atlas
    real_proxy proxy.pem /atlas -path-length 1
    delegate 2
    denied proxy-invalid
}

non_repudiation() {
    real_proxy proxy.pem /atlas -keyusage digitalSignature,nonRepudiation,keyEncipherment
    permitted atlas001 /atlas
}

limited_proxy() {
    real_proxy proxy.pem /atlas -limited
    denied proxy-restricted
    echo 'limited_proxy_services = {"*"}' >>"$CONF"
    permitted atlas001 /atlas
}

# of_version VERSION: 2 is a legacy proxy, 3 one of a draft, 4 one of RFC 3820.
of_version() {
    voms-proxy-fake -q -proxyver "$1" -cert "$SITE/pki/user.pem" -key "$SITE/pki/user.key" \
        -hostcert "$SITE/pki/voms.pem" -hostkey "$SITE/pki/voms.key" -voms atlas \
        -uri voms.example.org:15000 -fqan /atlas -out proxy.pem
}

older_kinds_of_proxy() {
    of_version 2
    denied proxy-invalid
    of_version 3
    denied proxy-invalid
    of_version 4
    permitted atlas001 /atlas
}

expired_attributes() {
    real_proxy proxy.pem /atlas -vomslife 3 -pastac 2:00
    permitted atlas001 /atlas
    real_proxy proxy.pem /atlas -vomslife 1 -pastac 2:00
    denied ac-expired
}

another_vos_fqan() {
    real_proxy proxy.pem /atlas -fqan /cms/Role=production
    denied ac-invalid
}

server_under_a_sub_ca() {
    make_site subca=yes voms.signer=subca
    real_proxy proxy.pem /atlas
    permitted atlas001 /atlas
}

# The other way round: what the factory makes is what the VOMS project's tools expect.
the_factory_writes_real_attributes() {
    make_proxy proxy.pem fqan=/atlas/higgs ac.tag=nickname,tester,/atlas ac2.vo=cms
    X509_CERT_DIR=$SITE/certificates X509_VOMS_DIR=$SITE/vomsdir run voms-proxy-info -all \
        -file proxy.pem
    assert_status 0
    assert_equal "$stderr" ''
    assert_stdout 'attribute : /atlas/higgs'
    assert_stdout 'attribute : nickname = tester (/atlas)'
    assert_stdout 'attribute : /cms/Role=NULL/Capability=NULL'
}

test_cases holder_by_subject holder_by_issuer generic_attributes delegated_twice \
    path_length non_repudiation limited_proxy older_kinds_of_proxy expired_attributes \
    another_vos_fqan server_under_a_sub_ca the_factory_writes_real_attributes
done_testing
