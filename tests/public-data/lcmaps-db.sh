#!/bin/bash
# import-lcmaps on three sites' lcmaps.db. They are only read: one names a real service.
source "$TEST_SRCDIR/tests/harness/lib.sh"
data=$1/lcmaps-db

# imports FILE ENTRIES WARNING...: ENTRIES are those of map and then ban, without their folders.
imports() {
    run voms-map import-lcmaps "$data/$1"
    assert_status 0
    echo "$stdout" >"$CONF"
    assert_equal "$(sed -n 's|^ *"\([a-z-]*:\).*/\(.*\)",\?$|\1\2|p' "$CONF" | xargs)" "$2"
    assert_equal "$(wc -l <<<"$stderr")" $(($# - 2))
    local warning
    for warning in "${@:3}"; do assert_stderr "$warning"; done
}

infn() {
    imports infn-puppet.db \
        'fqan-fixed:grid-mapfile fqan-pool:grid-mapfile dn-fixed:grid-mapfile dn-pool:grid-mapfile' \
        -maxsgid -override_inconsistency
    assert_stdout 'lease_name = "dn:group"'
    mkdir "$SITE/gridmapdir"
    touch "$SITE/gridmapdir/atlas001"
    echo '/atlas .atlas' >"$SITE/grid-mapfile"
    echo '/atlas cms' >"$SITE/groupmapfile"
    run voms-map check --json --dn /CN=a --fqan /lhcb --fqan /atlas
    assert_json '[.account, .groups]' '["atlas001",["cms"]]'
}

osg_voms() {
    imports osg-voms.db 'dn-fixed:grid-mapfile fqan-fixed:voms-mapfile fqan-fixed:voms-mapfile-default dn:ban-mapfile fqan:ban-voms-mapfile' \
        -all-fqans
    mkdir -p /usr/share/osg
    cp "$data/../osg/voms-mapfile-default" /usr/share/osg
    touch "$SITE"/{grid,voms,ban,ban-voms}-mapfile
    run voms-map check --json --dn /CN=a --fqan /cms/Role=production
    assert_json .account cmsprod
}

osg_xrootd() {
    imports osg-xrootd.db '' lcmaps_scas_client.mod 'map is empty'
    run voms-map check --json --dn /CN=a
    assert_json .reason no-mapping
}

test_cases infn osg_voms osg_xrootd
done_testing
