#!/bin/bash
# Each TLS keyword of libpq, against psql with the same URI.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"
source "$TEST_SRCDIR/tests/lease/documented.sh"

conf=$CONF
make_crowd 1
documented_server
make_site conf.lease_store_timeout=60
documented_node "$CONF"
voms-map init >/dev/null

PKI=$PWD/tls/pki
CA=sslrootcert=/etc/security/leases-ca.pem
libpq_version=$("$SERVER_PROGRAMS/psql" --version | grep -oE '[0-9]+' | head -n 1)

factory cert tls other kind=ca install=no subject=/CN=Other
factory cert tls client subject=/CN=certified
factory cert tls stranger subject=/CN=certified signer=other
openssl pkey -in "$PKI/client.key" -aes128 -passout pass:secret -out "$PKI/locked.key"
install -m 644 "$PKI/client.key" "$PKI/open.key"
mkdir good revoked empty
cp tls/certificates/*.r0 good
factory crl tls ca revoke=host
cp tls/certificates/*.r0 revoked
GOOD=$(echo "$PWD"/good/*) REVOKED=$(echo "$PWD"/revoked/*)

# The role "certified" logs in by a certificate, and "plain" without TLS.
sql db 'CREATE ROLE certified LOGIN IN ROLE pam_voms; CREATE ROLE plain LOGIN IN ROLE pam_voms'
printf '%s\n' 'hostssl leases certified samenet cert' 'hostnossl leases plain samenet trust' \
    >>"$SERVERS/db/pg_hba.conf"
install -m 644 "$PKI/ca.pem" /etc/postgresql/tls/clients.pem
printf '%s\n' "ssl_ca_file = '/etc/postgresql/tls/clients.pem'" \
    "ssl_max_protocol_version = 'TLSv1.2'" >>"$SERVERS/db/postgresql.conf"
server_stop db
server_start db

# try KEYWORDS: sets $theirs to psql's verdict, and $answer to ours.
try() {
    local uri="postgresql://db.example.org/leases?user=pam_voms&passfile=/etc/security/leases.pgpass&$1"
    theirs=permit
    setsid -w "$SERVER_PROGRAMS/psql" -Xw "$uri" -c SELECT >psql.out 2>&1 </dev/null || theirs=deny
    configure lease_store "$uri"
    login crowd/1.pem
}

# agree VERDICT KEYWORDS
agree() {
    try "$2"
    [[ $theirs == "$1" ]] || fail "psql's verdict is not $1: $(<psql.out)"
    assert_matches "$answer" "^${1/deny/deny site-error}"
}

# stricter TEXT KEYWORDS: psql silently ignores the fault.
stricter() {
    try "$2"
    assert_equal "$theirs" permit
    assert_matches "$answer" "^deny site-error .*$1"
}

# rows: lines of "VERDICT KEYWORDS [LIBPQ]". A libpq older than that refuses the keywords.
rows() {
    local verdict keywords since name
    while read -r verdict keywords since; do
        ((libpq_version >= ${since:-0})) || verdict=deny
        name=${keywords//$PWD\//}
        test_case "$verdict ${name//$CA/CA}" agree "$verdict" "$keywords"
    done
}

rows <<END
deny sslmode=disable
permit sslmode=disable&user=plain
permit sslmode=allow
permit sslmode=prefer&user=plain
permit sslmode=require
deny sslmode=require&user=plain
deny sslmode=require&sslrootcert=$PKI/other.pem
deny sslmode=verify-ca
permit sslmode=verify-ca&$CA&host=localhost
deny sslmode=verify-full&$CA&host=localhost
permit sslmode=verify-full&$CA
deny sslmode=verify-full&sslrootcert=$PKI/other.pem
deny sslmode=junk
permit requiressl=1
deny requiressl=1&user=plain
deny ssl=true&user=plain
permit sslmode=verify-full&$CA&sslcrl=$GOOD
deny sslmode=verify-full&$CA&sslcrl=$REVOKED
permit sslmode=verify-full&$CA&sslcrldir=$PWD/good
deny sslmode=verify-full&$CA&sslcrldir=$PWD/revoked
deny sslmode=require&$CA&sslcrldir=$PWD/revoked
deny sslmode=verify-full&$CA&sslcrldir=$PWD/empty
deny sslmode=verify-full&$CA&sslcrldir=$PWD/missing
permit sslmode=verify-full&$CA&sslcrl=$GOOD&sslcrldir=$PWD/empty
deny sslmode=verify-full&$CA&sslcrl=$REVOKED&sslcrldir=$PWD/empty
permit user=certified&sslcert=$PKI/client.pem&sslkey=$PKI/client.key
deny user=certified
deny user=certified&sslcert=$PKI/client.pem
deny user=certified&sslcert=$PKI/stranger.pem&sslkey=$PKI/stranger.key
deny user=certified&sslcert=$PKI/client.pem&sslkey=$PKI/locked.key
deny user=certified&sslcert=$PKI/client.pem&sslkey=$PKI/open.key
permit sslmode=require&ssl_min_protocol_version=TLSv1.2
deny sslmode=require&ssl_min_protocol_version=TLSv1.3
permit sslmode=require&ssl_max_protocol_version=TLSv1.2
deny sslmode=require&ssl_max_protocol_version=TLSv1.1
permit channel_binding=require
deny channel_binding=require&user=plain
permit sslmode=verify-full&$CA&sslsni=0
permit sslmode=require&sslcompression=1
deny gssencmode=require
permit require_auth=scram-sha-256 16
deny require_auth=md5 16
deny sslcertmode=require 16
permit sslcertmode=require&user=certified&sslcert=$PKI/client.pem&sslkey=$PKI/client.key 16
deny sslcertmode=disable&user=certified&sslcert=$PKI/client.pem&sslkey=$PKI/client.key 16
permit sslmode=require&sslnegotiation=direct 17
deny sslmode=prefer&sslnegotiation=direct 17
END

test_case 'a missing sslcrl' stricter 'No such file' "sslmode=verify-full&$CA&sslcrl=$PWD/missing"
test_case 'a relative sslcrldir' stricter 'whole path' "sslmode=verify-full&$CA&sslcrldir=good"

neither_the_environment_nor_the_folder_picks_the_systems_cas() {
    cp "$PKI/ca.pem" system
    SSL_CERT_FILE=$PKI/ca.pem SSL_CERT_DIR=$PWD/tls/certificates try 'sslrootcert=system'
    rm system
    assert_equal "$theirs" permit
    assert_matches "$answer" '^deny site-error .*(verify failed|needs libpq 16)'
}

lint_finds_a_crl_that_libpq_would_ignore() {
    local finding='libpq would silently accept a revoked server'
    openssl crl -in "$REVOKED" -outform DER -out revoked.der
    agree permit "sslmode=verify-full&$CA&sslcrl=$PWD/revoked.der"
    run voms-map lint
    assert_stdout "$finding"
    agree permit "sslmode=require&sslcrldir=$PWD/revoked"
    run voms-map lint
    assert_stdout "$finding"
    agree permit "sslmode=verify-full&$CA&sslcrl=$GOOD"
    run voms-map lint
    assert_lacks "$stdout" "$finding"
}

# Before version 16, psql takes "system" for a file that is missing, and so verifies nothing.
system_cas() {
    if ((libpq_version >= 16)); then agree "$@"; else stricter 'needs libpq 16' "$2"; fi
}

test_case "a CA that is not among the system's" system_cas deny sslrootcert=system
test_cases neither_the_environment_nor_the_folder_picks_the_systems_cas \
    lint_finds_a_crl_that_libpq_would_ignore

install -D "$PKI/ca.pem" "/etc/ssl/certs/$(openssl x509 -noout -hash -in "$PKI/ca.pem").0"
test_case 'a CA that is among them' system_cas permit sslrootcert=system
test_case 'but for another name' system_cas deny 'sslrootcert=system&host=localhost'
test_case 'but with a weak sslmode' system_cas deny 'sslrootcert=system&sslmode=require'
test_case 'but revoked, which libpq then ignores' system_cas permit "sslrootcert=system&sslcrldir=$PWD/revoked"
done_testing
