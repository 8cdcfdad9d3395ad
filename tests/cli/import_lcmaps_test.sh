#!/bin/bash
# voms-map import-lcmaps: what it prints, what it warns of and what it refuses.
source "$TEST_SRCDIR/tests/harness/lib.sh"

MODULES='
good = "lcmaps_dummy_good.mod"
bad = "lcmaps_dummy_bad.mod"
fixed = "lcmaps_localaccount.mod" "-gridmap /s/dn"
pool = "lcmaps_poolaccount.mod" "-gridmapfile /s/dn -gridmapdir /s/dir"
vfixed = "lcmaps_voms_localaccount.mod -GRIDMAP /s/fqan -use_voms_gid"
vpool = "lcmaps_voms_poolaccount.mod" " -gridmapfile /s/fqan" " -gridmapdir /s/dir"
groups = "lcmaps_voms_localgroup.mod" "-groupmapfile /s/groups" "-mapmin 0"
ban = "lcmaps_ban_dn.mod" "-banmapfile /s/ban"
vban = "lcmaps_ban_fqan.mod" "-ban_mapfile /s/vban"
'

# import TEXT: sets $settings to the output without comments and spacing, which must load.
import() {
    printf '%s%b\n' "$MODULES" "$1" >lcmaps.db
    run voms-map import-lcmaps lcmaps.db
    assert_status 0
    printf '%s\n' "$stdout" >imported.conf
    settings=$(grep -v '^#' imported.conf | tr -d ' ' | tr '\n' ' ' | sed 's/\([{,]\) /\1/g; s/ }/}/g')
    assert_contains "$(voms-map check --json --config imported.conf --dn /CN=x || true)" '"/CN=x"'
}

# gives TEXT SETTINGS: exactly these, and no warning.
gives() {
    import "$1"
    assert_equal "$settings" "$2 "
    assert_equal "$stderr" ''
}

# warns TEXT WARNING [SETTING]: exactly one.
warns() {
    import "$1"
    assert_stderr "$2"
    assert_lacks "$stderr" $'\n'
    assert_contains "$settings" "${3:-map=}"
}

refuses() {
    printf '%b' "$1" >lcmaps.db
    run voms-map import-lcmaps lcmaps.db
    assert_status 1
    assert_equal "$stdout" ''
    assert_stderr "$2"
}

DIR='gridmapdir="/s/dir"'
GROUPS_ALL='group_mapfile="/s/groups" fqans="all"'
test_case 'FQANs first, in two policies' gives \
    'a:\ngroups -> vfixed\nvfixed -> good | vpool\nb:\nfixed -> good | pool' \
    "map={\"fqan-fixed:/s/fqan\",\"fqan-pool:/s/fqan\",\"dn-fixed:/s/dn\",\"dn-pool:/s/dn\"} $GROUPS_ALL $DIR lease_name=\"dn:groups\""
test_case 'DNs first, after the bans' gives \
    'a:\nban -> vban | bad\nvban -> fixed | bad\nfixed -> good | vfixed\nvfixed -> good | bad' \
    'map={"dn-fixed:/s/dn","fqan-fixed:/s/fqan"} ban={"dn:/s/ban","fqan:/s/vban"} fqans="all"'
test_case 'the order is that of the arrows, not of the lines' gives \
    'a:\npool -> good | vfixed\nfixed -> good\nvfixed -> good | fixed' \
    "map={\"dn-pool:/s/dn\",\"fqan-fixed:/s/fqan\",\"dn-fixed:/s/dn\"} fqans=\"all\" $DIR lease_name=\"dn\""
test_case 'a ban after the mapping' gives 'a:\nfixed -> ban' 'map={"dn-fixed:/s/dn"} ban={"dn:/s/ban"}'
test_case 'a rule for failure alone' gives 'a:\n~fixed -> vfixed' \
    'map={"dn-fixed:/s/dn","fqan-fixed:/s/fqan"} fqans="all"'
test_case 'what no rule reaches is left out' gives \
    'x = "lcmaps_scas_client.mod"\na:\nfixed -> good\nx -> vpool' 'map={"dn-fixed:/s/dn"}'
test_case 'a source in two policies counts once' gives 'a:\nfixed -> good\nb:\nfixed -> good' \
    'map={"dn-fixed:/s/dn"}'
test_case 'leases: no groups' gives 'a:\nvpool -> good' \
    "map={\"fqan-pool:/s/fqan\"} fqans=\"all\" $DIR lease_name=\"dn\""
test_case 'leases: groups that come too late for the name' gives 'a:\nvpool -> groups' \
    "map={\"fqan-pool:/s/fqan\"} $GROUPS_ALL $DIR lease_name=\"dn\""
for option in -do_not_use_secondary_gids --do-not-use-secondary-gids; do
    test_case "leases: $option" gives \
        "x = \"lcmaps_voms_poolaccount.mod -gridmap /s/fqan -gridmapdir /s/dir $option\"\na:\ngroups -> x" \
        "map={\"fqan-pool:/s/fqan\"} $GROUPS_ALL $DIR lease_name=\"dn:group\""
done
test_case 'limited proxies allowed' gives \
    'x = "lcmaps_verify_proxy2.mod -certdir /s/ca --allow-limited-proxy"\na:\nx -> fixed' \
    'map={"dn-fixed:/s/dn"} ca_dir="/s/ca" limited_proxy_services={"*"}'
test_case 'limited proxies refused' gives \
    'x = "lcmaps_verify_proxy.mod --disallow-limited-proxy"\na:\nx -> fixed' \
    'map={"dn-fixed:/s/dn"} limited_proxy_services={}'
test_case 'default and relative files, an alias, a path' gives \
    'path = /usr/lib64/lcmaps # here\nx = "/opt/lcmaps_voms_localaccount2.mod -gridmap v"\ny = x\na:\nlcmaps_localaccount.mod->good|y' \
    'map={"dn-fixed:/etc/grid-security/grid-mapfile","fqan-fixed:/etc/grid-security/v"} fqans="all"'
test_case "OSG's -all-fqans" gives \
    'x = "lcmaps_voms_localaccount.mod -gridmap /usr/share/osg/v -all-fqans"\na:\nx -> good' \
    'map={"fqan-fixed:/usr/share/osg/v"} fqans="all"'

while IFS='|' read -r plugin option; do
    test_case "warns of $option" warns \
        "x = \"lcmaps_$plugin.mod -gridmapdir /s/dir -gridmap /s/x $option\"\na:\nx -> good" \
        "lcmaps.db:11: x: cannot express $option: "
done <<'END'
poolaccount|-override_inconsistency
poolaccount|-no_wildcard
poolaccount|-strict_poolprefix_match no
voms_poolaccount|-max_mappings_per_credential 3
voms_poolaccount|--require-primary-gid
voms_poolaccount|--frobnicate 7
END
test_case 'warns of -mapmin 1' warns \
    'x = "lcmaps_voms_localgroup.mod -groupmap /s/g -mapmin 1"\na:\nx -> vpool' 'express -mapmin 1'
test_case 'warns of a lifetime limit' warns \
    'x = "lcmaps_verify_proxy.mod --allow-limited-proxy --max-proxy-level-ttl=0 1d-00:00"\na:\nx -> fixed' \
    'cannot express --max-proxy-level-ttl=0 1d-00:00'
test_case 'warns of limited proxies left open' warns 'a:\nlcmaps_verify_proxy.mod -> fixed' \
    'only GridFTP takes them'
test_case 'warns of an unknown plug-in, and reads on' warns \
    'x = "lcmaps_jobrep.mod -dsn d"\na:\nx -> fixed' 'cannot express lcmaps_jobrep.mod' dn-fixed
test_case 'warns of pool groups' warns 'a:\nlcmaps_voms_poolgroup.mod -> vpool' 'will not be found'
test_case 'warns of a missing value' warns 'x = "lcmaps_localaccount.mod -gridmap"\na:\nx -> good' \
    '-gridmap: its value is missing'
test_case 'warns of a ban without a file' warns 'a:\nlcmaps_ban_dn.mod -> fixed' 'names no file'
test_case 'warns of a pool without a gridmapdir' warns 'a:\nlcmaps_poolaccount.mod -> good' GRIDMAPDIR
test_case 'warns of two gridmapdirs' warns \
    'x = "lcmaps_poolaccount2.mod -gridmapdir /s/other"\na:\npool -> good | x' \
    'a second gridmapdir, "/s/other"' "$DIR"
test_case 'warns of a policy that escapes a ban' warns 'a:\nban -> vfixed\nb:\nfixed -> good' \
    'lcmaps.db:14: fixed: cannot express that its users escape the ban dn:/s/ban'
test_case 'warns of a ban that only diverts' warns 'a:\nban -> vfixed | fixed' \
    'going on to fixed' 'map={"fqan-fixed:/s/fqan"} '
test_case 'warns of a mapfile that refuses' warns 'a:\nfixed -> bad | vfixed' \
    'list it under ban' 'map={"fqan-fixed:/s/fqan"} '
test_case 'warns of a fork' warns 'a:\ngroups -> vpool | fixed' 'fixed runs only if this fails' \
    'map={"fqan-pool:/s/fqan","dn-fixed:/s/dn"}'
test_case 'warns of DN rules behind the groups' warns 'a:\ngroups -> fixed' 'only users with VOMS groups'
test_case 'warns of a source without the groups' warns 'a:\nvfixed -> good | groups\ngroups -> vpool' \
    "vfixed: cannot express that its users keep the account's groups"
test_case "warns of the account's groups beside the VO's" warns \
    'a:\ngroups -> lcmaps_voms_localaccount.mod' "adding the account's own groups"
test_case 'warns of two mappings in a row' warns 'a:\nfixed -> vfixed' 'a second mapping after fixed'
test_case "warns of OSG's first FQAN" warns \
    'x = "lcmaps_voms_localaccount.mod -gridmap /usr/share/osg/v"\na:\nx -> good' 'fqans = "first"'

test_case 'refuses an empty file' refuses '' 'lcmaps.db holds no policy'
test_case 'refuses a mapfile' refuses '"/CN=x" user\n' 'lcmaps.db:1: expected a definition'
test_case 'refuses an unclosed quote' refuses '\na = "b.mod\np:\n' 'lcmaps.db:2: a quote is not closed'
test_case 'refuses curly quotes' refuses 'a = \xe2\x80\x9cb.mod\xe2\x80\x9d' 'lcmaps.db:1: curly'
test_case 'refuses a bare option' refuses 'a = "b.mod"\n -x y\n' 'lcmaps.db:2: cannot read "-x y"'
test_case 'refuses UTF-16' refuses '\xff\xfea\0=\0' UTF-16
test_case 'refuses Latin-1' refuses 'a = "b.mod /caf\xe9"\n' 'lcmaps.db:1: '
test_case 'refuses an undefined name' refuses 'p:\na.mod -> b\n\n\nq:' 'lcmaps.db:2: b is not defined'
test_case 'refuses a second definition' refuses 'a = "b"\na = "c"' '2: a is already defined in line 1'
test_case 'refuses an empty definition' refuses 'a = ""\n' '1: a names no plug-in'
test_case 'refuses a second rule' refuses 'p:\na.m -> b.m\na.m -> c.m' '3: a.m already has a rule'
test_case 'refuses a rule without a policy' refuses 'a.m -> b.m' '1: a rule needs a policy'
test_case 'refuses half a rule' refuses 'p:\na.m ->' '2: expected the name of a plug-in'
test_case 'refuses a loop' refuses 'p:\na.m -> b.m\nb.m -> c.m | a.m' '2: the rules lead back to a.m'
test_case 'refuses a loop of aliases' refuses 'a = b\nb = a\np:\na -> b' '4: a is defined as itself'
test_case 'refuses too many definitions' refuses "$(seq -f 'm%g = "x"' 1001)" too-large

a_remote_service_alone_denies_all() {
    import 'x = "lcmaps_scas_client.mod --endpoint https://authz.example.org/"\na:\nx -> good | bad'
    assert_equal "$settings" 'map={} '
    assert_stderr 'cannot express lcmaps_scas_client.mod: it asks a remote service'
    echo '"/CN=x" cmsprod' >/etc/grid-security/grid-mapfile
    run voms-map check --json --config imported.conf --dn /CN=x
    assert_json .reason no-mapping
}

an_awkward_path_stays_the_same_path() {
    # shellcheck disable=SC2016
    local path='/tmp/test/é ${HOME} #\x'
    echo '"/CN=x" cmsprod' >"$path"
    import "x = \"lcmaps_localaccount.mod -gridmap \\\\\"${path//\\/\\\\}\\\\\"\"\na:\nx -> good"
    run voms-map check --json --config imported.conf --dn /CN=x
    assert_json .account cmsprod
}

a_file_saved_on_windows_reads_the_same() {
    import 'a:\nfixed -> good | pool # the rest'
    local expected=$stdout
    { printf '\xef\xbb\xbf' && sed 's/ /\t/; s/$/ \r/' lcmaps.db | head -c -2; } >saved
    mv saved lcmaps.db
    run voms-map import-lcmaps lcmaps.db
    assert_equal "$stdout" "$expected"
}

a_missing_file_is_named() {
    run voms-map import-lcmaps absent.db
    assert_status 1
    assert_stderr absent.db
}

test_cases a_remote_service_alone_denies_all an_awkward_path_stays_the_same_path \
    a_file_saved_on_windows_reads_the_same a_missing_file_is_named

VERIFY='x = "lcmaps_verify_proxy.mod --allow-limited-proxy'
POLICY='"\na:\nx -> fixed'
VERIFIED='map={"dn-fixed:/s/dn"} limited_proxy_services={"*"}'
test_case 'lifetimes' gives "$VERIFY --max-proxy-level-ttl=L 1d-00:00 --max-voms-ttl 12:30$POLICY" \
    "$VERIFIED"' max_proxy_lifetime="24h" max_ac_lifetime="750m"'
test_case 'a level after @' gives "$VERIFY --max-proxy-level-ttl@l 14d-0:00$POLICY" \
    "$VERIFIED"' max_proxy_lifetime="336h"'
test_case 'a lifetime of zero is no limit' gives "$VERIFY --max-voms-ttl 00:00$POLICY" "$VERIFIED"
test_case 'a lifetime that is no time' warns "$VERIFY --max-voms-ttl 1d$POLICY" '2d-13:37'

SECONDARY='s = "lcmaps_voms_localgroup.mod -groupmapfile /s/groups --map-to-secondary-groups"'
test_case 'secondary groups alone are sorted' warns "$SECONDARY\na:\ns -> vpool" \
    'the mapped FQAN gives the primary group' 'lease_name="dn:sorted-groups"'
test_case 'or left out' warns "$SECONDARY"'
p = "lcmaps_voms_poolaccount.mod -gridmapdir /s/dir -do_not_use_secondary_gids"\na:\ns -> p' \
    'the mapped FQAN gives the primary group' 'lease_name="dn"'

output_replaces_the_file_only_on_success() {
    local source
    import 'a:\nfixed -> good'
    echo '# old' | install -m 640 -g admin /dev/stdin live.conf
    : >empty.db
    echo 'a -> ' >broken.db
    for source in absent.db empty.db broken.db; do
        run voms-map import-lcmaps --output live.conf "$source"
        assert_status 1
        assert_stderr "$source"
    done
    run voms-map import-lcmaps --output live.conf --dry-run lcmaps.db
    assert_stdout dn-fixed:/s/dn
    assert_equal "$(<live.conf)" '# old'

    ln live.conf held.conf
    ln -s live.conf link.conf
    run voms-map import-lcmaps --output link.conf lcmaps.db
    assert_equal "$status:$stdout" 0:
    cmp live.conf imported.conf
    assert_equal "$(stat -c '%a %G' live.conf) $(<held.conf)" '640 admin # old'
    assert_equal "$(find . -name '.*.conf.*')" ''
}

a_new_output_is_readable_under_any_umask() {
    import 'a:\nfixed -> good'
    umask 077
    voms-map import-lcmaps --output new.conf lcmaps.db
    assert_equal "$(stat -c %a new.conf)" 644
}

test_cases output_replaces_the_file_only_on_success a_new_output_is_readable_under_any_umask
done_testing
