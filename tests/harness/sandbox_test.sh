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

test_cases syslog_keeps_every_line_with_its_facility accounts_exist_and_can_be_added \
    source_is_read_only loopback_is_the_only_network
done_testing
