#!/bin/bash
# voms-map lint on mapfiles, ban files, leases and pam_voms.pools.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/cli/lint/lint.sh"

POOLS=/etc/security/pam_voms.pools

set_up() {
    rm -f "$POOLS"
    make_site
}

# twins FILE GOOD BAD WORDS: as the second line of the file.
twins() {
    printf '%s\n' '# first' "$2" >"$SITE/$1"
    clean
    printf '%s\n' '# first' "$3" >"$SITE/$1"
    finds_only "$SITE/$1:2: " "$4"
}

add_account operator0 5000 0
test_case 'broken mapfile' twins grid-mapfile '"/CN=a" admin' '"/CN=a admin' quote
test_case 'broken ban file' twins ban-mapfile '"/CN=a,O=b"' '"CN=a,O=b"' 'comma order'
test_case 'line with no account' twins grid-mapfile '"/CN=a" admin' '"/CN=a"' account
test_case 'unknown account' twins grid-mapfile '"/CN=a" admin,cmsprod' '"/CN=a" admin,nobody2' 'no account nobody2'
test_case 'unknown pool' twins grid-mapfile '"/CN=a" .atlas' '"/CN=a" .atla' 'pool atla has no accounts'
test_case 'unknown group' twins group-mapfile '"/cms" cms' '"/cms" cms2' 'no group cms2'
test_case 'uid 0' twins voms-mapfile '"/cms" cmsprod' '"/cms" root' 'uid 0'
test_case 'account of gid 0' twins grid-mapfile '"/CN=a" admin' '"/CN=a" operator0' 'gid 0'
test_case 'gid 0' twins group-mapfile '"/cms" cms' '"/cms" root' 'gid 0'
test_case 'DN among FQANs' twins voms-mapfile '"/cms" .atlas' '"/CN=a" .atlas' 'never used'
test_case 'FQAN among DNs' twins grid-mapfile '"/CN=a" .atlas' '"/cms" .atlas' 'never used'
test_case 'misspelt FQAN' twins voms-mapfile '"/cms/Role=a" .atlas' '"/cms/role=a" .atlas' 'no FQAN is spelt'
test_case 'wildcard for a fixed account' twins grid-mapfile '"/CN=*.example.org" admin' '"/DC=org/*" admin' 'no wildcards'

# shadows FILE TARGET WIDE NARROW: the order is a finding, and the reverse is none.
shadows() {
    printf '"%s" %s\n' "$4" "$2" "$3" "$2" >"$SITE/$1"
    clean
    printf '"%s" %s\n' "$3" "$2" "$4" "$2" >"$SITE/$1"
    finds_only "$SITE/$1:2: this rule is shadowed by $SITE/$1:1,"
}

# same FILE TARGET FIRST SECOND OTHER: the second repeats the first, and the other does not.
same() {
    printf '"%s" %s\n' "$3" "$2" "$5" "$2" >"$SITE/$1"
    clean
    printf '"%s" %s\n' "$4" "$2" >>"$SITE/$1"
    finds_only "$SITE/$1:3: this rule is shadowed by $SITE/$1:1,"
}

test_case 'role after a wildcard' shadows voms-mapfile .atlas '/atlas/*' /atlas/Role=production
test_case 'short FQAN after a wildcard' shadows voms-mapfile .atlas '/atlas/*' /atlas
test_case 'wildcard after a wildcard' shadows voms-mapfile .atlas '/atlas/*' '/atlas/*/Role=[ab]*'
test_case 'wildcards in the middle' shadows voms-mapfile .atlas '/*/Role=a/*' '/cms/*/Role=a/*'
test_case 'question mark after a star' shadows voms-mapfile .atlas '/cms*' '/cms?'
test_case 'literal after a set' shadows voms-mapfile .atlas '/[ab]ms' /bms
test_case 'anything after a lone star' shadows grid-mapfile .atlas '*' '/CN=a'
test_case 'DN after a wildcard' shadows grid-mapfile .atlas '/dc=ORG/*' '/DC=org/CN=a'
test_case 'group rule' shadows group-mapfile atlas '/atlas/*' /atlas/higgs
test_case 'FQAN twice' same voms-mapfile .atlas /cms /cms /CMS
test_case 'DN in two spellings' same grid-mapfile admin '/CN=a/Email=b' '/cn=A/emailAddress=b' /CN=a
test_case 'fixed DN is literal' same grid-mapfile admin '/CN=*.a.org' '/CN=*.a.org' /CN=b.a.org
test_case 'set is not its text' same voms-mapfile .atlas '/*a*' '/ba' '/[ab]'

# YAIM writes these for LCMAPS, which tells the two forms apart.
fqans_in_both_forms() {
    printf '"%s" .atlas\n' /atlas/Role=a{/Capability=NULL,} '/atlas/*'{/Role=NULL/Capability=NULL,} \
        /atlas{/Role=NULL/Capability=NULL,} /cms{,/Role=NULL/Capability=NULL} |
        tee "$SITE/voms-mapfile" | sed s/.atlas$/atlas/ >"$SITE/group-mapfile"
    clean
    sed -i '2s/.atlas$/.atlasprd/' "$SITE/voms-mapfile"
    finds_only "$SITE/voms-mapfile:2: this rule is shadowed by $SITE/voms-mapfile:1,"
}

# odd_line LINE: it is named, and the lines after it are still checked.
odd_line() {
    printf '%s\n' '"/CN=a" admin' "$1" '"/CN=b" admin' >"$SITE/grid-mapfile"
    draws_only error rule-unreadable "$SITE/grid-mapfile:2: "
    echo '"/CN=c" nobody2' >>"$SITE/grid-mapfile"
    finds "$SITE/grid-mapfile:4: there is no account"
}

test_case 'quotes in a DN' odd_line '"/DC=org/O="A College, A Town"/CN=Jo" .atlas'
test_case 'DN in Latin-1' odd_line $'"/DC=org/CN=Ren\xe9" .atlas'
test_case 'DN in comma order' odd_line '"CN=Jo,DC=org" .atlas'

# lost_lease GOOD_NAME BAD_NAME WORDS
lost_lease() {
    make_site 'conf.lease_name="dn:groups"'
    lease atlas001 "$1"
    clean
    lease atlas002 "$2"
    draws_only warning lease-unreachable "$2 on atlas002" "$3"
}

test_case 'lease in upper case' lost_lease %2fcn%3da:atlas %2FCN%3Db:atlas 'in lower case'
test_case 'lease with raw UTF-8' lost_lease %2fcn%3d%5cxc3%5cxa9:atlas %2fcn%3d%c3%a9:atlas spells
test_case 'lease of a lost group' lost_lease %2fcn%3da:cms:atlas:atlas %2fcn%3db:atlas:de 'group de'
test_case 'lease for another pool' lost_lease %2fcn%3da:atlas,atlas %2fcn%3db:atlas,atlasprd 'another pool'

lease_in_a_pool_with_no_rule() {
    lease atlasprd001 %2fcn%3da:atlasprd
    lease atlasprd002 %2fcn%3db:atlasprd
    clean
    sed -i /atlasprd/d "$SITE/voms-mapfile"
    draws_only warning lease-unreachable 'no rule names its pool' 'The same goes for atlasprd002'
}

vo_that_lost_its_folder() {
    lease atlas001 %2fcn%3da:atlas
    rm -r "$SITE/vomsdir/atlas"
    draws_only warning vo-no-lsc 'the VO atlas has no folder'
}

ban_file_that_is_not_named() {
    make_site 'conf.ban={"dn:@SITE@/ban-mapfile"}'
    clean
    echo '"/cms"' >"$SITE/ban-voms-mapfile"
    draws_only warning file-unnamed "fqan:$SITE/ban-voms-mapfile"
}

no_rule_at_all() {
    truncate -s 0 "$SITE"/{voms,grid}-mapfile
    draws_only warning rule-none 'voms-map setup vo'
}

retired_gridmapdir() {
    mkdir "$SITE/gridmapdir/.retired"
    draws_only error store-retired
}

mount_without_locks() {
    mount --bind "$SITE/gridmapdir" "$SITE/gridmapdir"
    trap ': >/etc/fstab; umount "$SITE/gridmapdir"' EXIT
    echo "server:/leases $SITE/gridmapdir nfs hard 0 0" >/etc/fstab
    clean
    sed -i s/hard/nolock/ /etc/fstab
    draws_only error nfs-locks nolock
}

shadows_across_sources() {
    make_site 'write.second="/cms/Role=pilot" .atlas\n' 'conf.map={"fqan:@SITE@/voms-mapfile", "fqan:@SITE@/second"}'
    clean
    echo '"/atlas/higgs" .atlas' >>"$SITE/second"
    finds_only "$SITE/second:2: this rule is shadowed by $SITE/voms-mapfile:"
}

passes_over_one_file() {
    local both='write.both="/cms/*" .atlas\n"/cms/Role=a" cmsprod\n"/b" cmsprod,.atlas\n"/CN=a" admin\n'
    make_site "$both" 'conf.map={"fqan-fixed:@SITE@/both", "fqan-pool:@SITE@/both", "dn:@SITE@/both"}'
    clean
    make_site "$both" 'conf.map={"fqan:@SITE@/both", "dn:@SITE@/both"}'
    finds_only "$SITE/both:2: this rule is shadowed"
}

saml_rules() {
    make_site 'conf.map={"saml:@SITE@/saml"}' "conf=auth_context { issuers = {\"/CN=CA\"} }" \
        'write.saml="https://a" "mail" "*" .atlas\n"https://b" "mail" "x" .atlas\n'
    clean
    echo '"https://a" "mail" "x" .atlas' >>"$SITE/saml"
    finds_only "$SITE/saml:3: this rule is shadowed by $SITE/saml:1,"
}

# Comparing all pairs would outlast the deadline many times over.
large_files() {
    seq -f '"/DC=org/DC=example/CN=User %.0f" admin' 50000 >"$SITE/grid-mapfile"
    seq -f '"/DC=org/*/CN=Robot %.0f/*" .atlas' 50000 >>"$SITE/grid-mapfile"
    echo '"/DC=org/O=a/CN=Robot 777/CN=b" admin' >>"$SITE/grid-mapfile"
    run timeout 120 voms-map lint
    assert_stdout "grid-mapfile:100001: this rule is shadowed by $SITE/grid-mapfile:50777,"
    assert_stdout '0 errors and 1 warning.'
}

missing_mapfile() {
    rm "$SITE/ban-mapfile"
    finds_only "$SITE/ban-mapfile"
}

pools_fill_up() {
    local number
    for number in {01..17}; do lease "atlas0$number" "%2fcn%3d$number:atlas"; done
    clean
    lease atlas018 %2fcn%3d18:atlas
    finds_only "$SITE/gridmapdir" 'pool atlas is nearly full, with 18 of 20'
    lease atlas019 %2fcn%3d19:atlas
    lease atlas020 %2fcn%3d20:atlas
    finds_only 'pool atlas is full'
}

pool_accounts() {
    touch "$SITE"/gridmapdir/other001
    clean
    touch "$SITE"/gridmapdir/atlas02{1,2}
    finds_only "$SITE/gridmapdir" 'does not know (atlas021 and 1 more)'
    rm "$SITE"/gridmapdir/atlas02{1,2}
    add_account atlas099 41099 0
    touch "$SITE/gridmapdir/atlas099"
    finds_only 'uid or gid 0 (atlas099)'
}

lease_without_account() {
    lease atlas003 %2fcn%3da:atlas
    clean
    rm "$SITE/gridmapdir/atlas003"
    finds_only "$SITE/gridmapdir" '%2fcn%3da:atlas of "/cn=a" has lost its account'
}

gridmapdir_is_needed_by_pools() {
    rm -r "$SITE/gridmapdir"
    finds_only "$SITE/gridmapdir"
    echo '"/cms" cmsprod' >"$SITE/voms-mapfile"
    clean
}

# forms LEASE GOOD_FORM BAD_FORM
forms() {
    local groups='conf.group_mapfile="@SITE@/group-mapfile"'
    make_site "$groups" "conf.lease_name=\"$2\""
    lease atlas002 "$1"
    clean
    make_site "$groups" "conf.lease_name=\"$3\""
    lease atlas002 "$1"
    finds_only atlas002 "gives the form $3," "set lease_name = \"$2\""
}

test_case 'lease with no group' forms %2fcn%3da dn dn:group
test_case 'lease with a group' forms %2fcn%3da:atlas dn:group dn
test_case 'lease with groups' forms %2fcn%3da:atlas:cms dn:groups dn:group

lease_by_dn_has_no_group() {
    make_site 'conf.group_mapfile="@SITE@/group-mapfile"'
    lease atlas002 %2fcn%3da
    finds_only 'in the form dn,'
    echo '"/CN=A" .atlas' >>"$SITE/grid-mapfile"
    clean
}

groups_need_a_mapfile() {
    make_site conf.group_mapfile=
    lease atlas001 %2fcn%3db
    clean
    lease atlas002 %2fcn%3da:atlas
    finds_only 'and a group_mapfile'
}

define_pool() {
    echo 'lhcb:3:45001:lhcb:4500:/home/%u:/bin/sh' >"$POOLS"
    echo '"/lhcb" .lhcb' >>"$SITE/voms-mapfile"
    sed -i -E '/^(passwd|group):/ { s/ voms//; s/$/ voms/ }' /etc/nsswitch.conf
    touch "$SITE"/gridmapdir/lhcb00{1,2,3}
    clean
}

# second_pool LINE WORDS
second_pool() {
    define_pool
    echo 'alice:3:46001:cms:4300:/home/%u:/bin/sh' >>"$POOLS"
    clean
    sed -i "2c$1" "$POOLS"
    finds_only "$POOLS:2: " "$2"
}

test_case 'broken pool' second_pool alice:three:46001:alice:4600:/home/%u:/bin/sh size
test_case 'overlapping pools' second_pool alice:3:45003:alice:4600:/home/%u:/bin/sh lhcb
test_case 'clash of uids' second_pool alice:3:42999:alice:4600:/home/%u:/bin/sh 'account cmsprod (uid 43000)'
test_case 'clash of names' second_pool atlasprd:3:46001:alice:4600:/home/%u:/bin/sh 'account atlasprd001'
test_case 'clash of gids' second_pool alice:3:46001:alice:4300:/home/%u:/bin/sh 'group cms (gid 4300)'
test_case 'clash of groups' second_pool alice:3:46001:cms:4600:/home/%u:/bin/sh 'group cms (gid 4300)'

pool_needs_init() {
    define_pool
    rm "$SITE"/gridmapdir/lhcb00{2,3}
    finds_only '(lhcb002 and 1 more); run voms-map init'
}

pool_needs_nsswitch() {
    define_pool
    sed -i 's/ voms//' /etc/nsswitch.conf
    finds "$POOLS:1: " /etc/nsswitch.conf
}

pools_file_is_for_all() {
    define_pool
    chmod 600 "$POOLS"
    finds_only "$POOLS is not world-readable"
}

test_cases lease_in_a_pool_with_no_rule vo_that_lost_its_folder ban_file_that_is_not_named \
    no_rule_at_all retired_gridmapdir mount_without_locks fqans_in_both_forms \
    shadows_across_sources passes_over_one_file saml_rules large_files missing_mapfile \
    pools_fill_up pool_accounts lease_without_account gridmapdir_is_needed_by_pools \
    lease_by_dn_has_no_group groups_need_a_mapfile pool_needs_init pool_needs_nsswitch \
    pools_file_is_for_all
done_testing
