#!/bin/bash
# The names of leases in a gridmapdir, byte for byte, and that each is found again.
source "$TEST_SRCDIR/tests/harness/lib.sh"

DIR=$SITE/gridmapdir
ORG=/DC=org/DC=example
START=%2fdc%3dorg%2fdc%3dexample%2fcn%3d
USER_1=${START}test%20user%201
LONG=$ORG$(printf '/OU=a b c d e f %s' {1..8})

set_up() { make_site; }
named() { make_site "conf.lease_name=\"$1\"" "${@:2}"; }
leases() { find "$DIR" -name '%*' -printf '%f\n' | sort; }

# gets ACCOUNT [FIELD]...
gets() {
    make_proxy proxy "${@:2}"
    run voms-map map --json proxy
    assert_json .account "$1"
}

# is_named FORM NAME [FIELD]...
is_named() {
    named "$1" 'write.group-mapfile=/atlas/a cms\n/atlas/b atlasprd\n/atlas atlas\n'
    gets atlas001 "${@:3}"
    assert_equal "$(leases)" "$2"
    [[ $DIR/$2 -ef $DIR/atlas001 ]]
    gets atlas001 "${@:3}"
    assert_equal "$(leases)" "$2"
}

MANY=(fqan=/atlas fqan=/atlas/a fqan=/atlas/b fqan=/atlas/c)
test_case dn is_named dn "$USER_1" "${MANY[@]}"
test_case dn:group is_named dn:group "$USER_1:atlas" "${MANY[@]}"
test_case 'dn:groups, by gid' is_named dn:groups "$USER_1:atlas:atlasprd:cms" "${MANY[@]}"
test_case 'dn:groups, where the primary recurs' is_named dn:groups "$USER_1:cms:atlas:cms" \
    fqan=/atlas/a fqan=/atlas fqan=/atlas/a
test_case 'dn:sorted-groups' is_named dn:sorted-groups "$USER_1:atlas:cms" \
    fqan=/atlas/a fqan=/atlas fqan=/atlas/a
test_case 'dn:group, with no rule' is_named dn:group "$USER_1" fqan=/atlas/c fqan=/atlas
test_case 'dn:groups, with secondaries alone' is_named dn:groups "$USER_1:atlas" \
    fqan=/atlas/c fqan=/atlas
test_case 'a slash' is_named dn "${START}host%5c%2fa%2eb" "dn=$ORG/CN=host\\/A.b"
test_case 'separators and a percent sign' is_named dn "${START}a%3ab%2cc%25" "dn=$ORG/CN=a:b,c%"
test_case 'UTF-8' is_named dn "${START}%5cxc3%5cxab" "dn=$ORG/CN:utf8=ë"

a_dns_pool_leases_under_the_bare_dn() {
    named dn:groups 'write.grid-mapfile=/* .atlas'
    gets atlas001 fqan=/cms
    assert_equal "$(leases)" "$USER_1"
}

# old_lease_is_found CN NAME
old_lease_is_found() {
    ln "$DIR/atlas007" "$DIR/$START$2:atlas"
    gets atlas007 "dn=$ORG/CN=$1"
    assert_equal "$(stat -c %h "$DIR/atlas007")" 2
}

test_case "OpenSSL 1's slash" old_lease_is_found 'host\/a' host%2fa
test_case "OpenSSL 1's plus" old_lease_is_found 'C\+\+' c%2b%2b
test_case "OpenSSL 3's plus" old_lease_is_found 'C\+\+' c%5c%2b%5c%2b

every_use_touches_the_lease() {
    gets atlas001
    touch -d @1000000000 "$DIR/atlas001"
    voms-map check proxy >/dev/null
    assert_equal "$(stat -c %Y "$DIR/$USER_1:atlas")" 1000000000
    gets atlas001
    (($(stat -c %Y "$DIR/$USER_1:atlas") > EPOCHSECONDS - 600))
}

a_new_lease_is_not_as_old_as_its_account() {
    rm "$DIR"/atlas0{02..20}
    echo atlas001 >"$DIR/atlas001"
    touch -d @1000000000 "$DIR/atlas001"
    gets atlas001
    (($(stat -c %Y "$DIR/$USER_1:atlas") > EPOCHSECONDS - 600))
}

a_name_of_255_bytes_is_not_hashed() {
    local unit name
    unit=$(printf 'a%.0s' {1..64})
    name=%2fou%3d$unit%2fou%3d$unit%2fou%3d$unit%2fcn%3d${unit:0:31}
    assert_equal "${#name}" 255
    named dn
    gets atlas001 "dn=/OU=$unit/OU=$unit/OU=$unit/CN=${unit:0:31}"
    assert_equal "$(leases)" "$name"
    gets atlas002 "dn=/OU=$unit/OU=$unit/OU=$unit/CN=${unit:0:32}"
}

long_names_are_hashed_whole() {
    gets atlas001 "dn=$LONG/CN=a"
    gets atlas002 "dn=$LONG/CN=b"
    gets atlas001 "dn=$LONG/CN=a"
    assert_matches "$(leases | head -n 1)" '^%2fdc%3dorg.*%%[0-9a-f]{64}$'
    run voms-map who atlas002
    assert_contains "${stdout,,}" "${LONG,,}/cn=b"
}

a_second_role_keeps_its_lease_whatever_becomes_of_the_first() {
    named dn
    gets atlas001
    gets atlasprd001 fqan=/atlas/Role=production
    assert_equal "$(leases)" "$USER_1"$'\n'"$USER_1,atlasprd"
    gets atlas001
    rm "$DIR/$USER_1"
    gets atlasprd001 fqan=/atlas/Role=production
    assert_equal "$(leases)" "$USER_1,atlasprd"
    ln "$DIR/atlasprd004" "$DIR/$USER_1"
    gets atlasprd001 fqan=/atlas/Role=production
}

two_pools_of_one_group_get_two_leases() {
    named dn:group 'write.group-mapfile=/atlas/* atlas'
    gets atlasprd001 fqan=/atlas/Role=production
    gets atlas001
    assert_equal "$(leases | grep -c -x -e "$USER_1:atlas" -e "$USER_1:atlas,atlas")" 2
}

a_dn_cannot_pose_as_a_second_lease() {
    named dn
    gets atlas001
    gets atlasprd001 fqan=/atlas/Role=production
    gets atlasprd002 fqan=/atlas/Role=production "dn=$ORG/CN=Test User 1,atlasprd"
}

a_pool_is_its_name_and_digits() {
    add_pool t2-a_b 2 45001 4100
    add_pool t2-a_b1x 2 46001 4100
    make_site 'write.voms-mapfile=/atlas .t2-a_b'
    touch "$DIR"/t2-a_b{,1x001,002,001~}
    gets t2-a_b002
    make_proxy proxy "dn=$ORG/CN=b"
    run voms-map map --json proxy
    assert_json .reason pool-full
}

a_pool_may_end_in_a_digit() {
    add_pool na62 2 47001 4100
    make_site 'write.voms-mapfile=/atlas .na62'
    touch "$DIR/na62001"
    gets na62001
    gets na62001
}

test_cases a_dns_pool_leases_under_the_bare_dn every_use_touches_the_lease \
    a_new_lease_is_not_as_old_as_its_account a_name_of_255_bytes_is_not_hashed \
    long_names_are_hashed_whole a_second_role_keeps_its_lease_whatever_becomes_of_the_first \
    two_pools_of_one_group_get_two_leases a_dn_cannot_pose_as_a_second_lease \
    a_pool_is_its_name_and_digits a_pool_may_end_in_a_digit
done_testing
