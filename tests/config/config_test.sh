#!/bin/bash
# pam_voms.conf: it loads as admins save it, and whatever is wrong is named with file and line.
source "$TEST_SRCDIR/tests/harness/lib.sh"

make_site
site_conf=$(<"$CONF")
# Five lines, with each kind of comment: libconfuse on its own miscounts lines after them.
preamble='# one\n// two\n/* three\n   four */\nprofile = enforce # five\n'

set_up() { rm -f "$CONF"; }

check() { run "${as[@]}" voms-map check --json "$@" "$SITE/proxy.pem"; }
as=()

assert_loads() {
    check "$@"
    assert_json .account atlas001
}

# assert_site_error PART [OPTION]...
assert_site_error() {
    check "${@:2}"
    assert_status 1
    assert_json .reason site-error
    assert_contains "$(jq -r .detail <<<"$stdout")" "$1"
    assert_equal "$stderr" ''
}

# is_refused TEXT PART [LINES_IN]: TEXT comes after the preamble and before a good line.
is_refused() {
    printf '%b' "$preamble$1\nfqans = first\n" >"$CONF"
    assert_site_error "$2"
    assert_stdout "$CONF:$((6 + ${3:-0})): "
}

refused() { test_case "refused: $1" is_refused "$@"; }

# is_taken TEXT: TEXT sets front_account to "anyone".
is_taken() {
    printf '%b' "$1" >"$CONF"
    assert_loads --user anyone
}

taken() { test_case "taken: $1" is_taken "$2"; }

the_default_file_may_be_missing_or_empty() {
    assert_loads
    run voms-map check "$SITE/proxy.pem"
    assert_stdout "pam_voms.conf is missing"
    : >"$CONF"
    assert_loads
}

a_named_file_must_exist() {
    assert_site_error absent.conf --config absent.conf
    rm "$SITE/ban-mapfile"
    assert_loads
    echo "ban = {\"dn:$SITE/ban-mapfile\"}" >"$CONF"
    assert_site_error "$SITE/ban-mapfile"
    touch "$SITE/ban-mapfile"
    assert_loads
}

only_its_owner_may_write_it() {
    touch "$CONF"
    for mode in 664 646; do
        chmod "$mode" "$CONF"
        assert_site_error chmod
    done
}

it_belongs_to_root_or_the_effective_user() {
    install -o admin -m 644 /dev/null "$CONF"
    assert_site_error 'belong to root'
    chmod 644 "$SITE/proxy.pem"
    as=(as_user admin)
    assert_loads
}

nothing_that_it_names_may_be_world_writable() {
    printf '%s\n' "$site_conf" "map = {'dn:$SITE/grid-mapfile', 'fqan:$SITE/voms-mapfile'}" >"$CONF"
    for name in certificates vomsdir gridmapdir {voms,grid,group,ban,ban-voms}-mapfile; do
        chmod o+w "$SITE/$name"
        assert_site_error "$SITE/$name is world-writable"
        chmod o-w "$SITE/$name"
    done
    assert_loads
}

adding_a_ban_file_keeps_the_default_ones() {
    touch more
    echo 'ban += {"dn:/tmp/test/more"}' >"$CONF"
    assert_loads
    echo '"/atlas"' >"$SITE/ban-voms-mapfile"
    check
    : >"$SITE/ban-voms-mapfile"
    assert_json .reason banned
}

a_ban_file_is_not_dropped_silently() {
    printf '%s\n' "$site_conf" 'ban = {}' >"$CONF"
    assert_loads
    assert_stderr "drops dn:$SITE/ban-mapfile"
}

a_second_section_keeps_the_first() {
    printf 'auth_context { %s }\n' 'required = true' 'max_age = 1h' >"$CONF"
    check
    assert_json .reason auth-context
}

a_file_that_was_cut_short_is_refused() {
    for text in 'crl' 'crl =' 'ban = {"dn:/a",' 'ban = {"dn:/a"' 'auth_context {' \
        'auth_context { required = false' '/* crl = off'; do
        printf 'fqans = first\n%s\n' "$text" >"$CONF"
        assert_site_error "$CONF:2: "
    done
}

a_password_is_not_repeated() {
    echo 'lease_store = "postgresql:/voms:secret@db/voms"' >"$CONF"
    assert_site_error lease_store
    assert_lacks "$stdout" secret
}

utf16_is_named() {
    echo 'crl = require' | iconv -t UTF-16 >"$CONF"
    assert_site_error UTF-16
}

test_cases the_default_file_may_be_missing_or_empty a_named_file_must_exist \
    only_its_owner_may_write_it it_belongs_to_root_or_the_effective_user \
    nothing_that_it_names_may_be_world_writable adding_a_ban_file_keeps_the_default_ones \
    a_ban_file_is_not_dropped_silently a_second_section_keeps_the_first \
    a_file_that_was_cut_short_is_refused a_password_is_not_repeated utf16_is_named

taken 'a byte-order mark' '\xef\xbb\xbffront_account = anyone\n'
taken CRLF 'crl = require\r\n\r\nfront_account = anyone\r\n'
taken 'tabs and trailing blanks' '\tfront_account\t=\t"anyone" \t\n'
taken 'no last newline' 'front_account=anyone'
taken 'trailing comments' "crl = require // it's\nfront_account = 'anyone'# \"quoted\n"
# shellcheck disable=SC2016
taken 'anything in a comment' '# ${HOME} caf\xe9 \xe2\x80\x9c\nfront_account = anyone\n'
taken 'a list over several lines' 'hostnames = {\n a, # one\n b,\n}\nfront_account = anyone\n'
taken 'a value on the next line' 'hostnames +=\n {"a+b"}\nfront_account =\n anyone\n'
taken 'a # inside quotes' 'hostnames = {"a#b"} front_account = anyone\n'

refused 'cadir = /etc' cadir
refused 'CRL = off' CRL
refused 'required = true' required
refused 'auth_context {\n  crl = off\n}' crl 1
refused 'crl off' crl
for sign in '=+' '+ =' '= +' '++='; do
    refused "ban $sign {\"dn:/a\"}" 'a stray +'
done
refused 'ca_dir = /a+b' 'a stray +'
for key in hostnames ban ca_dir; do
    refused "$key =" "$key has no value"
done
refused 'ban += # none yet\n' 'ban has no value'
refused 'hostnames =\nauth_context {}' 'hostnames has no value'
refused 'auth_context {\n  issuers =\n}' 'issuers has no value' 1
refused 'hostnames' 'hostnames is not'
refused 'hostnames = {a,' 'the { of hostnames is not closed'
refused 'max_proxy_lifetime = 12:00' 12h
refused 'max_ac_lifetime = -1' 12h
refused 'crl = off;' 'off;'
refused 'crl = {off}' "'{'"
refused 'include("/etc/passwd")' include
for key in ca_dir voms_dir gridmapdir group_mapfile vo_ca_ap release_hook cache_dir; do
    refused "$key = relative/path" 'an absolute path'
done
refused 'ca_dir = ""' 'an absolute path'
refused 'map = {"/etc/grid-security/grid-mapfile"}' KIND:
refused 'map = {"dn:/a",\n       "dn-fix:/b",\n       "dn:/c"}' dn-fix:/b 1
refused 'map = {"dn:grid-mapfile"}' /absolute/path
refused 'ban = {"saml:/a"}' 'one of fqan, dn'
refused 'fqans = any' 'first, all'
refused 'crl = of' 'require, if-present, off'
refused 'profile = true' 'enforce, strict, warn, off'
refused 'allow_sha1 = maybe' 'true or false'
refused 'min_rsa_bits = 2k' 'a number'
refused 'min_rsa_bits = 0' 'a number'
refused 'min_rsa_bits = 4294969344' 'a number'
refused 'limited_proxy_services = {""}' 'not empty'
refused 'limited_proxy_services = {*}' 'double quotes'
refused 'hostnames = {""}' 'not empty'
refused 'front_account = ""' 'an account name'
refused 'lease_name = group' 'dn, dn:group, dn:groups'
refused 'lease_store = "mysql://db"' postgresql://
refused 'lease_store_reader = db' postgresql://
refused 'lease_store_timeout = -1' 'a number'
refused 'auth_context { required = 2 }' 'true or false'
refused 'auth_context { max_age = soon }' 12h
refused 'auth_context { issuers = {"CN=Test CA,DC=example,DC=org"} }' 'slash form'
# shellcheck disable=SC2016
for value in '"${HOME}"' '${HOME}' '"/a/${UNSET:-b}"'; do
    refused "ca_dir = $value" environment
done
refused 'ca_dir = "/etc' 'not closed'
refused 'ca_dir = /etc"' 'not closed'
refused 'ca_dir = \xe2\x80\x9c/etc\xe2\x80\x9d' 'curly quote'
refused 'crl\xc2\xa0= off' 'a no-break space'
refused 'ca_dir = "/caf\xe9"' Latin-1
done_testing
