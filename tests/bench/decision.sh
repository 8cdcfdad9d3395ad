#!/bin/bash
# One decision as a whole process, against the floor and LCMAPS, at three sizes of site.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lcmaps/lcmaps.sh"
source "$TEST_SRCDIR/tests/bench/bench.sh"
set -e

# On the disk that holds the build, since the rest of the sandbox is in memory.
site=$TEST_BUILDDIR/stage/bench-site
export X509_CERT_DIR=$site/certificates X509_VOMS_DIR=$site/vomsdir
trap 'rm -rf "$site"' EXIT

ours=(voms-map map --config "$site/pam_voms.conf" "$site/proxy.pem")
uncached=(voms-map map --config "$site/uncached.conf" "$site/proxy.pem")
lcmaps=("$TEST_BUILDDIR/tests/lcmaps/lcmaps-map" "$site/lcmaps.db" proxy "$site/proxy.pem")

# Leases 9 accounts in 10 as LCMAPS would have, with no hint, and leaves the rest scattered.
lease_most() {
    perl -e 'chdir shift; my $count = 0;
        for my $account (sort glob "bench*") {
            next if ++$count % 10 == 0;
            link $account, "%2fdc%3dorg%2fdc%3dexample%2fcn%3dother%20user%20$count:atlas" or die;
        }' "$site/gridmapdir"
}

# Both try the DN rules first, so that their number counts, and verify the proxy once.
write_policies() {
    lcmaps_db site="$site" | sed '/^by_fqan:/,$d' >"$site/lcmaps.db"
    cat >>"$site/lcmaps.db" <<'END'
bench:
verify -> ban_dn
ban_dn -> ban_fqan
ban_fqan -> dn_fixed
dn_fixed -> good | groups
groups -> voms_pool
END
    { cat "$site/pam_voms.conf" && echo 'cache_dir = ""'; } >"$site/uncached.conf"
}

# make_bench_site ACCOUNTS DN_RULES CRL_ENTRIES
make_bench_site() {
    local folder
    rm -rf "$site"
    factory site "$site" crl.bulk="$3" pool.bench="$1" \
        'conf.map={"dn-fixed:@SITE@/grid-mapfile", "fqan:@SITE@/voms-mapfile"}' \
        'write.voms-mapfile="/atlas/Role=production/*" .atlasprd\n"/atlas/*" .bench\n' \
        'write.groupmapfile="/atlas/*" atlas\n' conf.group_mapfile='"@SITE@/groupmapfile"' \
        'write.ban-mapfile="/DC=org/DC=example/CN=Banned User"\n' \
        'write.ban-voms-mapfile="/cms/Role=pilot/*"\n'
    SITE=$site real_proxy "$site/proxy.pem" /atlas/Role=NULL/Capability=NULL \
        -fqan /atlas/higgs/Role=NULL/Capability=NULL
    for folder in /usr/share/igtf-policy/*/; do
        cp -L "$folder"* "$site/certificates"
    done
    seq -f '"/DC=org/DC=example/OU=Users/CN=Other User %.0f" cmsprod' "$2" >"$site/grid-mapfile"
    sed -i '/^bench[0-9]/d' /etc/passwd /etc/shadow
    add_pool bench "$1" 100001 4100
    lease_most
    write_policies
    sleep 0.2 # a file is indexed only once it has settled
    account=$("${lcmaps[@]}" | cut -d' ' -f1)
    assert_equal "$("${ours[@]}")" "permit: $account"
}

# measure NAME ACCOUNTS DN_RULES CRL_ENTRIES
measure() {
    local account us floor them us_kib floor_kib first them_first cold none them_cold
    make_bench_site "${@:2}"
    local least=("$TEST_BUILDDIR/tests/bench/floor" "$site"/{pki/ca,pki/user,proxy,pki/voms}.pem)
    local lease=%2fdc%3dorg%2fdc%3dexample%2fcn%3dtest%20user%201:atlas

    time_each us us_kib floor floor_kib them -- \
        "$ROUNDS" -- "${ours[@]}" -- "${least[@]}" "$account" -- "${lcmaps[@]}"
    time_each first _ them_first -- \
        -b "rm $site/gridmapdir/$lease" "$ROUNDS" -- "${ours[@]}" -- "${lcmaps[@]}"
    time_each cold _ none _ them_cold -- \
        -b "rm -rf $site/cache" "$ROUNDS" -- "${ours[@]}" -- "${uncached[@]}" -- "${lcmaps[@]}"
    row "$1" "$(ratio "$us" 1000) ms" "$(ratio "$us" "$floor")" "$(ratio "$them" "$us")" \
        "$(ratio "$us_kib" "$floor_kib")" "$(ratio "$them_first" "$first")" \
        "$(ratio "$them_cold" "$cold")" "$(ratio "$them_cold" "$none")"
}

heading Site Time 'Time ÷ floor' 'LCMAPS ÷ time' 'Memory ÷ floor' 'LCMAPS ÷ first login' \
    'LCMAPS ÷ cold cache' 'LCMAPS ÷ no cache'
measure usual 200 100 1000
measure large 2000 10000 10000
measure huge 20000 100000 100000
