#!/bin/bash
# How one decision's time and memory grow with its input, with no cache. A ratio under 10 is
# slower growth than the input's. The second step shows the slope once start-up no longer hides it.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/bench/bench.sh"
set -e

# Each of these fills the folder $site with N of its kind.
site() { factory site "$site" 'conf.cache_dir=""' "$@"; }
fqans() { site ac.bulk=$(($1 - 1)); }
acs() { site acs="$1"; }
delegations() { site proxies="$1"; }
name_parts() { site dn="/CN=Test User 1$(seq -f /OU=%.0f -s '' $(($1 - 1)))"; }
crl_entries() { site crl.bulk="$1"; }

# lines GLOB FORMAT N: the site, with N more lines at the top of a file.
lines() {
    local file
    site 'conf.map={"dn:@SITE@/grid-mapfile", "fqan:@SITE@/voms-mapfile"}'
    file=$(compgen -G "$site/$1")
    seq -f "$2" "$3" | cat - "$file" >longer
    mv longer "$file"
}
dn_rules() { lines grid-mapfile '"/DC=org/DC=example/CN=Other User %.0f" cmsprod' "$1"; }
fqan_patterns() { lines voms-mapfile '"/vo%.0f/*" cmsprod' "$1"; }
ban_patterns() { lines ban-mapfile '"/DC=org/*/CN=Banned User %.0f"' "$1"; }
namespace_rules() { lines 'certificates/*.namespaces' 'TO Issuer SELF DENY Subject "/O=%.0f/.*"' "$1"; }

# measure LABEL FUNCTION USUAL ['']: with the last, a hundred times is past a limit.
measure() {
    local site size commands=() cells=() one ten hundred one_kib ten_kib hundred_kib
    for size in 1 10 ${4-100}; do
        site=$PWD/$2-$size
        "$2" $(($3 * size))
        commands+=(-- voms-map map --config "$site/pam_voms.conf" "$site/proxy.pem")
    done
    time_each one one_kib ten ten_kib hundred hundred_kib -- "$ROUNDS" "${commands[@]}"
    cells=("$(ratio "$ten" "$one")" "$(ratio "$ten_kib" "$one_kib")")
    if [[ $hundred ]]; then
        cells+=("$(ratio "$hundred" "$ten")" "$(ratio "$hundred_kib" "$ten_kib")")
    else
        cells+=('past the limit' '')
    fi
    row "$1" "$3" "${cells[@]}"
}

heading Input Usual 'Time at 10× ÷ usual' 'Memory, likewise' 'Time at 100× ÷ 10×' 'Memory, likewise'
measure FQANs fqans 10
measure ACs acs 1 ''
measure Delegations delegations 3 ''
measure 'Parts of the DN' name_parts 5
measure 'DN rules' dn_rules 1000
measure 'FQAN rules with wildcards' fqan_patterns 100
measure 'Bans with wildcards' ban_patterns 100
measure 'Namespace rules' namespace_rules 10
measure 'CRL entries' crl_entries 1000
