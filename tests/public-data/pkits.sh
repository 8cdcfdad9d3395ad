#!/bin/bash
# NIST's PKITS: no path that must be denied is permitted, with a cold cache or a warm one.
source "$TEST_SRCDIR/tests/harness/lib.sh"
data=$1/pkits

# The valid paths that we refuse. docs/conformance.md gives the reason for each kind.
declare -A refused=(
    [ValidDNnameConstraintsTest14EE]=no-mapping
    [ValidDSAParameterInheritanceTest5EE]=untrusted
    [ValidcRLIssuerTest30EE]=crl-unavailable
    [ValidonlyContainsCACertsTest13EE]=untrusted
    [ValidpathLenConstraintTest8EE]=untrusted
    [ValidpathLenConstraintTest14EE]=untrusted
)

# By the hash of a name: the CAs with that subject, and the CRLs with that issuer.
declare -A cas_named crls_named
# By a certificate's file: its issuer's hash, and the cRLIssuers that it names.
declare -A issuer_of crl_issuers_of
declare -A hash_of_subject

read_cert() {
    local lines line listing=''
    mapfile -t lines < <(openssl x509 -inform DER -in "$1" -noout -subject_hash -issuer_hash \
        -subject -nameopt oneline -ext crlDistributionPoints 2>/dev/null)
    issuer_of[$1]=${lines[1]}
    for line in "${lines[@]}"; do
        [[ $line != *'CRL Issuer:'* ]] || listing=yes
        [[ -z $listing || $line != *DirName:* ]] || crl_issuers_of[$1]+=${line#*DirName:}$'\n'
    done
    [[ $1 != *EE.crt ]] || return 0
    hash_of_subject[${lines[2]#subject=}]=${lines[0]}
    cas_named[${lines[0]}]+=" ${1##*/}"
}

read_crl() {
    local name=${1##*/} hash
    case $name in
    # These two bear a wrong name on purpose, and lie where their CA's CRL would.
    BadCRLIssuerNameCACRL.crl | WrongCRLCACRL.crl)
        hash=$(openssl x509 -inform DER -in "$data/certs/${name%CRL.crl}Cert.crt" -noout -hash)
        ;;
    *) hash=$(openssl crl -inform DER -in "$1" -noout -hash) ;;
    esac
    crls_named[$hash]+=" $name"
}

# install_name FOLDER HASH: the CAs of that name with their CRLs, and all that their names lead to.
install_name() {
    local name number=0
    [[ ! -e $1/$2.0 ]] || return 0
    for name in ${crls_named[$2]-}; do
        cp "$data/crls/$name" "$1/$2.r$((number++))"
    done
    number=0
    for name in ${cas_named[$2]-}; do
        cp "$data/certs/$name" "$1/$2.$((number++))"
        install_issuers "$1" "$data/certs/$name"
    done
}

# install_issuers FOLDER CERTIFICATE
install_issuers() {
    local name
    install_name "$1" "${issuer_of[$2]}"
    while read -r name; do
        [[ -z $name || -z ${hash_of_subject[$name]-} ]] || install_name "$1" "${hash_of_subject[$name]}"
    done <<<"${crl_issuers_of[$2]-}"
}

# lay_out NAME: a ca_dir, a cache and a configuration for that leaf alone.
lay_out() {
    mkdir -p "$1/certificates"
    install_issuers "$1/certificates" "$data/certs/$1.crt"
    printf '%s\n' "ca_dir = \"$PWD/$1/certificates\"" "cache_dir = \"$PWD/$1/cache\"" \
        'profile = off' 'allow_sha1 = true' 'min_rsa_bits = 1024' >"$1/conf"
}

# `check` writes no index, so the cache is cold until `map` has run.
gets_its_verdict() {
    local arguments=(--json --config "$PWD/$1/conf" "$data/certs/$1.crt") cold
    run voms-map check --at 2020-01-01 "${arguments[@]}"
    cold=$stdout
    if [[ ${refused[$1]-} ]]; then
        assert_json .reason "${refused[$1]}"
    elif [[ $1 == Valid* ]]; then
        assert_json .decision permit
    else
        assert_matches "$(jq -r .reason <<<"$stdout")" '^(untrusted|expired|revoked|crl-unavailable)$'
    fi
    run voms-map map "${arguments[@]}"
    rm -f "$SITE"/gridmapdir/%*
    [[ $1 != Valid* || ${refused[$1]-} ]] || assert_json .decision permit
    run voms-map check --at 2020-01-01 "${arguments[@]}"
    assert_equal "$(jq -c '[.decision, .reason, .detail]' <<<"$stdout")" \
        "$(jq -c '[.decision, .reason, .detail]' <<<"$cold")"
}

make_site 'write.grid-mapfile="/*" .atlas'
for file in "$data"/certs/*.crt; do read_cert "$file"; done
for file in "$data"/crls/*.crl; do read_crl "$file"; done
leaves=("$data"/certs/{Valid,Invalid}*EE.crt)
leaves=("${leaves[@]##*/}")
for leaf in "${leaves[@]%.crt}"; do lay_out "$leaf"; done
for leaf in "${leaves[@]%.crt}"; do test_case "$leaf" gets_its_verdict "$leaf"; done
test_case 'the caches were warm' test "$(find . -name '*.index' | wc -l)" -gt 500
test_case 'all 203 paths were tried' assert_equal "${#leaves[@]}" 203
done_testing
