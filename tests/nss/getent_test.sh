#!/bin/bash
# libnss_voms.so.2 as the system's own programs see it.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/nss/nscd.sh"

pools=/etc/security/pam_voms.pools
lhcb='lhcb:200:51001:lhcb:5100:/home/%u:/bin/bash'
lhcb007='lhcb007:*:51007:5100:pool account:/home/lhcb007:/bin/bash'
printf '%s: files voms\n' passwd group >/etc/nsswitch.conf

set_up() {
    rm -rf "$pools"
    printf '%s\n' "$lhcb" >"$pools"
}

ask() { "${PRELOAD[@]}" getent "$@"; }

assert_unknown() {
    run ask "$@"
    assert_status 2
    assert_equal "$stdout$stderr" ''
}

serves_by_name_and_id() {
    assert_equal "$(ask passwd lhcb007)" "$lhcb007"
    assert_equal "$(ask passwd 51007)" "$lhcb007"
    assert_equal "$(ask passwd 51001 51200 | cut -d: -f1 | xargs)" 'lhcb001 lhcb200'
    assert_unknown passwd 51000 51201
    assert_equal "$(ask group lhcb)" 'lhcb:*:5100:'
    assert_equal "$(ask group 5100)" 'lhcb:*:5100:'
    assert_unknown group 5101 lhcb001 LHCB
}

an_account_has_one_spelling() {
    assert_unknown passwd lhcb lhcb7 lhcb07 lhcb0007 lhcb000 lhcb201 LHCB007 'lhcb007 ' 'lhcb+07' \
        lhcb-07 'lhcb 07' lhcb0x7 lhcb007x lhcb4294967303 lhcb18446744073709551623 ''
}

id_and_ls_give_names() {
    echo 'friends:x:5900:lhcb007' >>/etc/group
    assert_equal "$("${PRELOAD[@]}" id lhcb007)" \
        'uid=51007(lhcb007) gid=5100(lhcb) groups=5100(lhcb),5900(friends)'
    touch file
    "${PRELOAD[@]}" chown lhcb008: file
    assert_equal "$(stat -c %u:%g file)" 51008:5100
    run as_user admin ls -l file
    assert_stdout ' lhcb008 lhcb '
}

enumerates_each_entry_once() {
    printf '%s\n' 'one:2:60001:shared:6000:/srv/%u/100%%/%u:/bin/sh' 'broken' \
        'two:1:60003:own:6001:/tmp:/bin/sh' 'three:1:60004:shared:6000:/tmp:/bin/sh' >"$pools"
    assert_equal "$(ask -s voms passwd | cut -d: -f1,3,4,6 | xargs)" \
        "one001:60001:6000:/srv/one001/100%/one001 one002:60002:6000:/srv/one002/100%/one002 $(
        )two001:60003:6001:/tmp three001:60004:6000:/tmp"
    assert_equal "$(ask -s voms group | xargs)" 'shared:*:6000: own:*:6001:'
}

serves_fifty_thousand_accounts() {
    echo 'big:50000:100001:big:7000:/home/%u:/bin/sh' >"$pools"
    ask -s voms passwd | cut -d: -f1,3 >listed
    awk 'BEGIN { for (n = 1; n <= 50000; n++) printf "big%03d:%d\n", n, 100000 + n }' | cmp - listed
    cut -d: -f1 listed | xargs "${PRELOAD[@]}" getent -s voms passwd | cut -d: -f1,3 | cmp - listed
    cut -d: -f2 listed | xargs "${PRELOAD[@]}" getent -s voms passwd | cut -d: -f1,3 | cmp - listed
    assert_unknown passwd big50001 big01000
}

never_serves_root() {
    printf '%s\n' 'aa:5:0:aa:7001:/:/bin/sh' 'bb:5:70001:bb:0:/:/bin/sh' \
        'cc:5:4294967294:cc:7003:/:/bin/sh' 'dd:5:4294967296:dd:4294967296:/:/bin/sh' >>"$pools"
    assert_unknown -s voms passwd 0 aa001 aa002 bb001 cc001 cc003 dd001
    assert_unknown -s voms group 0 aa bb cc dd
    assert_equal "$(ask -s voms passwd | wc -l)" 200
}

takes_a_file_from_windows() {
    printf '\xef\xbb\xbf# pools\r\n\r\n\t%s  # the big one\r\n%s' "$lhcb" \
        'last : 1 : 60001 : last : 6000 : /tmp : /bin/sh' >"$pools"
    assert_equal "$(ask passwd lhcb007)" "$lhcb007"
    assert_equal "$(ask passwd last001)" 'last001:*:60001:6000:pool account:/tmp:/bin/sh'
}

# serves_nothing_after COMMAND...: the command is given the file.
serves_nothing_after() {
    assert_equal "$(ask passwd lhcb007)" "$lhcb007"
    "$@" "$pools"
    assert_unknown passwd lhcb007 51007
    assert_unknown group lhcb
    assert_equal "$(ask -s voms passwd)" ''
    assert_equal "$(ask passwd admin | cut -d: -f3)" 1000
}

replace_with() {
    rm "${@: -1}"
    "$@"
}

the_sample_works_once_uncommented() {
    cp "$TEST_SRCDIR/etc/pam_voms.pools" "$pools"
    assert_equal "$(ask -s voms passwd)" ''
    sed -i 's/^#atlas/atlas/' "$pools"
    assert_equal "$(ask -s voms passwd | wc -l)" 220
}

links_libc_and_exports_its_entry_points_alone() {
    local module=$TEST_LIBDIR/libnss_voms.so.2
    assert_equal "$(objdump -p "$module" |
        awk '$1 ~ /NEEDED|SONAME/ && $2 !~ /^lib(a|ub)san/ { print $2 }' | xargs)" \
        'libc.so.6 libnss_voms.so.2'
    assert_equal "$(nm -D --defined-only -j "$module" | sed 's/^_nss_voms_//' | xargs)" \
        "endgrent endpwent getgrent_r getgrgid_r getgrnam_r getpwent_r getpwnam_r getpwuid_r $(
        )init initgroups_dyn setgrent setpwent"
}

a_look_up_takes_no_lease_and_logs_nothing() {
    mkdir -p /etc/grid-security/gridmapdir
    assert_equal "$(ask passwd lhcb007)" "$lhcb007"
    assert_equal "$(ls -A /etc/grid-security/gridmapdir)$(syslog_lines)" ''
}

# Grid jobs run in such containers, where root's file seems to be nobody's.
serves_in_a_user_namespace() {
    assert_equal "$(as_user lhcb007 unshare --map-current-user stat -c %u "$pools")" 65534
    assert_equal "$(as_user lhcb007 unshare --map-current-user whoami)" lhcb007
    assert_equal "$(as_user lhcb007 unshare --map-root-user getent passwd lhcb007)" "$lhcb007"
    chmod g+w "$pools"
    run as_user admin unshare --map-current-user getent passwd lhcb007
    assert_status 2
}

# The container has the uids from 100000 on, and so a "nobody" of its own.
a_containers_root_refuses_the_file_of_its_own_nobody() {
    local container
    unshare --user sleep 60 &
    container=$!
    wait_for test "/proc/$container/exe" -ef /bin/sleep
    tee "/proc/$container/"{u,g}id_map <<<'0 100000 65536' >/dev/null
    assert_equal "$("${PRELOAD[@]}" nsenter -U -t "$container" getent passwd lhcb007)" "$lhcb007"
    chown +165534 "$pools"
    run "${PRELOAD[@]}" nsenter -U -t "$container" getent passwd lhcb007
    assert_status 2
    kill "$container"
}

knows() { ask "$@" >/dev/null; }

an_edit_counts_under_nscd() {
    start_nscd
    assert_equal "$(ask passwd lhcb007)" "$lhcb007"
    assert_unknown passwd lhcb201 belle001
    sed -i 's/:200:/:201:/' "$pools"
    wait_for knows passwd lhcb201
    assert_unknown passwd belle001
    echo 'belle:1:52001:belle:5200:/home/%u:/bin/sh' >>"$pools"
    wait_for knows passwd belle001
}

test_cases serves_by_name_and_id an_account_has_one_spelling id_and_ls_give_names \
    enumerates_each_entry_once serves_fifty_thousand_accounts never_serves_root \
    takes_a_file_from_windows the_sample_works_once_uncommented \
    links_libc_and_exports_its_entry_points_alone a_look_up_takes_no_lease_and_logs_nothing \
    serves_in_a_user_namespace a_containers_root_refuses_the_file_of_its_own_nobody \
    an_edit_counts_under_nscd
test_case 'a world-writable file' serves_nothing_after chmod o+w
test_case 'a group-writable file' serves_nothing_after chmod g+w
test_case "a user's file" serves_nothing_after chown admin
test_case "nobody's file" serves_nothing_after chown nobody
test_case 'no file' serves_nothing_after rm
test_case 'a folder' serves_nothing_after replace_with mkdir
test_case 'a pipe' serves_nothing_after replace_with mkfifo
done_testing
