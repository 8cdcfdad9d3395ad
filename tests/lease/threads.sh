#!/bin/bash
# Threads of one process decide at once, under ThreadSanitizer. `make check-threads` runs this.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"

# OpenSSL is not instrumented, so its atomic reference counts would look like races.
export TSAN_OPTIONS=ignore_noninstrumented_modules=1:exitcode=99

threads_share_nothing_unguarded() {
    storm_site site 40 2 'write.ban-mapfile="/DC=org/DC=example/CN=Test User 48"\n'
    factory proxy site forged.pem ac.signature=forged
    storm_logins site crowd/{1..48}.pem{,} forged.pem{,,,} >logins
    # Older sanitizers cannot start where addresses are randomized widely.
    setarch -R "$TEST_BUILDDIR/tests/lease/storm-tsan" -t -j 16 <logins >answers
    assert_answers answers 'permit .* new' 40
    assert_answers answers 'permit .* held' 40
    assert_answers answers 'deny pool-full' 14
    assert_answers answers 'deny banned' 2
    assert_answers answers 'deny ac-untrusted' 4
    assert_sound site answers
}

make_crowd 48
test_cases threads_share_nothing_unguarded
done_testing
