#!/bin/bash
# voms-map lint on the configuration, ca_dir, voms_dir, vo_ca_ap and permissions.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/cli/lint/lint.sh"

CA='/DC=org/DC=example/CN=Test CA'
LSC=$SITE/vomsdir/atlas/voms.example.org.lsc

set_up() {
    make_site
    clean
}

# ca_file SUFFIX [NAME]
ca_file() { echo "$SITE/certificates/$(openssl x509 -noout -hash -in "$SITE/pki/${2:-ca}.pem").$1"; }

# twins GOOD_FIELD BAD_FIELD SUFFIX WORDS [FIELD]...: the second gives a finding on that file.
twins() {
    make_site "${@:5}" "$1"
    clean
    make_site "${@:5}" "$2"
    finds_only "$(ca_file "$3")" "$4"
}

test_case 'expired CA' twins ca.not_after=+40d ca.not_after=-1h 0 'expired 1 h ago' ca.not_before=-99d
test_case 'CA near its end' twins ca.not_after=+40d ca.not_after=+20d 0 'expires in' ca.not_before=-99d
test_case 'short-lived CA' twins ca.not_after=+20d ca.not_after=+9d 0 'expires in' ca.not_before=-1d
test_case 'expired CRL' twins crl.next_update=+4d crl.next_update=-1h r0 'run fetch-crl' crl.this_update=-9d
test_case 'CRL near its end' twins crl.next_update=+4d crl.next_update=+2d r0 'expires in' crl.this_update=-9d
test_case 'short-lived CRL' twins crl.next_update=+1d crl.next_update=+2h r0 'expires in' crl.this_update=-1h
test_case 'missing CRL' twins conf.crl=if-present conf.crl=require r0 'has no CRL' crl.file=none
test_case 'forged CRL' twins conf.crl=off conf.crl=require r0 fetch-crl crl.signature=forged
test_case 'broken namespaces' twins 'ca.namespaces=\nTO Issuer SELF PERMIT Subject ".*"' \
    'ca.namespaces=\nTO Issuer SELF PERMIT Subject "*"' namespaces:2 'write .*'
test_case 'namespaces for another CA' twins "ca.namespaces=TO Issuer \"$CA\" PERMIT Subject \".*\"" \
    "ca.namespaces=TO Issuer \"$CA 2\" PERMIT Subject \".*\"" namespaces 'no rule for its CA'
test_case 'broken signing_policy' twins ca.signing_policy=none ca.signing_policy=words \
    signing_policy:1 'expected access_id_CA'

PERMIT='ca.namespaces=TO Issuer SELF PERMIT Subject ".*"\nTO Issuer SELF DENY Subject'
test_case 'DENY with alternatives' twins "$PERMIT"' "/O=\\(A\\|B\\)/.*"' "$PERMIT"' "/O=(A|B)/.*"' \
    namespaces:2 'extended regular expression'
test_case 'DENY with a plus' twins "$PERMIT"' "/O=A/.*"' "$PERMIT"' "/O=A/.+"' namespaces:2 '+ is plain text'

ca_with_no_namespace() {
    make_site subca=yes subca.namespaces=none subca.signing_policy=none ca.signing_policy=none
    clean
    make_site ca.namespaces=none ca.signing_policy=none
    draws_only warning ca-unbounded "$(ca_file 0)" 'may issue any name'
}

ca_that_is_rejected() {
    openssl x509 -in "$SITE/pki/ca.pem" -addreject clientAuth -trustout -out "$(ca_file 0)"
    draws_only warning ca-rejected "$(ca_file 0)"
}

file_under_the_old_hash_alone() {
    cc -shared -fPIC -DNO_MD5 -o weak.so "$TEST_SRCDIR/tests/trust/weak_provider.c" -lcrypto
    printf '%s\n' 'openssl_conf = init' '[init]' 'providers = providers' '[providers]' \
        'weak = weak' '[weak]' "module = $PWD/weak.so" 'activate = 1' >no-md5.cnf
    local old
    old=$SITE/certificates/$(openssl x509 -noout -subject_hash_old -in "$SITE/pki/ca.pem")
    cp "$(ca_file 0)" "$old.0"
    cp "$(ca_file namespaces)" "$old.namespaces"
    OPENSSL_CONF=$PWD/no-md5.cnf clean
    rm "$(ca_file namespaces)"
    clean
    OPENSSL_CONF=$PWD/no-md5.cnf draws_only error ca-old-hash "$old.namespaces"
}

root_on_its_own_crl() {
    factory crl "$SITE" ca revoke=ca
    draws_only error ca-revoked
}

lsc_files_as_logins_read_them() {
    local server=/DC=org/DC=example/CN=voms.example.org
    printf '%s\n' "$server" "$CA" /DC=next/CN=voms.example.org '/CN=Next CA' >"$LSC"
    clean
    printf '%s\n' "$server" '/CN=Sub CA' "$CA" >"$LSC"
    clean
    printf '%s\n' "$server" '/CN=Sub CA' '/CN=Next CA' >"$LSC"
    draws_only warning lsc-unknown-ca "$LSC" 'Next CA'
    printf '%s\n' '/CN=Sub CA' "$server" >"$LSC"
    draws_only error lsc-swapped "$LSC"
}

lsc_file_under_another_name() {
    assert_lacks "$stdout" 'calls itself'
    mv "$LSC" "${LSC%/*}/alias.example.org.lsc"
    clean
    assert_matches "$stdout" 'note: .* calls itself alias.example.org'
    mv "${LSC%/*}"/{alias.example.org,voms}.lsc
    draws_only warning lsc-misnamed voms.lsc CN=voms.example.org
}

certificate_at_the_top() {
    cp "$SITE/pki/voms.pem" "$SITE/vomsdir/"
    draws_only warning voms-cert-at-top vomsdir/voms.pem
}

folder_from_a_config_map() {
    chmod 777 "${LSC%/*}"
    draws_only error world-writable
    mount --bind -o ro "${LSC%/*}" "${LSC%/*}"
    trap 'umount "${LSC%/*}"' EXIT
    clean
}

at_looks_ahead() {
    run voms-map lint --at 2099-01-01T00:00:00Z
    assert_status 1
    assert_stdout "the CA \"$CA\" expired"
}

broken_ca_file() {
    echo words >"$SITE/certificates/0123abcd.0"
    finds_only 0123abcd.0 'install it again'
}

ca_under_a_wrong_name() {
    cp "$(ca_file 0)" "$SITE/certificates/$(openssl x509 -noout -subject_hash_old -in "$(ca_file 0)").0"
    clean
    mv "$SITE"/certificates/*.0 .
    finds_only "$SITE/certificates holds no CA"
    cp "$SITE/pki/ca.pem" "$SITE/certificates/0123abcd.0"
    finds_only 0123abcd.0 "rename it to $(ca_file N)"
}

sub_cas() {
    make_site subca=yes
    clean
    make_site subca=yes ca.permit=/DC=com/
    finds_only "$(ca_file 0 subca)" 'is outside the namespace' "$(ca_file namespaces)"
    make_site subca=yes
    factory crl "$SITE" ca revoke=subca
    finds_only "$(ca_file 0 subca)" 'is revoked'
    rm "$(ca_file 0)"
    finds_only "$(ca_file 0 subca) leads to no root" "$(ca_file 0)"
}

key_rollover_is_clean() {
    factory cert "$SITE" next kind=ca "subject=$CA" key=P-256
    finds_only 'signed by another key' 'run fetch-crl'
    factory crl "$SITE" next
    clean
}

igtf_has_no_fault_but_age() {
    local package
    make_site conf.crl=off
    for package in /usr/share/igtf-policy/*; do cp -sf "$package"/* "$SITE/certificates"; done
    (($(find "$SITE/certificates" -name '*.namespaces' | wc -l) > 100))
    run voms-map lint --at 2026-01-01T00:00:00Z
    assert_status 1
    assert_equal "$(sed -E '/the CA ".*" (expire|will not be valid)|^[0-9]+ error|^note: no service/d' <<<"$stdout")" ''
}

lsc_files() {
    echo /CN=a >"$LSC"
    finds_only "$LSC:1" 'has no issuer'
    : >"$LSC"
    finds_only "$LSC is empty"
    printf '%s\n' /CN=a /CN=CA /CN=b /CN=CA >"$LSC"
    clean
    sed -i '3i------ NEXT CHAIN ------' "$LSC"
    clean
    cp "$LSC" "$SITE/vomsdir/a.lsc"
    finds_only vomsdir/a.lsc 'never read'
}

older_vomsdir() {
    cp "$SITE/pki/voms.pem" "$SITE/vomsdir/atlas/"
    echo words >"$SITE/vomsdir/README"
    clean
    factory cert "$SITE" old kind=host not_before=-9d not_after=-1d
    cp "$SITE/pki/old.pem" "$SITE/vomsdir/atlas/"
    finds_only atlas/old.pem expired
}

voms_dir_is_needed_by_fqan_rules() {
    rm -r "$SITE/vomsdir"
    finds_only "$SITE/vomsdir is missing"
    : >"$SITE/voms-mapfile"
    clean
}

assurance_profiles() {
    local table=$SITE/vo-ca-ap
    make_site "conf.vo_ca_ap=\"$table\"" 'write.vo-ca-ap=/* file:a.info\n' \
        "write.certificates/a.info=alias = a\nsubjectdn = \"$CA\"\n"
    clean
    echo '/cms file:b.info' >>"$table"
    finds_only "$table:2" b.info
    echo 'alias = b' >"$SITE/certificates/b.info"
    finds_only "$table:2" 'b.info has no list of CAs'
    printf '%s\n' '/* file:a.info' '/* file:a.info' >"$table"
    finds_only "$table:1: line 2 replaces"
    echo 'cms file:a.info' >"$table"
    finds_only "$table:1" 'a line starts with'
    : >"$table"
    finds_only "$table allows no CA"
}

broken_configuration() {
    echo 'no_such_key = 1' >>"$CONF"
    finds_only "$CONF" no_such_key
}

world_writable() {
    mkdir -p "$SITE/cache"
    chmod o+w "$1"
    finds "$1" writable
    chmod o-w "$1"
    clean
}

for path in "$CONF" "$SITE"{,/certificates,/vomsdir,/vomsdir/atlas,/gridmapdir,/ban-mapfile} "$LSC" \
    "$SITE"/{voms,grid,group}-mapfile; do
    test_case "world-writable $path" world_writable "$path"
done

cache_dir_and_folders_above() {
    mkdir -p open/cache
    make_site "conf.cache_dir=\"$PWD/open/cache\""
    chmod 1777 open
    clean
    chmod -t open
    finds_only "$PWD/open is world-writable, so $PWD/open/cache could be replaced"
    chmod 755 open
    chmod 1777 open/cache
    finds_only "$PWD/open/cache is world-writable"
}

folder_behind_a_link() {
    mkdir elsewhere
    mv "$LSC" elsewhere/a
    ln -s "$PWD/elsewhere/a" "$LSC"
    clean
    chmod 777 elsewhere
    finds_only "$PWD/elsewhere is world-writable"
}

owners_and_groups() {
    chown admin:cms "$SITE/gridmapdir"
    chmod g+w "$SITE/gridmapdir" "$SITE/grid-mapfile"
    clean
    chgrp cms "$SITE/grid-mapfile"
    finds_only 'grid-mapfile is writable by gid 4300'
    chmod g-w "$SITE/grid-mapfile"
    chown admin "$(ca_file 0)"
    finds_only "$(ca_file 0) belongs to uid 1000"
}

release_hook() {
    install -m 755 /bin/true hook
    make_site "conf.release_hook=\"$PWD/hook\""
    clean
    chmod 644 hook
    finds_only "$PWD/hook" 'is not a program'
}

file_names_stay_text() {
    touch "$SITE/vomsdir/atlas/"$'\e[2J\n.lsc'
    finds_only '\x1B[2J\x0A.lsc is empty'
}

changes_nothing() {
    local before
    before=$(find "$SITE" -printf '%p %T@ %n\n')
    clean
    assert_equal "$(find "$SITE" -printf '%p %T@ %n\n')" "$before"
    assert_no_audit
}

test_cases ca_with_no_namespace ca_that_is_rejected root_on_its_own_crl \
    file_under_the_old_hash_alone lsc_file_under_another_name \
    lsc_files_as_logins_read_them certificate_at_the_top folder_from_a_config_map \
    at_looks_ahead broken_ca_file ca_under_a_wrong_name sub_cas key_rollover_is_clean \
    igtf_has_no_fault_but_age lsc_files older_vomsdir voms_dir_is_needed_by_fqan_rules \
    assurance_profiles broken_configuration cache_dir_and_folders_above folder_behind_a_link \
    owners_and_groups release_hook file_names_stay_text changes_nothing
done_testing
