# shellcheck shell=bash
# A site with leases, on either store, for the tests of lease administration. Source it after lib.sh.
source "$TEST_SRCDIR/tests/lease/store.sh"

export DAY=86400
HOOK=/usr/local/sbin/release-hook

# lease_site [FIELD]...: $STORE has no leases, homes are empty, and the configuration is the default.
lease_site() {
    rm -f /etc/security/pam_voms.pools "$HOOK"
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

release_lines() { syslog_lines | sed -n 's/^authpriv\.notice voms-map.*: \(event=release\)/\1/p'; }

# use_hook: installs the standard input as the site's release_hook.
use_hook() {
    install -m 755 /dev/stdin "$HOOK"
    echo "release_hook = \"$HOOK\"" >>"$CONF"
}
