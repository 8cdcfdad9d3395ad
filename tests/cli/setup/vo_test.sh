#!/bin/bash
# voms-map setup vo
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/cli/setup/host.sh"
source "$TEST_SRCDIR/tests/nss/nscd.sh"

POOLS=/etc/security/pam_voms.pools
RULES=$SITE/voms-mapfile
atlas=(vo atlas --lsc "$LSC" --accounts 20)

make_bare_host
save_host

set_up() { restore_host; }

ask() { "${PRELOAD[@]}" getent "$@"; }

# The account that a new user with this FQAN would get.
account_for() { voms-map check --json --dn /CN=Someone --fqan "$1" | jq -r .account; }

one_command_makes_a_site_under_any_umask() {
    umask 077
    run voms-map setup vo atlas --lsc "$LSC" --accounts 200 --role production
    assert_status 0
    assert_equal "$stderr" ''
    assert_stdout "created $POOLS
  + atlas:200:70001:atlas:70000:/home/%u:/bin/bash
  + atlasprd:200:80001:atlas:70000:/home/%u:/bin/bash
changed /etc/nsswitch.conf
  - passwd: files
  + passwd: files voms"
    assert_stdout 'Other nodes need'
    assert_equal "$(setup_lines)" "event=setup what=vo vo=atlas changed=\"$(
    )$SITE/vomsdir/atlas/voms.example.org.lsc,$POOLS,/etc/nsswitch.conf,leases,$RULES\" $(
    )finished=yes by_uid=0 service=voms-map"
    cmp "$LSC" "$SITE/vomsdir/atlas/voms.example.org.lsc"
    assert_equal "$(as_user admin voms-map check --json - <"$SITE/proxy.pem" | jq -r .account)" \
        atlas001
    assert_lint_is_clean
}

one_user_gets_an_account_for_each_role() {
    voms-map setup "${atlas[@]}" --role production --role Pilot --role pilot --role pilot
    make_proxy role.pem fqan=/atlas/Role=production
    assert_equal "$(voms-map map --json "$SITE/proxy.pem" | jq -r .account)" atlas001
    assert_equal "$(voms-map map --json role.pem | jq -r .account)" atlasprd001
    assert_equal "$(account_for /atlas/Role=Pilot)" atlaspilot001
    assert_equal "$(account_for /atlas/Role=pilot)" atlaspil001
    assert_equal "$(account_for /atlas/higgs)" atlas002
    assert_lint_is_clean
}

a_dry_run_and_a_second_run_change_nothing() {
    assert_changes_nothing "${atlas[@]}" --role production --dry-run
    assert_stdout "would create $RULES"
    assert_stdout '+ "/atlas/Role=production" .atlasprd'
    voms-map setup "${atlas[@]}" --role production
    assert_changes_nothing "${atlas[@]}" --role production
    assert_stdout 'nothing to change'
}

more_accounts_grow_the_pool_and_keep_its_leases() {
    voms-map setup "${atlas[@]}"
    voms-map setup vo cms --lsc "$LSC"
    voms-map map "$SITE/proxy.pem"
    sed -i '1s/:20:/ : 20 : /; 1s/$/ # ours/' "$POOLS"
    voms-map setup vo atlas --accounts 1200
    assert_equal "$(head -n 1 "$POOLS")" 'atlas : 1200 : 70001:atlas:70000:/home/%u:/bin/bash # ours'
    assert_equal "$(ask passwd atlas001 atlas1200 cms100 | cut -d: -f3 | xargs)" '70001 71200 80100'
    assert_equal "$(stat -c %h "$SITE"/gridmapdir/atlas{001,1200} | xargs)" '2 1'
    assert_changes_nothing "${atlas[@]}"
    assert_stderr 'keeps its 1200 accounts'
    assert_refused 'which overlap the pool cms; ask for fewer' vo atlas --accounts 10001
    assert_refused 'starts at uid 70001' vo atlas --first-uid 50001
}

ids_are_free_and_outside_subuid() {
    echo admin:69000:10000 >/etc/subuid
    echo admin:90000:5 >/etc/subgid
    add_account late 80007 1000
    add_group late 90005
    voms-map setup "${atlas[@]}"
    assert_equal "$(cut -d: -f3,5 "$POOLS")" 90001:90006
    echo admin:80000:2000000 >>/etc/subuid
    voms-map setup vo cms --lsc "$LSC"
    assert_equal "$(ask passwd cms001 | cut -d: -f3)" 2000300001
}

a_given_first_uid_is_used_if_it_is_free() {
    echo admin:100000:65536 >/etc/subuid
    assert_refused 'overlap the range of admin in /etc/subuid' "${atlas[@]}" --first-uid 99990
    assert_refused 'overlap the user admin' "${atlas[@]}" --first-uid 1000
    assert_refused "overlap the system's own ids" "${atlas[@]}" --first-uid 900
    assert_refused nobody "${atlas[@]}" --first-uid 65530
    voms-map setup "${atlas[@]}" --first-uid 41001 --role production
    assert_equal "$(cut -d: -f1,3,5 "$POOLS" | xargs)" 'atlas:41001:41000 atlasprd:42001:41000'
}

members_join_no_local_group_by_chance() {
    add_group atlas 4100
    add_group alice 1001
    add_account alice 1001 1001
    for vo in atlas alice wheel; do voms-map setup vo "$vo" --lsc "$LSC"; done
    assert_equal "$(cut -d: -f4,5 "$POOLS" | xargs)" 'atlas:4100 alice-vo:80000 wheel-vo:90000'
}

rules_go_above_broader_ones_and_below_narrower_ones() {
    add_account guest 1500 1000
    add_account higgs 1501 1000
    printf '\xef\xbb\xbf# rules\r\n"/atlas/higgs" higgs\r\n"/*" guest' >"$RULES"
    chmod 640 "$RULES"
    voms-map setup "${atlas[@]}"
    voms-map setup vo atlas --role production
    cmp "$RULES" <(printf '\xef\xbb\xbf# rules\r\n"/atlas/higgs" higgs\r\n%s\r\n%s\r\n"/*" guest' \
        '"/atlas/Role=production" .atlasprd' '"/atlas/*" .atlas')
    assert_equal "$(stat -c %a "$RULES")" 640
    assert_equal "$(for fqan in /atlas{,/higgs,/Role=production} /cms; do
        account_for "$fqan"
    done | xargs)" 'atlas001 higgs atlasprd001 guest'
}

the_configured_places_are_used() {
    mkdir "$SITE/other"
    echo '"/atlas/Role=production" admin' >"$SITE/other/fixed"
    printf '%s\n' "voms_dir = \"$SITE/other/lsc\"" "gridmapdir = \"$SITE/other/leases\"" \
        "map = {\"fqan-fixed:$SITE/other/fixed\", \"fqan-pool:$SITE/other/pools\"}" >other.conf
    cp "$LSC" voms2.example.org.lsc
    run voms-map setup vo atlas --lsc "$LSC" voms2.example.org.lsc --role production \
        --config other.conf
    assert_status 0
    assert_stderr 'fixed:1: this rule comes first for /atlas/Role=production'
    assert_equal "$(voms-map check --json --config other.conf "$SITE/proxy.pem" | jq -r .account)" \
        atlas001
    cmp "$LSC" "$SITE/other/lsc/atlas/voms2.example.org.lsc"
}

nsswitch_keeps_its_comments_and_other_sources() {
    printf '%s\n' '#passwd: db' 'passwd:  files systemd  # voms?' 'passwd_compat: nis' >/etc/nsswitch.conf
    voms-map setup "${atlas[@]}"
    assert_equal "$(</etc/nsswitch.conf)" '#passwd: db
passwd:  files systemd voms  # voms?
passwd_compat: nis
group: files voms'
}

under_authselect_it_prints_the_steps() {
    mkdir -p /etc/authselect/custom/voms
    printf '%s\n' sssd with-faillock >/etc/authselect/authselect.conf
    mv /etc/nsswitch.conf /etc/authselect
    cp /etc/authselect/{,custom/voms/}nsswitch.conf
    ln -s authselect/nsswitch.conf /etc
    run voms-map setup "${atlas[@]}"
    assert_status 1
    assert_stdout 'authselect create-profile voms --base-on sssd '
    assert_stdout 'authselect select custom/voms with-faillock'
    [[ -L /etc/nsswitch.conf ]]
    assert_lacks "$(</etc/nsswitch.conf)" voms

    # What authselect would make of the printed edit.
    bash -c "$(grep '^  sed ' <<<"$stdout")"
    cp /etc/authselect/{custom/voms/,}nsswitch.conf
    voms-map setup "${atlas[@]}"
    assert_lint_is_clean
}

another_tools_file_is_left_alone() {
    printf '%s\n' '# This file is managed by Puppet.' >"$RULES"
    run voms-map setup "${atlas[@]}"
    assert_status 1
    assert_stdout "left $RULES alone, because it says \"This file is managed by Puppet.\""
    assert_stdout 'add as line 2: "/atlas/*" .atlas'
    assert_equal "$(wc -l <"$RULES")" 1
    assert_contains "$(setup_lines)" finished=no
    echo '"/atlas/*" .atlas' >>"$RULES"
    assert_changes_nothing "${atlas[@]}"
}

nscd_forgets_that_the_pool_was_unknown() {
    printf '%s: files voms\n' passwd group >/etc/nsswitch.conf
    start_nscd
    assert_equal "$(ask passwd atlas001 || ask group atlas || :)" ''
    voms-map setup "${atlas[@]}"
    assert_equal "$("${PRELOAD[@]}" id atlas001)" \
        'uid=70001(atlas001) gid=70000(atlas) groups=70000(atlas)'
}

another_node_follows_the_printed_steps() {
    voms-map setup "${atlas[@]}" --role production
    tar -Pcf copied.tar "$POOLS" "$SITE/vomsdir/atlas" "$RULES"
    restore_host
    tar -Pxf copied.tar
    voms-map setup vo atlas
    assert_equal "$(account_for /atlas/Role=production)" atlasprd001
    assert_lint_is_clean
}

no_rule_leads_to_a_store_that_is_not_ready() {
    echo 'gridmapdir = "/not/mounted/gridmapdir"' >"$CONF"
    run voms-map setup "${atlas[@]}"
    assert_status 1
    assert_stderr 'cannot make /not/mounted/gridmapdir'
    [[ ! -e $RULES ]]
    rm "$CONF"
    voms-map setup "${atlas[@]}"
    assert_equal "$(account_for /atlas)" atlas001
}

two_runs_at_once_take_turns() {
    voms-map setup "${atlas[@]}" &
    voms-map setup vo cms --lsc "$LSC"
    wait $!
    assert_equal "$(cut -d: -f3 "$POOLS" | xargs)" '70001 80001'
    assert_equal "$(wc -l <"$RULES")" 2
}

# refused_after COMMAND MESSAGE [ARGUMENT]...
refused_after() {
    eval "$1"
    assert_refused "$2" vo atlas --accounts 20 "${@:3}"
}

bad_usage() {
    run voms-map setup "${@:2}"
    assert_status 2
    assert_stderr "$1"
}

only_root_may() {
    run as_user admin voms-map setup "${atlas[@]}"
    assert_status 1
    assert_stderr 'run this as root'
}

a_missing_nss_module_is_named() {
    find /usr/lib* -maxdepth 2 -name 'libnss_voms.so.2*' | tar -Pcf module.tar -T - --remove-files
    trap 'tar -Pxf module.tar' EXIT
    assert_refused 'install libnss-voms' "${atlas[@]}"
}

test_cases one_command_makes_a_site_under_any_umask one_user_gets_an_account_for_each_role \
    a_dry_run_and_a_second_run_change_nothing more_accounts_grow_the_pool_and_keep_its_leases \
    ids_are_free_and_outside_subuid a_given_first_uid_is_used_if_it_is_free \
    members_join_no_local_group_by_chance rules_go_above_broader_ones_and_below_narrower_ones \
    the_configured_places_are_used nsswitch_keeps_its_comments_and_other_sources \
    under_authselect_it_prints_the_steps another_tools_file_is_left_alone \
    nscd_forgets_that_the_pool_was_unknown two_runs_at_once_take_turns only_root_may \
    a_missing_nss_module_is_named another_node_follows_the_printed_steps \
    no_rule_leads_to_a_store_that_is_not_ready

test_case 'no LSC file' refused_after : 'has no LSC file; give --lsc'
test_case 'a missing LSC file' refused_after : 'gone.lsc' --lsc gone.lsc
test_case 'an empty LSC file' refused_after ': >a.lsc' 'names no VOMS server' --lsc a.lsc
test_case 'half an LSC file' refused_after 'echo /CN=a >a.lsc' 'a.lsc:1: ' --lsc "$LSC" --lsc a.lsc
test_case 'a misnamed LSC file' refused_after "cp $LSC a.txt" 'must be named for' --lsc a.txt
test_case 'an account of that name' refused_after 'add_account atlas007 41007 1000' \
    'atlas007 exists already' --lsc "$LSC"
test_case "another uid's home" refused_after 'install -d -o 41002 /home/atlas002' \
    '/home/atlas002 belongs to uid 41002' --lsc "$LSC"
test_case 'a broken line of pools' refused_after "echo cms:5:70001 >$POOLS" "$POOLS:1: " --lsc "$LSC"
test_case 'a pool that .atlas would take' refused_after : 'also leases the accounts of atlas2' \
    --lsc "$LSC" --role 2
test_case 'a name too long for an account' refused_after : 'over 32 characters' --lsc "$LSC" \
    --role a-role-with-a-very-long-name
test_case 'a rule that disagrees' refused_after "echo '\"/atlas/*\" atlas' >$RULES" \
    'voms-mapfile:1: this rule already sends /atlas to atlas' --lsc "$LSC"
test_case 'no file for FQANs' refused_after "echo 'map = {\"dn:/x\"}' >$CONF" 'map has no file' \
    --lsc "$LSC"

test_case 'nothing to set up' bad_usage 'vo or sshd' gridftp
test_case 'no name' bad_usage "the VO's name" vo
test_case 'a path for a name' bad_usage "the VO's name" vo ../atlas
test_case 'a role with a quote' bad_usage "the role's name" vo atlas --role 'a" root'
test_case 'two roles for one pool' bad_usage 'another role' vo atlas --role prd --role production
test_case 'no accounts' bad_usage '--accounts takes' vo atlas --accounts 0
test_case 'a uid that is no number' bad_usage '--first-uid takes' vo atlas --first-uid 4e4
test_case 'undoing a VO' bad_usage '--undo is for' vo atlas --undo
test_case "a VO's option for sshd" bad_usage 'are for setup vo' sshd --role production
done_testing
