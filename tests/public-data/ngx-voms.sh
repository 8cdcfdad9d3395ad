#!/bin/bash
# The eight chains of ngx_http_voms_module get the verdicts and FQANs of verdicts.tsv.
source "$TEST_SRCDIR/tests/harness/lib.sh"
data=$1/ngx-voms

set_up() {
    mkdir -p /etc/grid-security/gridmapdir
    touch /etc/grid-security/gridmapdir/atlas00{1,2}
    echo '"/test.vo/*" .atlas' >/etc/grid-security/voms-mapfile
    echo '"/C=IT/O=IGI/CN=test0" cmsprod' >/etc/grid-security/grid-mapfile
    printf '%s\n' "ca_dir = \"$data/trust-anchors\"" "voms_dir = \"$data/vomsdir\"" 'crl = off' \
        'allow_sha1 = true' >/etc/security/pam_voms.conf
}

check() {
    run voms-map check --json --at 2023-06-01T00:00:00Z "$data/$1"
}

# gets_its_verdict FILE VERDICT CHAIN AC FQANS
gets_its_verdict() {
    check "$1"
    if [[ $2 == accept ]]; then
        assert_status 0
        assert_json .dn /C=IT/O=IGI/CN=test0
        assert_json '.fqans // [] | join(",")' "${5#-}"
        if [[ $4 == valid ]]; then assert_json .pool atlas; else assert_json .account cmsprod; fi
    else
        assert_status 1
        if [[ $3 == valid ]]; then assert_json .reason "ac-$4"; else assert_json .reason "$3"; fi
    fi
}

sha1_is_refused_by_default() {
    sed -i /allow_sha1/d /etc/security/pam_voms.conf
    check certs/3.pem
    assert_json .reason weak-crypto
}

rows=0
while IFS=$'\t' read -r -u 3 file verdict chain ac fqans _; do
    test_case "$file: $verdict" gets_its_verdict "$file" "$verdict" "$chain" "$ac" "$fqans"
    rows=$((rows + 1))
done 3< <(tail -n +2 "$data/verdicts.tsv")
test_case 'all eight chains were tried' assert_equal "$rows" 8
test_cases sha1_is_refused_by_default
done_testing
