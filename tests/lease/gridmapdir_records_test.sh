#!/bin/bash
# The records of sessions in a gridmapdir, and the search for one DN's leases.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"

DIR=site/gridmapdir
make_crowd 12

set_up() {
    store_site site
    fill 2
}

# enters NUMBER ACCOUNT NODE ANSWER
enters() { assert_equal "$(store_call enter "${NAME%1}$1:atlas" "$2" "$3")" "$4"; }

each_node_has_its_own_record() {
    enters 1 atlas001 gate1 'done'
    enters 1 atlas001 gate1 'done'
    enters 1 atlas001 gate2 'done'
    enters 2 atlas002 gate1 'done'
    assert_equal "$(store_call occupancies)" $'atlas001 gate1\natlas001 gate2\natlas002 gate1'
    store_call leave atlas001 gate1
    store_call leave atlas001 gate1
    assert_equal "$(store_call occupancies atlas001)" 'atlas001 gate2'
}

a_store_that_never_had_a_session_has_no_record() {
    store_call leave atlas001 gate1
    assert_equal "$(store_call occupancies)" ''
}

only_the_holder_enters() {
    enters 1 atlas002 gate1 again
    enters 3 atlas003 gate1 again
    release atlas001
    enters 1 atlas001 gate1 again
    assert_equal "$(store_call occupancies)" ''
}

entering_marks_the_lease_as_used() {
    touch -d @1000000000 "$DIR/atlas001"
    enters 1 atlas001 gate1 'done'
    (($(stat -c %Y "$DIR/atlas001") > EPOCHSECONDS - 600))
}

a_release_removes_the_records_of_its_account_alone() {
    enters 1 atlas001 gate1 'done'
    enters 1 atlas001 gate2 'done'
    enters 2 atlas002 gate1 'done'
    release atlas001
    assert_equal "$(store_call occupancies)" 'atlas002 gate1'
}

a_nodes_name_stays_text() {
    enters 1 atlas001 '../../a b%41~' 'done'
    assert_equal "$(store_call occupancies)" 'atlas001 ../../a b%41~'
    store_call leave atlas001 '../../a b%41~'
    assert_equal "$(store_call occupancies)" ''
}

records_take_the_folders_group_and_mode() {
    chgrp voms-keys "$DIR"
    chmod 770 "$DIR"
    umask 077
    enters 1 atlas001 gate1 'done'
    assert_equal "$(stat -c '%G %a' "$DIR"/.sessions{,/.atlas001~gate1})" \
        $'voms-keys 770\nvoms-keys 660'
}

no_record_is_changed_through_a_link() {
    mkdir -p elsewhere
    ln -s "$PWD/elsewhere" "$DIR/.sessions"
    run store_call enter "$NAME:atlas" atlas001 gate1
    assert_status 1
    assert_stderr "$DIR/.sessions"
    assert_equal "$(ls -A elsewhere)" ''
    touch elsewhere/.atlas001~gate1
    run store_call leave atlas001 gate1
    assert_status 1
    assert_equal "$(ls -A elsewhere)" .atlas001~gate1
}

a_stem_finds_the_leases_that_start_with_it() {
    fill 10 10
    ln "$DIR/atlasprd002" "$DIR/$NAME:atlasprd"
    touch "$DIR/$NAME:gone"
    assert_equal "$(store_call stem "$NAME:" | sort)" \
        "atlas001 $NAME:atlas"$'\n'"atlasprd002 $NAME:atlasprd"
    assert_equal "$(store_call stem "${NAME%1}3")" ''
}

a_stem_finds_hashed_names_by_the_whole_name() {
    local units
    units=$(printf '/OU=unit%s' {10..39})
    factory crowd site crowd/long 2 "dn=/DC=org/DC=example$units/CN=%d"
    gets long/1 'permit atlas003 new'
    gets long/2 'permit atlas004 new'
    local stem
    stem=%2fdc%3dorg%2fdc%3dexample$(printf '%%2fou%%3dunit%s' {10..39})%2fcn%3d2
    assert_equal "$(store_call stem "$stem")" "atlas004 $stem:atlas"
}

test_cases \
    each_node_has_its_own_record \
    a_store_that_never_had_a_session_has_no_record \
    only_the_holder_enters \
    entering_marks_the_lease_as_used \
    a_release_removes_the_records_of_its_account_alone \
    a_nodes_name_stays_text \
    records_take_the_folders_group_and_mode \
    no_record_is_changed_through_a_link \
    a_stem_finds_the_leases_that_start_with_it \
    a_stem_finds_hashed_names_by_the_whole_name
done_testing
