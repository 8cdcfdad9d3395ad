#!/bin/bash
# The real LCMAPS and we share one gridmapdir, and agree on every account and group of a seeded
# crowd, whichever of the two sees a user first. differences_test.sh has where we do not agree.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lcmaps/lcmaps.sh"

USERS=${USERS:-300}

# As the factory takes them; @ is the user's number.
NAMES=(
    'CN=Test User @' 'CN=TEST user @' 'CN=Test  User @ ' "CN=O'Test @" 'CN=User, Test @'
    'CN=Test (User) @' 'CN=100% Test @' 'CN=%2f@' 'CN=Test:atlas @' 'CN=Test @,atlas' 'CN=#@;<a>&~'
    'CN=host\/node@.example.org' 'CN=*.n@.example.org' 'CN=Test [@]?' 'CN=C\+\+ @' 'CN=a\\b @' 'CN=User\\, Test @'
    'CN=..\/..\/@' 'CN:utf8=Tëst Üser @' 'CN:utf8=Тест @' 'CN:t61=T\xe9st @' 'CN:bmp=T@'
    'CN=Test @/emailAddress=Test\+@@example.org' 'UID=u@/CN=Test' 'CN=test/CN=@/CN=Test User'
    'OU=Robots/CN=Robot: job_@ - a.b=c'
)

# The first FQAN of each of these has a rule, or none of them has.
ROLES=(
    /atlas /atlas/Role=NULL/Capability=NULL /atlas/higgs /atlas/Role=production
    /atlas/de/Role=production /atlas/Role=lcgadmin /atlas/t2-x /cms /cms/Role=production
    /cms/Role=banned /cms/unlisted none
)
ATLAS_EXTRAS=(/atlas /atlas/higgs /atlas/de /atlas/t2-x /atlas/no-group)

pick() {
    shift $((RANDOM % $#))
    picked=$1
}

# LCMAPS matches an FQAN as it is written, and VOMS servers write the long form.
add_fqan() {
    local fqan=$1
    [[ $fqan == */Role=* ]] || fqan+=/Role=NULL
    [[ $fqan == */Capability=* ]] || fqan+=/Capability=NULL
    fields+=("fqan=$fqan")
    fqans+=$'\t'$fqan
}

# user_proxy FILE DN FIRST_FQAN: also writes FILE.names, which asks LCMAPS about the same user.
user_proxy() {
    local fields=() fqans='' extras=$((RANDOM % 4))
    if [[ $3 == none ]]; then fields=(acs=0); else add_fqan "$3"; fi
    while [[ $3 == /atlas* ]] && ((extras-- > 0)); do
        pick "${ATLAS_EXTRAS[@]}"
        add_fqan "$picked"
    done
    factory proxy "$SITE" "$1" "dn=$2" "${fields[@]}"
    printf 'subject\t%s%s\n' "$1" "$fqans" >"$1.names"
}

printed_dn() {
    openssl x509 -in "$1" -noout -issuer -nameopt compat | sed 's/^issuer=//'
}

make_accounts() {
    # Names and gids in opposite orders, since lease names go by gid.
    add_group higgs 4150 && add_group de 4160 && add_group t2 4050 && add_group guests 4400
    add_pool at-2_x 400 45001 4050
    add_pool atlasx 400 46001 4100
    add_pool atlasxprd 400 47001 4200
    add_pool cms 400 48001 4300
    add_pool guest 400 49001 4400
    add_account atlassgm 44000 4100
    add_account visitor 44001 4400
    add_account cmsadm 44002 4300
}

make_rules() {
    cat >"$SITE/voms-mapfile" <<'END'
"/atlas/t2-x/*" .at-2_x
"/atlas/*Role=production/Capability=NULL"	.atlasxprd
"/atlas/*" .atlasx
# Behind a pool's line, and it still wins.
"/atlas/Role=lcgadmin/*" atlassgm, cmsadm
/cms/Role=productio?/* cmsadm
"/cms/Role=[Nb]*" .cms
END
    cat >"$SITE/groupmapfile" <<'END'
"/atlas/*Role=production/*" atlasprd
"/atlas/higgs/*" higgs
"/atlas/de/*" de
"/atlas/t2-x/*" t2
"/atlas/Role=*" atlas
"/cms/*" cms
END
    echo '"/cms/Role=banned/*"' >"$SITE/ban-voms-mapfile"
    echo '"/DC=org/DC=example/*1*" .guest' >"$SITE/grid-mapfile"
}

# users/N.pem for each user, and users/N-second.pem with another role for some.
make_crowd() {
    local number dn role
    mkdir users
    for ((number = 1; number <= USERS; number++)); do
        dn=${NAMES[number % ${#NAMES[@]}]}
        dn=/DC=org/DC=example/${dn/@/$number}
        dn=${dn/@@/@}
        pick "${ROLES[@]}"
        role=$picked
        user_proxy "users/$number.pem" "$dn" "$role"
        case $((RANDOM % 16)) in
        0) echo "\"$(printed_dn "users/$number.pem")\" visitor" >>"$SITE/grid-mapfile" ;;
        1) [[ $dn == *'['* ]] || echo "\"$(printed_dn "users/$number.pem")\"" >>"$SITE/ban-mapfile" ;;
        2 | 3 | 4) [[ $role != /atlas ]] || user_proxy "users/$number-second.pem" "$dn" /atlas/Role=production ;;
        esac
    done
}

prepare() {
    # A subshell reseeds RANDOM, so the seed must be set inside the case.
    RANDOM=${SEED:-1}
    make_site remove=group-mapfile
    make_accounts
    make_rules
    make_crowd
}

# We list the secondaries in the order of the FQANs.
sorted() {
    jq -Rr 'split(" ") | if .[2] then .[2] |= (split(",") | sort | join(",")) else . end | join(" ")'
}

# LCMAPS spends nine tenths of its time on reading a proxy, and no policy changes what it reads. So
# one case gives it every proxy, and the others give it the same users' names.
theirs_by_names() { cat "${@/%/.names}" | lcmaps_map lcmaps.db batch; }

# agree FIRST LEASE_NAME [proxies]
agree() {
    local proxies=() early=() i ask=theirs_by_names verify=no
    [[ ${3-} != proxies ]] || ask=theirs verify=yes
    mapfile -t proxies < <(seq -f users/%g.pem "$USERS")
    # LCMAPS cannot hold two leases under one name.
    [[ $2 == dn ]] || proxies+=(users/*-second.pem)
    for ((i = 0; i < ${#proxies[@]}; i += 2)); do early+=("${proxies[i]}"); done
    rm -r "$SITE/gridmapdir"
    shared_site "first=$1" "lease=$2" "verify=$verify"
    grep -qx "lease_name = \"$2\"" "$CONF"
    touch "$SITE"/gridmapdir/{at-2_x,atlasx,atlasxprd,cms,guest}{001..400}

    # Every other user comes to LCMAPS first, and the rest to us.
    "$ask" "${early[@]}" | sorted >theirs.early
    local their_leases our_leases
    their_leases=$(lease_count)
    ours "${proxies[@]}" | sorted >ours.all
    our_leases=$(($(lease_count) - their_leases))
    "$ask" "${proxies[@]}" | sorted >theirs.late

    diff <(paste <(printf '%s\n' "${proxies[@]}") theirs.late) \
        <(paste <(printf '%s\n' "${proxies[@]}") ours.all)
    diff theirs.early <(sed -n '1~2p' ours.all)
    assert_equal "$(lease_count)" $((their_leases + our_leases))

    local denied
    denied=$(grep -c denied ours.all)
    echo "${#proxies[@]} proxies, $denied denied; $their_leases leases by LCMAPS, $our_leases by us"
    ((their_leases > USERS / 5 && our_leases > USERS / 5 && denied < USERS / 4))
    for i in at-2_x0 atlasx0 atlasxprd0 cms0 guest0 atlassgm cmsadm visitor; do
        grep -q "^$i" ours.all || fail "no one was mapped to $i"
    done
}

test_case "$USERS users" prepare
test_case 'leases named dn' agree fqan dn
test_case 'leases named dn:group' agree fqan dn:group proxies
test_case 'leases named dn:groups' agree fqan dn:groups
test_case 'DNs first' agree dn dn:group
done_testing
