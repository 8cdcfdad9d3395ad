#!/bin/bash
# A lease is found whatever order its name gives the groups, so that no one changes account.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lcmaps/lcmaps.sh"

DIR=$SITE/gridmapdir
LEASE=$DIR/%2fdc%3dorg%2fdc%3dexample%2fcn%3dtest%20user%201
LONG=/Role=NULL/Capability=NULL
PILOT=(fqan=/cms/Role=pilot/Capability=NULL "fqan=/cms$LONG")
add_group cmspil 4350
add_pool cmspil 5 43501 4350

# Quattor's policy, in which no FQAN gives a primary group.
set_up() {
    make_site remove=group-mapfile
    touch "$DIR"/cmspil00{1..5}
    printf '%s\n' '"/cms/Role=pilot/*" .cmspil' '"/atlas/*" .atlas' >"$SITE/voms-mapfile"
    printf '%s\n' '"/cms/Role=pilot/*" cmspil' '"/cms/*" cms' '"/atlas/Role=x/*" atlasprd' \
        '"/atlas/*" atlas' >"$SITE/groupmapfile"
    lcmaps_db lease=dn:groups | sed 's/-mapmin 0/--map-to-secondary-groups/
        s/-gridmapdir [^ ]* /&--add-primary-gid-from-mapped-account/' >lcmaps.db
    voms-map import-lcmaps --output "$CONF" lcmaps.db 2>/dev/null
}

account_by() { "$1" proxy | cut -d ' ' -f 1; }
use_form() { sed -i "s/^lease_name.*/lease_name = \"$1\"/" "$CONF"; }

# one_account FIRST SECOND SUFFIX FIELD...
one_account() {
    local account
    [[ -z ${FORM-} ]] || use_form "$FORM"
    make_proxy proxy "${@:4}"
    account=$(account_by "$1")
    assert_equal "$(account_by "$2")" "$account"
    [[ $LEASE$3 -ef $DIR/$account ]]
    assert_equal "$(lease_count)" 1
}

for order in 'theirs ours' 'ours theirs'; do
    read -r first second <<<"$order"
    test_case "one group twice, $first first" \
        one_account "$first" "$second" :atlas "fqan=/atlas$LONG" "fqan=/atlas/de$LONG"
    test_case "a role before its VO, $first first" \
        one_account "$first" "$second" :cms:cmspil "${PILOT[@]}"
done
FORM=dn:groups test_case 'one group twice, under dn:groups' \
    one_account theirs ours :atlas "fqan=/atlas$LONG" "fqan=/atlas/de$LONG"
FORM=dn:groups test_case 'a role before its VO, under dn:groups' \
    one_account theirs ours :cms:cmspil "${PILOT[@]}"

# held_as SUFFIX HELD EXPECTED: for a user with the groups atlasprd and atlas.
held_as() {
    use_form dn:groups
    ln "$DIR/$2" "$LEASE$1"
    touch -d '-1 year' "$LEASE$1"
    make_proxy proxy fqan=/atlas/Role=x fqan=/atlas
    assert_equal "$(account_by ours)" "$3"
    [[ $2 != "$3" || $(find "$LEASE$1" -mtime -1) ]] || fail 'the lease was not marked as used'
}

test_case "Argus's name" held_as :atlasprd:atlas:atlas atlas007 atlas007
test_case 'a second lease' held_as :atlas:atlasprd,atlas atlas007 atlas007
test_case 'not with a group less' held_as :atlas:atlas atlas007 atlas001
test_case 'not with a group more' held_as :atlas:atlasprd:cms atlas007 atlas001
test_case 'not in another pool' held_as :atlas:atlasprd cmspil003 atlas001
test_case 'not under a longer DN' held_as 0:atlas:atlasprd atlas007 atlas001

the_lease_used_last_wins() {
    ln "$DIR/atlas003" "$LEASE:atlas:atlasprd"
    touch -d '-2 years' "$DIR/atlas003"
    held_as :atlasprd:atlas:atlas atlas007 atlas007
}

test_cases the_lease_used_last_wins
done_testing
