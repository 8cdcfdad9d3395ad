#!/bin/bash
# What voms-map ban and unban do to the ban files.
source "$TEST_SRCDIR/tests/session/lib.sh"

BANS=$SITE/ban-mapfile
BASE=/DC=org/DC=example

set_up() { new_site; }

bans_and_unbans_a_dn() {
    printf '# ours\r\n"%s/CN=Other"' "$BASE" >"$BANS"
    chown :4000 "$BANS"
    chmod 640 "$BANS"
    run voms-map ban --dn "$ONE" --reason $'ticket "7"\n"/*"'
    assert_status 0
    assert_stdout "banned $ONE, by $BANS:3"
    assert_equal "$(verdict_on one.pem) $(verdict_on two.pem)" 'banned permit'
    assert_equal "$(stat -c %a:%g "$BANS") $(wc -l <"$BANS")" '640:4000 3'
    assert_matches "$(events ban)" "^event=ban dn=\"$ONE\" rule=\"$BANS:3\" reason=\"ticket .* by_uid=0 "

    run voms-map ban --dn "${ONE,,}"
    assert_status 0
    assert_stdout 'already banned'
    assert_equal "$(wc -l <"$BANS") $(events ban | wc -l)" '3 1'

    voms-map unban --dn "$ONE"
    assert_equal "$(verdict_on one.pem)" permit
    assert_equal "$(<"$BANS")" "$(printf '# ours\r\n"%s/CN=Other"' "$BASE")"
    run voms-map unban --dn "$ONE"
    assert_status 0
    assert_stdout 'has no line'
    assert_matches "$(events unban)" "^event=unban dn=\"$ONE\" [^"$'\n'"]* by_uid=0 service=voms-map\$"
    assert_equal "$(find "$SITE" -maxdepth 1 -name '.*')" ''
}

bans_and_unbans_an_fqan() {
    make_proxy role.pem fqan=/atlas fqan=/atlas/Role=pilot
    voms-map ban --fqan /atlas/Role=pilot/Capability=NULL
    assert_equal "$(verdict_on role.pem) $(verdict_on one.pem) $(<"$BANS")" 'banned permit '
    assert_contains "$(events ban)" 'event=ban fqan="/atlas/Role=pilot" '
    voms-map unban --fqan /atlas/Role=pilot
    assert_equal "$(verdict_on role.pem) $(<"$SITE/ban-voms-mapfile")" 'permit '
}

# hits_only NAME OTHER...: whether it is given as a DN or found through its account.
hits_only() {
    local dn other
    new_site conf.profile=off
    make_proxy target.pem "dn=$BASE$1"
    dn=$(voms-map map --json target.pem | jq -r .dn)
    for how in "--dn=$dn" atlas001; do
        voms-map ban "$how"
        assert_equal "$(verdict_on target.pem)" banned
        for other in "${@:2}"; do
            make_proxy other.pem "dn=$BASE$other"
            assert_equal "$other $(verdict_on other.pem)" "$other permit"
        done
        voms-map unban --dn "$dn"
        assert_equal "$(<"$BANS")" ''
    done
}

a_lease_from_openssl_1_bans_its_holder() {
    new_site conf.profile=off
    make_proxy target.pem "dn=$BASE/OU=a+CN=b"
    ln "$SITE"/gridmapdir/{atlas001,%2fdc%3dorg%2fdc%3dexample%2fou%3da%2fcn%3db:atlas}
    voms-map ban atlas001
    assert_equal "$(verdict_on target.pem)" banned
}

a_dry_run_changes_nothing() {
    run voms-map ban --dry-run --dn "$ONE"
    assert_stdout 'would ban'
    assert_equal "$(<"$BANS")$(events ban)" ''
    voms-map ban --dn "$ONE"
    run voms-map unban --dry-run --dn "$ONE"
    assert_status 0
    assert_stdout 'would remove'
    assert_equal "$(verdict_on one.pem)$(events unban)" banned
}

writes_the_first_file_of_its_kind_through_a_link() {
    sed -i '/^ban /d' "$CONF"
    echo "ban = { \"fqan:$PWD/fqans\", \"dn:$PWD/link\", \"dn:$BANS\" }" >>"$CONF"
    : >fqans
    : >real
    ln -sf real link
    voms-map ban --dn "$ONE"
    [[ -L link ]]
    assert_equal "$(cat real fqans "$BANS" | cut -d '#' -f 1)" "\"$ONE\" exact-dn "
}

makes_a_missing_default_file() {
    sed -i '/^ban /d' "$CONF"
    (umask 077 && voms-map ban --dn "$ONE")
    assert_equal "$(stat -c %a /etc/grid-security/ban-mapfile) $(verdict_on one.pem)" '644 banned'
}

unban_names_the_lines_that_still_ban() {
    "$PAM_HOST" login "env=X509_USER_PROXY=$PWD/one.pem" auth open close
    printf '"%s"\n' "$BASE/*" "$TWO" "$ONE" >"$BANS"
    echo '"/atlas/*"' >"$SITE/ban-voms-mapfile"
    run voms-map unban --dn "$ONE"
    assert_status 1
    assert_stdout "still banned by $BANS:1"
    assert_stdout "still banned by $SITE/ban-voms-mapfile:1"
    assert_lacks "$stdout" "$BANS:2"
    assert_equal "$(wc -l <"$BANS")" 2
    run voms-map unban --fqan /atlas/Role=pilot
    assert_stdout "still banned by $SITE/ban-voms-mapfile:1"
    assert_lacks "$stdout" "$BANS"
}

bans_at_once_lose_no_line() {
    local number pids=()
    for number in {1..10}; do
        voms-map ban --dn "$BASE/CN=User $number" &>/dev/null &
        pids+=($!)
    done
    for number in "${pids[@]}"; do wait "$number"; done
    assert_equal "$(sort -u "$BANS" | wc -l)" 10
}

a_name_that_no_one_has_draws_a_warning() {
    account_of one.pem
    run voms-map ban --dn "$ONE/CN=123456"
    assert_stderr "If it is a proxy's subject"
    run voms-map ban --dn "$ONE"
    assert_equal "$stderr" ''
}

a_broken_line_is_named_and_kept() {
    echo '"/DC=org/CN=unclosed' >"$BANS"
    run voms-map ban --dn "$ONE"
    assert_status 1
    assert_stderr "$BANS:1: the quote is not closed"
    sed -i '1s/$/"/' "$BANS"
    assert_equal "$(verdict_on one.pem) $(wc -l <"$BANS")" 'banned 2'
}

# refused STATUS TEXT ARGUMENT...
refused() {
    run voms-map "${@:3}"
    assert_status "$1"
    assert_stderr "$2"
    assert_equal "$(cat "$SITE"/ban-*)$(events ban)" ''
}

refused_with_no_ban_file() {
    sed -i "s|^ban .*|ban = { \"dn:$BANS\" }|" "$CONF"
    refused 1 'add "fqan:FILE"' ban --fqan /atlas
}

refused_to_others_than_root() {
    run as_user admin voms-map ban --dn "$ONE"
    assert_status 1
    assert_stderr 'run this as root'
}

test_cases bans_and_unbans_a_dn bans_and_unbans_an_fqan a_dry_run_changes_nothing \
    writes_the_first_file_of_its_kind_through_a_link makes_a_missing_default_file \
    unban_names_the_lines_that_still_ban bans_at_once_lose_no_line \
    a_name_that_no_one_has_draws_a_warning a_broken_line_is_named_and_kept \
    a_lease_from_openssl_1_bans_its_holder refused_with_no_ban_file refused_to_others_than_root
test_case 'a star' hits_only '/CN=*' /CN=a '/CN=(a)' '/CN=[*]'
test_case 'a question mark and a set' hits_only '/CN=a? [bc]' '/CN=ab b' '/CN=a? (bc)'
test_case 'quotes and a remark' hits_only '/CN=a" #"b' /CN=a
test_case 'backslashes' hits_only '/CN=a\\*\\"\\b' '/CN=a*"b'
test_case 'a slash at the end' hits_only '/CN=a\/' /CN=a
test_case 'two spaces' hits_only '/CN=a  b' '/CN=a b'
test_case 'a number, as a proxy has' hits_only /CN=a/CN=12345 /CN=a /CN=a/CN=123456
test_case 'letters beyond ASCII' hits_only '/CN=Jos\xc3\xa9' /CN=Jose
test_case 'a wide encoding' hits_only /CN:bmp=Jane /CN=John
test_case 'two values in one part' hits_only /OU=a+CN=b /CN=b
test_case 'no name' refused 2 'name one' ban
test_case 'two names' refused 2 'name one' ban --dn "$ONE" --dn "$TWO"
test_case 'unban with no name' refused 2 'name one' unban
test_case 'a free account' refused 1 'atlas001 is free' ban atlas001
test_case 'a fixed account' refused 1 'use --dn' ban cmsprod
test_case 'root' refused 1 'not a pool account' ban root
test_case 'a DN in comma order' refused 1 'comma order' ban --dn 'CN=a,DC=org'
test_case 'an empty DN' refused 1 'slash form' ban --dn ''
test_case 'an FQAN as a DN' refused 1 'use --fqan' ban --dn /atlas
test_case 'a pattern as an FQAN' refused 1 'by hand' ban --fqan '/atlas/*'
done_testing
