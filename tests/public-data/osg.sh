#!/bin/bash
# The Open Science Grid's production mapfile and its examples of bans, unchanged.
source "$TEST_SRCDIR/tests/harness/lib.sh"
data=$1/osg
mapfile=$data/voms-mapfile-default

uid=50000
while read -r account; do
    getent passwd "$account" >/dev/null || add_account "$account" $((uid++)) 4300 /usr/sbin/nologin
done < <(awk '/^"/ { print $2 }' "$mapfile")
make_site "conf.map={\"fqan:$mapfile\"}" conf.group_mapfile=
cp "$CONF" unbanned.conf
make_site "conf.map={\"fqan:$mapfile\"}" conf.group_mapfile= \
    "conf.ban={\"dn:$data/ban-mapfile\", \"fqan:$data/ban-voms-mapfile\"}"

# rule_is_reached LINE PATTERN ACCOUNT: by an FQAN made from the pattern, long and short.
rule_is_reached() {
    local long=${2/\/\*\//\/any\/} fqan short
    long=${long/\*Role/Role}
    long=${long/Capability=\*/Capability=NULL}
    long=${long/\*/Role=NULL/Capability=NULL}
    short=${long%/Capability=NULL}
    for fqan in "$long" "${short%/Role=NULL}"; do
        run voms-map check --json --config unbanned.conf --dn /CN=A --fqan "$fqan"
        assert_json .account "$3"
        assert_json .rule "voms-mapfile-default:$1"
    done
}

the_dn_ban_holds() {
    local base='/DC=gov/DC=fnal/O=Fermilab/OU=People/CN=Example User'
    run voms-map check --json --dn "$base/CN=UID:example" --fqan /cms
    assert_json .reason banned
    run voms-map check --json --dn "$base/CN=UID:other" --fqan /cms
    assert_json .account cmsuser
}

the_fqan_ban_holds() {
    run voms-map check --json --dn /CN=A --fqan /cms --fqan /cms/Role=production
    assert_json .reason banned
    run voms-map check --json --dn /CN=A --fqan /cms --fqan /cms/Role=pilot
    assert_json .account cmsuser
}

rules=0
while read -r -u 3 line pattern account; do
    test_case "$pattern $account" rule_is_reached "$line" "${pattern//\"/}" "$account"
    rules=$((rules + 1))
done 3< <(awk '/^"/ { print NR, $1, $2 }' "$mapfile")
test_case 'all 52 rules were tried' assert_equal "$rules" 52
test_cases the_dn_ban_holds the_fqan_ban_holds
done_testing
