#!/bin/bash
# voms-map info, and the authentication context wherever it is shown.
source "$TEST_SRCDIR/tests/harness/lib.sh"

user='/DC=org/DC=example/CN=Test User 1'
saci=http://id.elegnamnden.se/auth-cont/1.0/saci

set_up() { make_site conf.profile=enforce; }

# context_field XML: the factory's field for a user's certificate with this SAML context.
context_field() {
    printf '%s\n' 'asn1 = SEQUENCE:all' '[all]' 'one = SEQUENCE:one' '[one]' "type = UTF8:$saci" \
        "info = UTF8:\"$1\"" >context.cnf
    openssl asn1parse -genconf context.cnf -noout -out context.der
    echo "user.ext.1.2.752.201.5.1=DER:$(od -An -v -tx1 context.der | tr -d ' \n')"
}

# login_at PROVIDER
login_at() {
    context_field "<SAMLAuthContext xmlns='$saci' xmlns:s='urn:oasis:names:tc:SAML:2.0:assertion'>$(
        printf %s "<AuthContextInfo IdentityProvider='$1' AuthnContextClassRef='urn:loa3' " \
            "AuthenticationInstant='2024-01-01T01:00:00+01:00'/><IdAttributes>" \
            "<AttributeMapping Type='rdn' Ref='2.5.4.3'><s:Attribute Name='urn:role'>" \
            '<s:AttributeValue>staff</s:AttributeValue></s:Attribute></AttributeMapping>' \
            '</IdAttributes>'
    )</SAMLAuthContext>"
}

json_has_every_part() {
    make_proxy p.pem fqan=/atlas/Role=production/Capability=NULL fqan=/atlas/Role=NULL \
        ac.tag=nickname,tu1,/atlas ac.target=ce.example.org ac2.fqan=/cms user.serial=0x1f04 \
        proxy.not_after=400101000000Z
    run voms-map info --json p.pem
    assert_status 0
    assert_json .dn "$user"
    assert_json .issuer '/DC=org/DC=example/CN=Test CA'
    assert_json '[.vo, .fqan, .reason, .auth_context]' '["atlas","/atlas/Role=production",null,null]'
    assert_json .fqans '["/atlas/Role=production","/atlas","/cms"]'
    assert_json '.tags[0] | [.name, .value, .qualifier]' '["nickname","tu1","/atlas"]'
    assert_json .private_key present
    assert_json '[.certificates[].type]' '["proxy","end entity"]'
    assert_json '.certificates[0].not_after' 2040-01-01T00:00:00Z
    assert_json '.certificates[1] | [.serial, .key, .signature]' '["1f04","RSA 2048","RSA-SHA256"]'
    assert_json '.certificates[1].extensions[0]' 'basicConstraints (critical): CA:FALSE'
    assert_json '[.acs[].vo]' '["atlas","cms"]'
    assert_json '.acs[0] | [.host, .holder_serial, .targets[0]]' \
        '["voms.example.org","1f04","ce.example.org"]'
    assert_json '.acs[0].signer_chain[0]' /DC=org/DC=example/CN=voms.example.org
}

text_starts_with_a_summary() {
    make_proxy p.pem fqan=/atlas/higgs ac.not_before=-9h ac.not_after=-3h
    run voms-map info - <p.pem
    assert_status 0
    assert_matches "${stdout%%$'\n\n'*}" "dn +$user.*fqans +/atlas/higgs.*lifetime +expired 3 h ago"
    assert_stdout 'Certificate 2: end entity'
    assert_lacks "$stdout" "$(sed -n '/PRIVATE KEY/{n;p;q}' p.pem)"
}

needs_no_site_and_no_trust() {
    make_proxy p.pem ac.signature=forged user.signature=forged
    rm -r "${SITE:?}"/*
    echo nonsense >"$CONF"
    run voms-map info --json p.pem
    assert_status 0
    assert_json .fqan /atlas
    assert_no_audit
}

reads_a_real_proxy() {
    real_proxy p.pem /atlas/Role=production/Capability=NULL
    run voms-map info --json p.pem
    assert_json '[.dn, .fqan, .acs[0].fault]' "[\"$user\",\"/atlas/Role=production\",null]"
}

older_acs_are_shown_but_do_not_count() {
    make_proxy p.pem proxies=3 ac.in=1 ac.fqan=/cms ac2.in=2 ac2.fqan=/atlas
    run voms-map info --json p.pem
    assert_json .fqans '["/atlas"]'
    assert_json '[.acs[] | [.certificate, .vo, .counts]]' '[[2,"atlas",true],[3,"cms",false]]'
    run voms-map info p.pem
    assert_stdout 'in certificate 3 (ignored'
}

# names_the_kind FIELD KIND
names_the_kind() {
    make_proxy p.pem "$1"
    run voms-map info --json p.pem
    assert_json '[.certificates[0].type, .dn]' "[\"$2\",\"$user\"]"
}

reads_a_bare_certificate() {
    openssl x509 -in "$SITE/pki/ca.pem" -outform der -out ca.der
    run voms-map info --json ca.der
    assert_status 0
    assert_json '[.certificates[0].type, .private_key, .vo, .fqans, .acs]' '["CA","absent",null,[],[]]'
}

a_lone_proxy_has_no_known_user() {
    make_proxy p.pem file.order=leaf
    run voms-map info --json p.pem
    assert_json '[.dn, .vo]' '[null,"atlas"]'
}

an_ac_that_would_be_denied_is_shown() {
    make_proxy p.pem ac.fqan=none ac.vo=atlas ac2.fqan='/cms/not valid'
    run voms-map info --json p.pem
    assert_status 0
    assert_json '[.vo, .fqans]' '["atlas",["/cms/not valid"]]'
}

# shows_the_rest FIELD REASON
shows_the_rest() {
    make_proxy p.pem "$1"
    run voms-map info --json p.pem
    assert_status 1
    assert_json '[.reason, .dn, (.problems | length)]' "[\"$2\",\"$user\",1]"
    run voms-map info p.pem
    assert_stdout "$user"
    assert_stderr "$2"
}

a_cut_file_shows_what_came_first() {
    head -n -5 "$SITE/proxy.pem" >p.pem
    run voms-map info --json p.pem
    assert_status 1
    assert_json '[.reason, .vo]' '["malformed","atlas"]'
}

no_certificate_is_an_error() {
    echo hello >p.pem
    run voms-map info p.pem
    assert_status 1
    assert_equal "$stdout" ''
    assert_stderr p.pem
    run voms-map info --json missing.pem
    assert_json .reason no-credential
    run voms-map info
    assert_status 2
}

strangers_bytes_stay_text() {
    local evil='\x1b[2J\r\xc2\x9b' option
    make_proxy p.pem "dn=/CN=$evil" "fqan=/atlas/$evil" "ac.tag=$evil,$evil,$evil" \
        "ac.target=$evil" "ac.host=$evil" user.ext.nsComment=DER:16031b0007 \
        "$(login_at $'\xc2\x9b&#13;')"
    for option in --json --; do
        run voms-map info "$option" p.pem
        assert_stdout '[2J'
        assert_equal "$(LC_ALL=C tr -d ' -~\n' <<<"$stdout$stderr")" ''
    done
}

the_context_is_shown() {
    local verb
    make_proxy p.pem "$(login_at https://idp.example.org/)"
    for verb in info check map; do
        run voms-map "$verb" --json p.pem
        assert_status 0
        assert_json '.auth_context | [.identity_provider, .class_ref, .instant, .critical]' \
            '["https://idp.example.org/","urn:loa3","2024-01-01T00:00:00Z",false]'
        assert_json '.auth_context.attributes[0] | [.name, .values]' '["urn:role",["staff"]]'
    done
    run voms-map info p.pem
    assert_stdout 'urn:role = staff'
}

the_context_is_audited_as_text() {
    make_proxy p.pem "$(login_at 'urn:idp&quot; uid=0&#10;')"
    run voms-map map p.pem
    assert_audit decision=permit 'identity_provider="urn:idp\" uid=0\x0A"' 'class_ref="urn:loa3"'
}

test_cases json_has_every_part text_starts_with_a_summary needs_no_site_and_no_trust \
    reads_a_real_proxy older_acs_are_shown_but_do_not_count reads_a_bare_certificate \
    a_lone_proxy_has_no_known_user an_ac_that_would_be_denied_is_shown \
    a_cut_file_shows_what_came_first no_certificate_is_an_error strangers_bytes_stay_text \
    the_context_is_shown the_context_is_audited_as_text
test_case 'a limited proxy' names_the_kind proxy.policy=limited 'limited proxy'
test_case 'an independent proxy' names_the_kind proxy.policy=independent 'independent proxy'
test_case 'an unknown policy' names_the_kind proxy.policy=1.2.3 'restricted proxy'
test_case 'a legacy proxy' names_the_kind proxy.legacy=yes 'legacy proxy'
test_case 'damaged ACs' shows_the_rest ac.der.serial=0500 malformed
test_case 'a damaged context' shows_the_rest user.ext.1.2.752.201.5.1=DER:3000 auth-context
done_testing
