# shellcheck shell=bash
# A site with leases, on either store, for the tests of lease administration. Source it after lib.sh.
source "$TEST_SRCDIR/tests/lease/store.sh"

export DAY=86400
HOOK=/usr/local/sbin/release-hook

# lease_site [FIELD]...: $STORE has no leases, homes are empty, and the configuration is the default.
lease_site() {
    rm -f /etc/security/pam_voms.pools "$HOOK"
    rm -rf /var/lib/pam_voms/holders
    find /home/atlas*/ -mindepth 1 -delete
    store_site site "$@"
    cp site/pam_voms.conf "$CONF"
}

# log_in N [FIELD]...: maps Test User N, and prints the account.
log_in() {
    factory proxy site user.pem "dn=/DC=org/DC=example/CN=Test User $1" "${@:2}"
    voms-map map --json user.pem | jq -er .account
}

# assert_held ACCOUNT...: these are leased, as the store itself has it. For none, give ''.
assert_held() { assert_equal "$(store_leases site | cut -d ' ' -f 1 | xargs)" "$*"; }

# event_lines EVENT: what voms-map has logged under that name.
event_lines() { syslog_lines | sed -n "s/^authpriv\.[a-z]* voms-map[^:]*: \(event=$1 \)/\1/p"; }
release_lines() { event_lines release; }

# assert_stays CAUSE [OPTION]...: atlas001 is not released.
assert_stays() {
    run voms-map release "${@:2}" atlas001
    assert_status 1
    assert_stderr "$1"
    assert_held atlas001
    assert_equal "$(release_lines)" ''
}

# assert_released [OPTION]...: atlas001, the one account that was held, is.
assert_released() {
    voms-map release "$@" atlas001
    assert_held ''
}

# assert_refused N CAUSE: Test User N is denied with account-refused.
assert_refused() {
    factory proxy site user.pem "dn=/DC=org/DC=example/CN=Test User $1"
    run voms-map map --json user.pem
    assert_json .reason account-refused
    assert_stdout "$2"
}

# use_hook: installs the standard input as the site's release_hook.
use_hook() {
    install -m 755 /dev/stdin "$HOOK"
    echo "release_hook = \"$HOOK\"" >>"$CONF"
}
