#!/bin/bash
# The vo-ca-ap, .info and map files of the Argus PEP server are read as Argus reads them.
source "$TEST_SRCDIR/tests/harness/lib.sh"
data=$1/argus

MICS='/C=JP/O=NII/OU=HPCI/CN=HPCI CA'
IOTA='/DC=ch/DC=cern/CN=CERN LCG IOTA Certification Authority'

# gives REASON TABLE CA VO [FOLDER]: a test CA of that name, and the .info files of FOLDER on top.
gives() {
    local attributes=("fqan=/$4")
    [[ $4 != - ]] || attributes=(acs=0)
    make_site "ca.subject=$3" "conf.vo_ca_ap=\"$2\"" conf.group_mapfile= conf.profile=off \
        'write.grid-mapfile="/*" .atlas' "${attributes[@]}"
    [[ -d $SITE/vomsdir/$4 ]] || cp -r "$SITE/vomsdir/atlas" "$SITE/vomsdir/$4"
    cp "$data"/certificates/* "$SITE/certificates"
    [[ -z ${5-} ]] || cp "$data/$5"/* "$SITE/certificates"
    run voms-map check --json "$SITE/proxy.pem"
    assert_json .reason "$1"
}

table() { test_case "$2, $4, $3: $1" gives "$1" "$data/vo-ca-ap/$2" "${@:3}"; }

table null igtf-wlcg-vo-ca-ap "$IOTA" atlas
table untrusted igtf-wlcg-vo-ca-ap "$IOTA" dteam
table untrusted igtf-wlcg-vo-ca-ap "$IOTA" -
table untrusted igtf-wlcg-vo-ca-ap "$IOTA" atlas authn-profiles-iota-no-cern
table null igtf-wlcg-vo-ca-ap "$MICS" dteam
table null igtf-wlcg-vo-ca-ap "$MICS" -
table untrusted igtf-wlcg-vo-ca-ap-no-iota "$IOTA" atlas
table null igtf-wlcg-vo-ca-ap-no-iota "$MICS" atlas
table untrusted emptyFile "$MICS" atlas
table site-error invalidFileEntryFile "$MICS" vo_a
table site-error invalidVoKeyFile "$MICS" vo_a
table site-error unsupportedDnEntryFile "$MICS" vo_a

# profile REASON NAME [CA]
profile() {
    echo "/* file:$2.info" >vo-ca-ap
    test_case "$2.info, ${3-$MICS}: $1" gives "$1" "$PWD/vo-ca-ap" "${3-$MICS}" atlas
}

profile null bad-policy-subjectdn-with-comma \
    '/C=US/O=DigiCert, Inc./CN=DigiCert Assured ID Grid Client RSA2048 SHA256 2022 CA1'
profile null test-policy-double-ca '/C=IT/L=Bologna/O=Policy Tester/CN=Second CA'
profile null policy-egi-core
profile null policy-lcg "$IOTA"
profile null good1 '/C=NL/O=Example/OU=PDP/CN=Test CA'
profile null good2 '/C=NL/O=Example/OU=PDP/CN=Test CA 3'
profile untrusted good2 '/C=NL/O=Example/OU=PDP/CN=Test CA 2'
profile null good3 '/C=NL/O=Example#/OU=PDP/CN=Test CA'
profile null good4 '/C=NL/O=Example/OU=PDP/CN=Test CA 3'
profile untrusted bad-policy-empty-subjectdn
for name in bad1 bad2 bad3 bad4a bad-policy-{empty-alias,missing-alias,missing-subjectdn}; do
    profile site-error "$name"
done

mapfiles_are_read() {
    make_site "conf.map={\"fqan:$data/grid-mapfile\", \"dn:$data/grid-mapfile\"}" \
        "conf.group_mapfile=\"$data/group-mapfile\""
    add_account robin 5000 4300
    run voms-map check --json --dn '/CN=Robin/OU=Grid User'
    assert_json .account robin
    run voms-map check --json --dn '/CN=Robin/OU=Grid User' --fqan /atlas
    assert_json '[.account, .gid]' '["atlas001",4100]'
}

test_cases mapfiles_are_read
done_testing
