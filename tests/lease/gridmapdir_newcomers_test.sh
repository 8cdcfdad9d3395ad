#!/bin/bash
# Which account a newcomer gets from a gridmapdir that other programs have changed, if any.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"

DIR=site/gridmapdir
make_crowd 6
factory proxy crowd-site crowd/cms.pem acs=0 'dn=/DC=org/DC=example/CN=CMS User'
add_pool cms 3 44001 4300
add_pool wide 120 60001 4100
add_group higgs 4150

set_up() {
    store_site site pool.cms=3 'write.grid-mapfile="/DC=org/DC=example/CN=CMS User" .cms\n'
}

# bare_lease ACCOUNT [:GROUP]: as LCMAPS makes one, long ago.
bare_lease() {
    ln "$DIR/$1" "$DIR/%2fcn%3d$1${2-}"
    touch -d '100 days ago' "$DIR/$1"
}

clean_up() { find "$DIR" -name '%*' -mtime +90 -delete; }

an_account_that_a_job_has_freed_goes_after_the_unused() {
    fill 1
    store_age site atlas001 9000000
    bare_lease atlas002
    clean_up
    rm "$DIR"/atlas0{04..20}
    gets 2 'permit atlas003 new'
    gets 3 'permit atlas002 new'
    gets 4 'permit atlas001 new'
}

touching_every_file_hides_no_use() {
    fill 2
    release atlas001
    touch -d yesterday "$DIR"/atlas*
    gets 3 'permit atlas003 new'
}

wide_site() { store_site site 'write.voms-mapfile="/atlas" .wide\n' "pool.wide=$1"; }

# stats_for NUMBER START: how often that login asks about a file.
stats_for() {
    strace -f -o trace -e trace=statx env ASAN_OPTIONS="${ASAN_OPTIONS-}:detect_leaks=0" \
        "$TEST_BUILDDIR/tests/lease/storm" <<<"$conf crowd/$1.pem" >answer
    assert_contains "$(<answer)" "$2"
    grep -c '"wide[0-9]*"' trace
}

used_accounts_are_searched_once() {
    local stats
    wide_site 120
    touch -d '100 days ago' "$DIR"/wide{001..100}
    stats=$(stats_for 1 'permit wide101 new')
    ((stats > 100))
    stats=$(stats_for 2 'permit wide102 new')
    ((stats < 10))
}

accounts_that_are_added_later_go_first_whatever_their_number() {
    wide_site 60
    rm "$DIR/wide007"
    touch -d '100 days ago' "$DIR"/wide*
    gets 1 'permit wide001 new'
    touch "$DIR/wide007"
    gets 2 'permit wide007 new'
    gets 3 'permit wide002 new'
}

a_preview_leaves_no_mark() {
    wide_site 60
    touch -d '100 days ago' "$DIR"/wide{001..050}
    MODE=preview gets 1 'permit wide051 new'
    [[ ! -e $DIR/.history ]]
}

an_account_with_a_session_on_another_node_is_not_leased_again() {
    rm "$DIR"/atlas0{02..20}
    fill 1
    store_call enter "$NAME:atlas" atlas001 gate2
    rm "$DIR/$NAME:atlas"
    gets 2 'deny account-refused'
    assert_contains "$answer" 'still has a session on gate2'
    store_call leave atlas001 gate2
    gets 2 'permit atlas001 new'
}

test_cases \
    an_account_that_a_job_has_freed_goes_after_the_unused \
    touching_every_file_hides_no_use \
    used_accounts_are_searched_once \
    accounts_that_are_added_later_go_first_whatever_their_number \
    a_preview_leaves_no_mark \
    an_account_with_a_session_on_another_node_is_not_leased_again

lose_links() {
    cp -r "$DIR" site/copy
    rm -r "$DIR"
    mv site/copy "$DIR"
}

refused_for_an_orphan() {
    gets "$1" 'deny site-error'
    assert_contains "$answer" 'is linked to no account'
}

# a_removed_vo_denies_only_its_own COMMAND...: which leases cms001.
a_removed_vo_denies_only_its_own() {
    "$@"
    rm "$DIR"/cms*
    gets 1 'permit atlas001 new'
    gets 2 'permit atlas002 new'
    factory proxy site crowd/cms2.pem acs=0 'dn=/DC=org/DC=example/CN=CMS User 2'
    echo '"/DC=org/DC=example/CN=CMS User 2" .cms' >>site/grid-mapfile
    gets cms2 'deny site-error'
    touch "$DIR"/cms00{1..3}
    refused_for_an_orphan cms2
    gets 3 'permit atlas003 new'
}

test_case 'a removed VO is known by its hints' a_removed_vo_denies_only_its_own \
    gets cms 'permit cms001 new'
test_case 'a removed VO is known by its group' a_removed_vo_denies_only_its_own \
    bare_lease cms001 :cms

a_vo_whose_group_has_gone_too_denies_no_other() {
    touch "$DIR/%2fcn%3dgone:dteam"
    gets 1 'permit atlas001 new'
}

a_lease_that_tells_no_pool_denies_every_newcomer() {
    fill 1
    bare_lease cms001
    rm "$DIR"/cms*
    refused_for_an_orphan 2
    gets 1 'permit atlas001 held'
}

a_group_that_the_pool_serves_is_not_foreign() {
    bare_lease atlas001 :higgs
    bare_lease atlas002 :higgs
    rm "$DIR/atlas002"
    refused_for_an_orphan 1
}

# lost_links_stay_strict ACCOUNT SUFFIX
lost_links_stay_strict() {
    bare_lease "$1" "$2"
    lose_links
    refused_for_an_orphan 1
}

test_cases a_vo_whose_group_has_gone_too_denies_no_other \
    a_lease_that_tells_no_pool_denies_every_newcomer a_group_that_the_pool_serves_is_not_foreign
test_case "lost links, the pool's own group" lost_links_stay_strict atlas001 :atlas
test_case 'lost links, a group that names no pool' lost_links_stay_strict atlas001 :higgs
test_case "lost links, another pool's group" lost_links_stay_strict atlas001 :cms
test_case 'lost links, a second lease' lost_links_stay_strict atlas001 :dteam,atlas
done_testing
