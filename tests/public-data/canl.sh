#!/bin/bash
# The namespaces and signing_policy files of canl-java get the verdicts of verdicts.tsv.
source "$TEST_SRCDIR/tests/harness/lib.sh"
data=$1/canl

# decide FILE [FIELD=VALUE]...: on a site whose CA has that file and no other.
decide() {
    local hash
    make_site acs=0 ca.namespaces=none ca.signing_policy=none conf.profile=off \
        'write.grid-mapfile="/*" .atlas' "${@:2}"
    hash=$(openssl x509 -noout -subject_hash_old -in "$SITE/pki/ca.pem")
    cp "$data/$1" "$SITE/certificates/$hash.${1##*.}"
    run voms-map check --json "$SITE/proxy.pem"
}

# gets_its_verdict FILE ISSUER SUBJECT VERDICT
gets_its_verdict() {
    case $4 in
    parse-*) decide "$1" ;;
    # With no proxy, since two rows give the user the CA's own name.
    *) decide "$1" "ca.subject=$2" "dn=$3" proxies=0 ;;
    esac
    case $4 in
    permit) assert_json .account atlas001 ;;
    deny) assert_stdout 'has no rule that permits it' ;;
    parse-ok) assert_stdout 'has no rule for that CA' ;;
    parse-error) assert_matches "$stdout" "\\.${1##*.}:[0-9]+: " ;;
    *) fail "unknown verdict $4" ;;
    esac
    [[ $4 == permit ]] || assert_json .reason namespace
}

rows=0
while IFS=$'\t' read -r -u 3 file issuer subject verdict _; do
    test_case "$file $subject: $verdict" gets_its_verdict "$file" "$issuer" "$subject" "$verdict"
    rows=$((rows + 1))
done 3< <(tail -n +2 "$data/verdicts.tsv")
test_case 'all 54 rows were tried' assert_equal "$rows" 54
done_testing
