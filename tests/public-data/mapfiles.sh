#!/bin/bash
# OSG's and Argus's mapfiles and ban files. On OSG's, the real LCMAPS says what is right.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lcmaps/lcmaps.sh"
data=$1
DN='/DC=org/DC=example/CN=Test User 1'

add_accounts() {
    local name
    for name; do
        getent passwd "$name" >/dev/null || add_account "$name" $((uid++)) 4100
    done
}

uid=50000
mapfile -t names < <(awk '/^"/ { print $2 }' "$data/osg/voms-mapfile-default")
add_accounts "${names[@]}" batman robin dteam

set_up() {
    rm -rf "${SITE:?}"/* "$CONF"
    mkdir "$SITE/gridmapdir"
}

# says FILTER VALUE DN [FQAN]
says() {
    run voms-map check --json --dn "$3" ${4:+--fqan "$4"}
    assert_json "$1" "$2"
}

osg_rules_give_what_lcmaps_gives() {
    local fqan expected count=0
    cp "$data/osg/voms-mapfile-default" "$SITE/voms-mapfile"
    echo '"*" atlas' >"$SITE/groupmapfile"
    shared_site verify=no
    # From each rule, its VO alone and a subgroup, with and without the rule's role.
    while read -r fqan; do
        expected=$(lcmaps_map lcmaps.db dn "$DN" "$fqan") || true
        says '.account // "denied"' "${expected%% *}" "$DN" "$fqan"
        says '.account // "denied"' "${expected%% *}" "$DN" "${fqan%/Capability=NULL}"
        count=$((count + 1))
    done < <(awk -F '"' '/^"/ {
            role = match($2, /Role=[A-Za-z]+/) ? substr($2, RSTART, RLENGTH) : "Role=NULL"
            sub(/\/(\*|Role=).*/, "", $2)
            for (i = 0; i < 4; i++)
                print $2 (i % 2 ? "/sub" : "") "/" (i < 2 ? role : "Role=other") "/Capability=NULL"
        }' "$SITE/voms-mapfile" | sort -u)
    echo "$count FQANs from ${#names[@]} rules"
    ((count > 100))
}

osg_bans_hold() {
    local people=/DC=gov/DC=fnal/O=Fermilab/OU=People
    cp "$data"/osg/ban-{mapfile,voms-mapfile} "$SITE"
    cp "$data/osg/voms-mapfile-default" "$SITE/voms-mapfile"
    says .reason banned "$people/CN=Example User/CN=UID:example" /cms
    says .account cmsuser "$people/CN=Example User/CN=UID:other" /cms
    says .reason banned "$DN" /cms/Role=production
    says .account cmspilot "$DN" /cms/Role=pilot
}

argus_has_one_file_for_dns_and_fqans() {
    add_group zh 4500
    add_group dteam 4600
    add_pool cmsplt 1 51001 4300
    add_pool cms 1 52001 4300
    touch "$SITE"/gridmapdir/{atlas,cms,cmsplt}001
    printf '%s\n' "map = {\"fqan:$data/argus/grid-mapfile\", \"dn:$data/argus/grid-mapfile\"}" \
        "group_mapfile = \"$data/argus/group-mapfile\"" >"$CONF"
    local both='"\(.account) \(.groups[0])"'
    says "$both" 'atlas001 atlas' "$DN" /atlas/Role=NULL/Capability=NULL
    says "$both" 'cmsplt001 zh' "$DN" /cms/Role=pilot
    says "$both" 'cms001 zh' "$DN" /cms/a
    says "$both" 'dteam dteam' "$DN" /dteam/a/Role=b
    says .account batman '/CN=Batman/OU=Grid User'
    says .account robin '/CN=Robin/OU=Grid User' /lhcb
    says .reason no-mapping "$DN" /atlas/a
}

test_cases osg_rules_give_what_lcmaps_gives osg_bans_hold argus_has_one_file_for_dns_and_fqans
done_testing
