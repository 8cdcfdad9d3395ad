#!/bin/bash
# The sandbox keeps the promises that every other test relies on.
source "$TEST_SRCDIR/tests/harness/lib.sh"

syslog_keeps_every_line_with_its_facility() {
    seq 2000 | logger -u /dev/log -p authpriv.notice -t probe
    assert_equal "$(syslog_lines | wc -l)" 2000
    assert_equal "$(syslog_lines | tail -n 1)" 'authpriv.notice probe: 2000'
}

accounts_exist_and_can_be_added() {
    assert_equal "$(as_user cmsprod id -Gn)" 'cms voms-only'
    add_group many 5000
    add_pool many 1000 50001 5000
    assert_equal "$(id -u many1000)" 51000
}

source_is_read_only() {
    run touch "$TEST_SRCDIR/configure.ac"
    [[ $TEST_SRCDIR == "$TEST_BUILDDIR" ]] || assert_stderr 'Read-only file system'
}

loopback_is_the_only_network() {
    assert_equal "$(awk 'NR > 1' /proc/net/route)" ''
    assert_matches "$(free_port)" '^[0-9]+$'
}

# driver_says VERDICTS SCRIPT: what the driver records for a program, run here with no sandbox.
driver_says() {
    cp "$TEST_SRCDIR/tests/harness/driver" .
    printf '#!/bin/sh\nshift\nexec "$@"\n' | install /dev/stdin sandbox
    run ./driver --test-name probe --log-file probe.log --trs-file probe.trs -- sh -c "$2"
    assert_equal "$(awk '$1 == ":test-result:" { print $2 }' probe.trs | paste -sd ' ')" "$1"
}

test_case 'each case counts' driver_says 'PASS FAIL' 'echo 1..2; echo ok 1; echo not ok 2'
test_case 'a silent program fails' driver_says FAIL true
test_case 'a program that ends early fails' driver_says 'PASS FAIL' 'echo 1..2; echo ok 1'
test_case 'a bad exit status fails' driver_says 'PASS FAIL' 'echo 1..1; echo ok 1; exit 99'
test_case "a sanitizer's report fails" \
    driver_says 'PASS FAIL' 'echo 1..1; echo ok 1; echo a.c:1:1: runtime error: overflow'
test_cases syslog_keeps_every_line_with_its_facility accounts_exist_and_can_be_added \
    source_is_read_only loopback_is_the_only_network
done_testing
