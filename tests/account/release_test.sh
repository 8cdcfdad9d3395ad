#!/bin/bash
# voms-map release and expire, and how they run release_hook, on both stores.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/cli/leases/admin.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"

set_up() {
    lease_site
    rm -rf hook.*
    log_in 1 >/dev/null
    syslog_clear
}

# start_job SETPRIV_OPTION...: a process that lasts until stop_job, or the end of the case.
start_job() {
    setpriv "$@" sleep 600 &
    job=$!
    trap 'kill "$job" 2>/dev/null || true' EXIT
    wait_for grep -qx sleep "/proc/$job/comm"
}

stop_job() {
    kill "$job"
    wait "$job" || true
}

frees_the_account_for_the_next_user_and_audits() {
    lease_site pool.atlas=3
    log_in 1
    log_in 2
    run voms-map release atlas001
    assert_status 0
    assert_matches "$stdout" '^released atlas001, last used .*Z by /dc=org/dc=example/cn=test user 1$'
    assert_held atlas002
    assert_matches "$(release_lines)" '^event=release account=atlas001 uid=41001 '$(
    )'dn="/dc=org/dc=example/cn=test user 1" .*cause=release forced=no by_uid=0 service=voms-map$'
    assert_equal "$(event_lines release-failed)" ''
    assert_equal "$(log_in 1)" atlas003
    assert_equal "$(log_in 3)" atlas001
}

a_failure_is_audited() {
    touch /home/atlas001/data
    assert_stays 'files in its home'
    assert_matches "$(event_lines release-failed)" '^event=release-failed account=atlas001 '$(
    )'uid=41001 dn=".*user 1" .*cause=release forced=no detail="it has files in .* by_uid=0 '
    syslog_clear
    use_hook <<<$'#!/bin/sh\nexit 3'
    run voms-map expire --older-than 0s
    assert_matches "$(event_lines release-failed)" ' cause=expire .*failed with status 3'
    syslog_clear
    chmod o+w "$HOOK"
    assert_stays 'is writable by others'
    assert_matches "$(event_lines release-failed)" ' account=atlas001 .*is writable by others'
}

# open_session NODE: the store's record of a session of atlas001.
open_session() { store_call enter "$NAME:atlas" atlas001 "$1"; }

a_session_on_another_node_keeps_the_lease() {
    use_hook <<<$'#!/bin/sh\ntouch /tmp/test/hook.ran'
    open_session far.example.org
    open_session near.example.org
    assert_stays 'it has an open session on '
    assert_stderr 'far.example.org (since 2'
    assert_stderr 'near.example.org (since 2'
    store_call leave atlas001 near.example.org
    assert_stays far.example.org --dry-run
    store_age site atlas001 $((91 * DAY))
    run voms-map expire --older-than 90d
    assert_status 1
    assert_stderr 'atlas001 stays: it has an open session on far.example.org'
    [[ ! -e hook.ran ]] || fail 'the hook ran'
    store_call leave atlas001 far.example.org
    voms-map release --dry-run atlas001
    open_session far.example.org
    assert_released --force
}

this_node_first_clears_its_own_dead_sessions() {
    open_session gate.example.org
    store_age site atlas001 $((91 * DAY))
    voms-map release --dry-run atlas001
    assert_contains "$(store_call occupancies)" gate.example.org
    voms-map expire --older-than 90d
    assert_held ''
}

expire_keeps_to_one_pool() {
    log_in 1 fqan=/atlas/Role=production
    run voms-map expire --older-than 0s --pool atla
    assert_status 1
    assert_stderr 'there is no pool atla; the store has atlas, atlasprd'
    assert_contains "$(voms-map expire --older-than 0s --pool atlas)" '1 of 1 lease unused'
    assert_held atlasprd001
    chmod o+w site/voms-mapfile
    run voms-map expire --older-than 0s --pool atlasprd
    assert_status 1
    assert_stderr 'mend them first'
    assert_held atlasprd001
}

refuses_what_is_not_leased() {
    run voms-map release atlas002
    assert_status 1
    assert_stderr 'atlas002 is already free'
    run voms-map release --force ../gridmapdir/atlas001
    assert_status 1
    assert_stderr 'is not a pool account'
    assert_held atlas001
}

a_process_keeps_the_lease() {
    for id in --reuid --ruid --euid; do
        start_job "$id" 41001
        assert_stays "running processes, such as $job;"
        stop_job
    done
    start_job --reuid 41002
    voms-map release atlas001
    assert_held ''
}

a_zombie_does_not() {
    start_job sh -c '(sleep 0.2; exec setpriv --reuid 41001 true) & exec "$@"' sh
    wait_for pgrep -r Z -U 41001
    voms-map release atlas001
    assert_held ''
}

a_file_keeps_the_lease() {
    touch /home/atlas001/$'.profile\e[2J'
    assert_stays 'files in its home, such as /home/atlas001/.profile\x1B[2J;'
    rm /home/atlas001/.profile*
    voms-map release atlas001
    assert_held ''
}

an_account_that_cannot_be_checked_keeps_the_lease() {
    trap 'mv /etc/passwd.saved /etc/passwd' EXIT
    sed -i.saved '/^atlas001:/d' /etc/passwd
    assert_stays 'this host has no such user'
    voms-map release --force atlas001
    assert_held ''
}

force_overrides_processes_and_files_but_touches_neither() {
    touch /home/atlas001/data
    start_job --reuid 41001
    voms-map release --force atlas001
    assert_held ''
    assert_contains "$(release_lines)" ' forced=yes '
    [[ -e /home/atlas001/data && -d /proc/$job ]] || fail 'the file or the process is gone'
}

the_hook_empties_the_home_and_inherits_nothing() {
    use_hook <<'END'
#!/bin/sh
{ echo "$# $1 $PWD"; tr '\0' '\n' </proc/$$/environ; cat; } >/tmp/test/hook.out
ls -l /proc/$$/fd >/tmp/test/hook.files
echo chatter
rm "$VOMS_HOME/data"
END
    touch /home/atlas001/data
    SECRET=1 run voms-map release atlas001 <<<typed 7>hook.secret
    assert_status 0
    assert_lacks "$stdout" chatter
    assert_stderr chatter
    assert_equal "$(<hook.out)" "1 atlas001 /
PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
VOMS_ACCOUNT=atlas001
VOMS_DN=/dc=org/dc=example/cn=test user 1
VOMS_UID=41001
VOMS_HOME=/home/atlas001"
    assert_lacks "$(<hook.files)" hook.secret
    assert_contains "$(release_lines)" " hook=\"$HOOK\" "
    assert_held ''
}

the_hook_does_not_run_beside_a_process() {
    use_hook <<<$'#!/bin/sh\ntouch /tmp/test/hook.ran'
    start_job --reuid 41001
    assert_stays 'running processes'
    [[ ! -e hook.ran ]] || fail 'the hook ran'
}

a_process_that_starts_during_the_hook_keeps_the_lease() {
    use_hook <<'END'
#!/bin/sh
setpriv --reuid "$VOMS_UID" sh -c 'sleep 600 & echo $!' >/tmp/test/hook.pid
END
    trap 'kill "$(<hook.pid)"' EXIT
    assert_stays 'running processes'
}

a_hook_that_fails_keeps_the_lease_even_by_force() {
    use_hook <<<$'#!/bin/sh\nexit 3'
    assert_stays 'failed with status 3' --force
    printf '#!/bin/sh\nkill -9 $$\n' >"$HOOK"
    assert_stays 'killed by signal 9' --force
    echo true >"$HOOK"
    assert_stays 'a script needs a first line'
    printf '#!/bin/sh\r\ntrue\r\n' >"$HOOK"
    assert_stays 'ended by LF alone'
    assert_equal "$(log_in 1)" atlas001
}

# The holder can log in again as soon as the release is dead.
a_killed_release_takes_its_hook_along() {
    use_hook <<<$'#!/bin/sh\nsleep 600 &\necho $! >/tmp/test/hook.pid\nwait'
    voms-map release atlas001 &
    wait_for test -s hook.pid
    kill -KILL $!
    wait_for test ! -e "/proc/$(<hook.pid)"
    assert_equal "$(log_in 1)" atlas001
}

a_hook_that_others_could_change_is_refused() {
    mkdir hook.d
    HOOK=$PWD/hook.d/hook
    use_hook <<<$'#!/bin/sh\ntouch /tmp/test/hook.ran'
    for part in "$HOOK" "$PWD/hook.d"; do
        chmod g+w "$part"
        assert_stays "$part is writable by others"
        chmod g-w "$part"
        chown admin "$part"
        assert_stays "$part does not belong to root"
        chown root "$part"
    done
    chmod -x "$HOOK"
    assert_stays 'is not an executable file'
    mv "$HOOK" hook.away
    assert_stays "$HOOK"
    [[ ! -e hook.ran ]] || fail 'the hook ran'
    install hook.away "$HOOK"
    voms-map release atlas001
    [[ -e hook.ran ]] || fail 'the hook did not run'
}

# atlas001, 2 and 4 are old; atlas003 is not quite.
age_four_leases() {
    log_in 2
    log_in 3
    log_in 4
    for account in atlas001 atlas002 atlas004; do store_age site "$account" $((91 * DAY)); done
    store_age site atlas003 $((89 * DAY))
}

expire_frees_the_old_and_goes_on_past_a_busy_one() {
    age_four_leases
    touch /home/atlas002/data
    run voms-map expire --older-than 90d
    assert_status 1
    assert_stderr 'atlas002 stays: it has files in its home'
    assert_stdout '2 of 3 leases unused for 90d released'
    assert_held atlas002 atlas003
    assert_equal "$(release_lines | grep cause=expire | cut -d ' ' -f 2 | xargs)" \
        'account=atlas001 account=atlas004'
    voms-map expire --force --older-than 90d
    assert_held atlas003
}

a_dry_run_changes_nothing() {
    age_four_leases
    use_hook <<<$'#!/bin/sh\ntouch /tmp/test/hook.ran'
    local before
    before=$(store_leases site)
    run voms-map expire --older-than 90d --dry-run
    assert_status 0
    assert_equal "$(cut -d , -f 1 <<<"$stdout" | xargs)" 'would release atlas001 would release '$(
    )'atlas002 would release atlas004 3 of 3 leases unused for 90d would be released'
    start_job --reuid 41002
    run voms-map release --dry-run atlas002
    assert_status 1
    assert_stderr 'atlas002 would stay: it has running processes'
    assert_equal "$(store_leases site)" "$before"
    assert_equal "$(release_lines)$(event_lines release-failed)" ''
    [[ ! -e hook.ran ]] || fail 'the hook ran'
}

a_lease_used_since_expire_listed_it_stays() {
    age_four_leases
    # While the first account is cleaned, Test User 4 comes back.
    use_hook <<'END'
#!/bin/sh
echo "$1" >>/tmp/test/hook.ran
[ "$1" != atlas001 ] || voms-map map /tmp/test/user.pem
END
    run voms-map expire --older-than 90d
    assert_status 0
    assert_stderr 'atlas004 stays: its lease was used'
    assert_held atlas003 atlas004
    assert_equal "$(xargs <hook.ran)" 'atlas001 atlas002'
}

a_lease_that_lost_its_hard_link_stays() {
    store_age site atlas001 $((91 * DAY))
    cp -p site/gridmapdir/atlas001 copy
    mv copy site/gridmapdir/atlas001
    run voms-map expire --force --older-than 90d
    assert_status 1
    assert_stderr 'with its hard links'
    run voms-map leases --json
    assert_json '.leases[] | [.account, .dn]' '[null,"/dc=org/dc=example/cn=test user 1"]'
}

an_age_needs_a_plain_unit() {
    store_age site atlas001 "$DAY"
    for age in 90 6m 1y -1d 1.5d d '' 99999999999d; do
        run voms-map expire --older-than "$age"
        assert_status 2
        assert_stderr 'write a number and s, h, d or w'
    done
    run voms-map expire
    assert_status 2
    voms-map expire --older-than 1w
    assert_held atlas001
    voms-map expire --older-than 23h
    assert_held ''
}

on_both_stores frees_the_account_for_the_next_user_and_audits refuses_what_is_not_leased \
    a_process_keeps_the_lease a_file_keeps_the_lease \
    an_account_that_cannot_be_checked_keeps_the_lease \
    force_overrides_processes_and_files_but_touches_neither \
    the_hook_empties_the_home_and_inherits_nothing the_hook_does_not_run_beside_a_process \
    a_process_that_starts_during_the_hook_keeps_the_lease \
    a_hook_that_fails_keeps_the_lease_even_by_force \
    expire_frees_the_old_and_goes_on_past_a_busy_one a_dry_run_changes_nothing \
    a_lease_used_since_expire_listed_it_stays a_session_on_another_node_keeps_the_lease \
    this_node_first_clears_its_own_dead_sessions
test_cases a_zombie_does_not a_hook_that_others_could_change_is_refused \
    a_lease_that_lost_its_hard_link_stays an_age_needs_a_plain_unit a_failure_is_audited \
    expire_keeps_to_one_pool a_killed_release_takes_its_hook_along
done_testing
