#!/bin/bash
# LSC files in the layouts that sites ship get the same verdict from us and from the real LCMAPS.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lcmaps/lcmaps.sh"

ORG=/DC=org/DC=example
SERVER=$ORG/CN=voms.example.org CA="$ORG/CN=Test CA" SUBCA="$ORG/CN=Test Sub-CA"

# site_with [FIELD=VALUE]...
site_with() {
    make_site pool.atlas=1 fqan=/atlas/Role=NULL/Capability=NULL "$@"
    echo '"/atlas/*" atlas' >"$SITE/groupmapfile"
    shared_site
}

write_lsc() { printf '%s\n' "$@" >"$SITE/vomsdir/atlas/voms.example.org.lsc"; }

both_permit() {
    assert_equal "$(theirs "$SITE/proxy.pem")" 'atlas001 atlas -'
    assert_equal "$(ours "$SITE/proxy.pem")" 'atlas001 atlas -'
}

both_deny() {
    assert_equal "$(theirs "$SITE/proxy.pem")" denied
    run voms-map check --json "$SITE/proxy.pem"
    assert_json .reason ac-untrusted
}

an_lsc_file_takes_precedence() {
    site_with
    cp "$SITE/pki/voms.pem" "$SITE/vomsdir/atlas/voms.example.org.pem"
    write_lsc "$ORG/CN=successor.example.org" "$CA"
    both_deny
    rm "$SITE"/vomsdir/atlas/*.lsc
    both_permit
}

a_second_pair_needs_no_separator() {
    site_with
    write_lsc "$SERVER" "$CA" /DC=org/DC=next/CN=voms.example.org '/DC=org/DC=next/CN=Next CA'
    both_permit
}

three_lines_name_each_issuer() {
    site_with subca=yes user.signer=ca voms.signer=subca ac.certs=voms
    write_lsc "$SERVER" "$SUBCA" "$CA"
    both_permit
    write_lsc "$SERVER" "$CA" "$SUBCA"
    both_deny
}

test_cases an_lsc_file_takes_precedence a_second_pair_needs_no_separator three_lines_name_each_issuer
done_testing
