#!/bin/bash
# voms-map leases and who, on both stores.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/cli/leases/admin.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"

add_pool na62 3 62001 4100

set_up() {
    lease_site pool.na62=3 'conf.group_mapfile="@SITE@/group-mapfile"' \
        'write.grid-mapfile="/DC=org/DC=example/CN=Test User 62" .na62\n'
}

lists_leases_and_how_full_pools_are() {
    log_in 1
    log_in 2
    log_in 1 fqan=/atlas/Role=production
    log_in 62 acs=0
    store_age site atlas002 $((100 * DAY))
    local used
    used=$(date -u +%FT%TZ -d "@$(store_leases site | awk '$1 == "atlas002" { print $3 }')")

    run voms-map leases
    assert_status 0
    assert_equal "$stderr" ''
    assert_stdout "atlas002     $used  atlas     /dc=org/dc=example/cn=test user 2"
    assert_equal "$(sed -E 's/[0-9-]{10}T[0-9:]{8}Z/yyyy-mm-ddThh:mm:ssZ/' <<<"$stdout")" "$(
        cat <<'END'
ACCOUNT      LAST USE              GROUPS    DN
atlas001     yyyy-mm-ddThh:mm:ssZ  atlas     /dc=org/dc=example/cn=test user 1
atlas002     yyyy-mm-ddThh:mm:ssZ  atlas     /dc=org/dc=example/cn=test user 2
atlasprd001  yyyy-mm-ddThh:mm:ssZ  atlasprd  /dc=org/dc=example/cn=test user 1
na62001      yyyy-mm-ddThh:mm:ssZ  -         /dc=org/dc=example/cn=test user 62

POOL         SIZE     USED     FREE  FULL
atlas          20        2       18   10%
atlasprd        5        1        4   20%
na62            3        1        2   33%
END
    )"

    run voms-map leases --json
    assert_json '[.leases[].account]' '["atlas001","atlas002","atlasprd001","na62001"]'
    assert_json '.leases[1] | [.dn, .groups, .pool, .last_use]' \
        "[\"/dc=org/dc=example/cn=test user 2\",[\"atlas\"],\"atlas\",\"$used\"]"
    assert_json '.pools[2]' '{"pool":"na62","size":3,"used":1,"free":2}'
}

looking_is_not_use() {
    log_in 1
    store_age site atlas001 "$DAY"
    local before
    before=$(store_leases site)
    voms-map leases
    voms-map who atlas001
    assert_equal "$(store_leases site)" "$before"
}

a_broken_mapfile_hides_no_lease() {
    log_in 1
    echo '"/unclosed .atlas' >>site/voms-mapfile
    run voms-map leases --json
    assert_status 0
    assert_json '.leases[0].account' atlas001
    chmod o+w site/voms-mapfile
    run voms-map leases --json
    assert_status 0
    assert_json '.leases[0].account' atlas001
    assert_stderr voms-mapfile
}

who_tells_the_holder() {
    log_in 1
    log_in 2
    assert_equal "$(voms-map who atlas002)" '/dc=org/dc=example/cn=test user 2'
    run voms-map who --json atlas002
    assert_json '[.account, .groups]' '["atlas002",["atlas"]]'

    run voms-map who atlas003
    assert_status 1
    assert_equal "$stdout$stderr" 'voms-map: atlas003 is free'
    for stranger in cmsprod ../gridmapdir/atlas001 "atlas001' OR '1'='1" ''; do
        run voms-map who "$stranger"
        assert_status 1
        assert_stderr "$stranger is not a pool account"
    done
}

who_tells_a_dn_too_long_for_a_file_name() {
    local unit='/OU=a, b; c: d - e, f; g: h - i, j; k: l' dn
    dn="/DC=org/DC=example$unit$unit$unit$unit/CN=Test User 3"
    assert_equal "$(log_in 3 "dn=$dn")" atlas001
    assert_equal "$(voms-map who atlas001)" "${dn,,}"
    voms-map release atlas001
    assert_held ''
}

a_name_made_by_hand_stays_text() {
    local name=%2fcn%3d%1b%5b2j%0aatlas002%22
    if [[ $STORE == gridmapdir ]]; then
        ln site/gridmapdir/atlas001 "site/gridmapdir/$name"
    else
        log_in 1
        sql main "UPDATE accounts SET name = '$name' WHERE account = 'atlas001'"
    fi
    assert_equal "$(voms-map who atlas001)" '/cn=\x1B[2j\x0Aatlas002"'
    assert_contains "$(voms-map leases)" '/cn=\x1B[2j\x0Aatlas002"'
    run voms-map leases --json
    assert_json '.leases[0].dn' $'/cn=\e[2j\natlas002"'
    assert_contains "$(voms-map release atlas001)" '/cn=\x1B[2j\x0Aatlas002"'
    assert_contains "$(release_lines)" 'dn="/cn=\x1B[2j\x0Aatlas002\""'
}

filters_by_dn_and_by_pool() {
    log_in 1
    log_in 11
    log_in 1 fqan=/atlas/Role=production
    log_in 62 acs=0
    log_in 0 'dn=/DC=org/DC=example/CN=host\/a.example.org'
    local dn='/DC=org/DC=example/CN=Test User 1' both='[.leases[].account, .pools[].pool] | join(" ")'
    run voms-map leases --json --dn "$dn"
    assert_json "$both" 'atlas001 atlasprd001 atlas atlasprd na62'
    run voms-map leases --json --dn "${dn,,}" --pool .atlasprd
    assert_json "$both" 'atlasprd001 atlasprd'
    run voms-map leases --json --pool na62
    assert_json "$both" 'na62001 na62'
    run voms-map leases --json --pool atlas --dn /DC=org/DC=example/CN=host/a.example.org
    assert_json "$both" 'atlas003 atlas'
    assert_json '.pools[0].used' 3
    run voms-map leases --json --dn "${dn}2"
    assert_json .leases '[]'
    run voms-map leases --pool na
    assert_status 1
    assert_stderr 'there is no pool na;'
    run voms-map leases --dn 'CN=Test User 1,DC=example,DC=org'
    assert_status 2
}

who_takes_a_uid() {
    log_in 1
    assert_equal "$(voms-map who 41001)" '/dc=org/dc=example/cn=test user 1'
    for row in '41002 atlas002 is free' '1000 admin is not a pool account' \
        '77777 no user with uid 77777' '4295008297 too large for a uid'; do
        run voms-map who "${row%% *}"
        assert_status 1
        assert_stderr "${row#* }"
    done
    echo 'atlas:20:51001:atlas:4100:/home/%u:/bin/sh' >/etc/security/pam_voms.pools
    assert_equal "$(voms-map who 51001)" '/dc=org/dc=example/cn=test user 1'
}

who_tells_an_earlier_holder() {
    lease_site pool.atlas=1
    log_in 1
    local before
    before=$(moment)
    voms-map release atlas001
    assert_equal "$(log_in 2)" atlas001
    held_at "$before" 41001 1
}

a_database_tells_who_held_an_account() {
    log_in 1
    voms-map release atlas001
    log_in 2
    sql main "UPDATE history SET leased = '2023-01-01Z', released = '2023-07-01Z';
        UPDATE accounts SET added = '2022-01-01Z'"
    assert_equal "$(voms-map who --at 2023-06-01 atlas001)" '/dc=org/dc=example/cn=test user 1'
    run voms-map who --json --at 2023-06-01 atlas001
    assert_json '[.start, .end]' '["2023-01-01T00:00:00Z","2023-07-01T00:00:00Z"]'
    run voms-map who --at 2023-08-01 atlas001
    assert_status 1
    assert_stderr 'atlas001 was free at 2023-08-01T00:00:00Z'
    run voms-map who --at 2021-01-01 atlas001
    assert_stderr 'the history of atlas001 starts at 2022-01-01T00:00:00Z'
    run voms-map who --at 2023-06-01 cmsprod
    assert_stderr 'cmsprod is not a pool account'
}

on_both_stores lists_leases_and_how_full_pools_are looking_is_not_use \
    a_broken_mapfile_hides_no_lease who_tells_the_holder who_tells_a_dn_too_long_for_a_file_name \
    a_name_made_by_hand_stays_text filters_by_dn_and_by_pool who_tells_an_earlier_holder
test_cases who_takes_a_uid
STORE=postgresql test_cases a_database_tells_who_held_an_account
done_testing
