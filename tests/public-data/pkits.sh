#!/bin/bash
# NIST's PKITS: no path that must be denied is permitted, with a cold cache or a warm one.
source "$TEST_SRCDIR/tests/harness/lib.sh"
data=$1/pkits

# The valid paths that we refuse. docs/conformance.md gives the reason for each kind.
declare -A refused=(
)

# For each hash of a name: the certificates with that subject, and the CRLs with that issuer.
declare -A certs_named crls_named issuer_of crl_issuers_of
declare -A hash_of_subject

read_cert() {
    local text subject
    text=$(openssl x509 -inform DER -in "$1" -noout -subject_hash -issuer_hash -subject \
        -ext crlDistributionPoints -nameopt oneline 2>/dev/null)
    issuer_of[$1]=$(sed -n 2p <<<"$text")
    crl_issuers_of[$1]=$(sed -n '/CRL Issuer:/,$s/.*DirName://p' <<<"$text")
    [[ $1 != *EE.crt ]] || return 0
    subject=$(sed -n 's/^subject=//p' <<<"$text")
    hash_of_subject[$subject]=${text%%$'\n'*}
    certs_named[${text%%$'\n'*}]+=" $1"
}

read_crl() {
    local hash
    case $1 in
    */BadCRLIssuerNameCACRL.crl | */WrongCRLCACRL.crl)
        hash=$(openssl x509 -inform DER -in "$data/certs/$(basename "$1" CRL.crl)Cert.crt" -noout -hash)
        ;;
    *) hash=$(openssl crl -inform DER -in "$1" -noout -hash) ;;
    esac
    crls_named[$hash]+=" $1"
}

# install_name HASH: the CAs of that name with their CRLs, and all that their names lead to.
install_name() {
    local file number=0
    [[ ${installed[$1]-} ]] && return 0
    installed[$1]=yes
    for file in ${crls_named[$1]-}; do
        cp "$file" "$SITE/certificates/$1.r$((number++))"
    done
    number=0
    for file in ${certs_named[$1]-}; do
        cp "$file" "$SITE/certificates/$1.$((number++))"
        install_issuers "$file"
    done
}

install_issuers() {
    local name
    install_name "${issuer_of[$1]}"
    while read -r name; do
        [[ -z $name || -z ${hash_of_subject[$name]-} ]] || install_name "${hash_of_subject[$name]}"
    done <<<"${CRL_ISSUERS:+${crl_issuers_of[$1]}}"
}

verdict() { voms-map check --json --at 2020-01-01 "$1" | jq -r '(.reason // "permit") + " " + .detail'; }

for file in "$data"/certs/*.crt; do read_cert "$file"; done
for file in "$data"/crls/*.crl; do read_crl "$file"; done
make_site conf.profile=off conf.allow_sha1=true conf.min_rsa_bits=1024 'write.grid-mapfile="/*" .atlas'
for CRL_ISSUERS in '' 1; do
for leaf in "$data"/certs/{Valid,Invalid}*EE.crt; do
    declare -A installed=()
    d=$TEST_BUILDDIR/pkits$CRL_ISSUERS/$(basename $leaf .crt); mkdir -p $d
    rm -f $SITE/certificates/*
    install_issuers $leaf
    cp -r $SITE/certificates $d/; cp $leaf $d/leaf
done; done
