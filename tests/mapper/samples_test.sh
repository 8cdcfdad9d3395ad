#!/bin/bash
# The samples in etc/ load, and do what their comments say.
source "$TEST_SRCDIR/tests/harness/lib.sh"

samples=$TEST_SRCDIR/etc
people=/DC=org/DC=example

set_up() {
    make_site 'ca.subject=/DC=org/DC=example/CN=Example CA 2'
    cp -r "$samples"/{*mapfile,vomsdir} "$SITE"
    cp "$samples/pam_voms.conf" "$CONF"
}

# rules_give ACCOUNT_OR_REASON NAME [FQAN]
rules_give() {
    run voms-map check --json --dn "$people/$2" ${3:+--fqan "$3"}
    assert_json '.account // .reason' "$1"
}

the_defaults_map_a_real_proxy() {
    real_proxy real.pem /atlas
    run voms-map check --json real.pem
    assert_json .account atlas001
}

the_mapfiles_and_bans() {
    rules_give cmsprod CN=Anyone /cms/Role=production
    rules_give atlasprd001 CN=Anyone /atlas/Role=production
    rules_give atlas001 CN=Anyone /atlas/de
    rules_give cmsprod 'CN=Test User 1'
    rules_give atlas001 OU=Guests/CN=Anyone
    rules_give no-mapping CN=Anyone
    rules_give banned 'CN=Test User 2' /atlas
    rules_give banned 'OU=Closed Unit/CN=Anyone' /atlas
    rules_give banned CN=Anyone /atlas/suspended
    rules_give banned CN=Anyone /cms/Role=pilot
}

every_key_loads_once_uncommented() {
    sed -Ei 's/^#([a-z}]|    )/\1/' "$CONF"
    echo '"/*" file:policy.info' >"$SITE/vo-ca-ap-file"
    install -D /bin/true /usr/local/sbin/clean-pool-account
    run voms-map check --json --dn "$people/CN=Anyone" --fqan /atlas/Role=production --fqan /cms
    assert_json .groups '["atlasprd","cms"]'
}

test_cases the_defaults_map_a_real_proxy the_mapfiles_and_bans every_key_loads_once_uncommented
done_testing
