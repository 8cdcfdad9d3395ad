#!/bin/bash
# The documented set-up, with TLS, passwords and roles; and that only the URI steers libpq.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"
source "$TEST_SRCDIR/tests/lease/storm.sh"
source "$TEST_SRCDIR/tests/lease/documented.sh"

conf=$CONF
make_crowd 2
documented_server

set_up() {
    rm -rf /root/.pgpass /root/.postgresql
    sql db 'DROP SCHEMA IF EXISTS pam_voms CASCADE'
    make_site conf.lease_store_timeout=60
    documented_node "$CONF"
    voms-map init >/dev/null
}

edit_uri() { sed -i "/^lease_store =/ $1" "$CONF"; }

# refused TEXT: a login is denied for this cause, and no password shows anywhere.
refused() {
    run voms-map map crowd/1.pem
    assert_status 1
    assert_audit decision=deny reason=site-error
    assert_contains "$(audit_lines)" "$1"
    assert_lacks "$stdout$stderr$(syslog_lines)" WRITER
    assert_lacks "$stderr" WARNING
    syslog_clear
}

a_login_through_pam_is_leased_in_the_database() {
    echo 'auth required pam_voms.so' >/etc/pam.d/gate
    run "${PRELOAD[@]}" pamtester -E "X509_USER_PROXY=$PWD/crowd/1.pem" gate grid authenticate
    assert_status 0
    assert_audit decision=permit account=atlas001 lease=new service=gate
    assert_equal "$(sql db 'SELECT account, name FROM accounts WHERE name IS NOT NULL')" \
        "atlas001 $NAME:atlas"
    assert_equal "$(lease_count)" 0
}

the_reader_needs_only_its_own_password() {
    fill 1
    install -m 644 crowd/1.pem held.pem
    run as_user voms-keys "$TEST_BUILDDIR/tests/lease/storm" -m held <<<"$CONF held.pem"
    assert_equal "$stdout" 'held.pem permit atlas001 held'
    run as_user voms-keys voms-map map held.pem
    assert_status 1
    assert_contains "$stdout$stderr" 'leases.pgpass: Permission denied'
}

the_readers_role_can_change_nothing() {
    local statement
    assert_equal "$(sql db 'SET ROLE pam_voms_reader; SELECT count(*) FROM accounts')" 25
    for statement in 'UPDATE accounts SET last_use = NULL' 'DELETE FROM accounts' \
        "INSERT INTO accounts VALUES ('x1')" 'SELECT FROM accounts FOR UPDATE' 'LOCK accounts' \
        'UPDATE store SET version = 2' 'SELECT FROM history' 'CREATE TABLE pam_voms.x ()'; do
        run sql db "SET ROLE pam_voms_reader; $statement"
        assert_stderr 'permission denied'
    done
}

init_warns_of_a_reader_that_does_not_exist() {
    sed -i "s/pam_voms_reader@/no%27%22one@/" "$CONF"
    run voms-map init
    assert_status 0
    assert_stderr "has no role no'\"one"
    sql db "CREATE ROLE \"no'\"\"one\""
    voms-map init >/dev/null
    assert_equal "$(sql db "SET ROLE \"no'\"\"one\"; SELECT version FROM store")" 1
}

a_server_with_another_name_is_refused() {
    edit_uri 's/db.example.org/gate.example.org/; s/?/?hostaddr=127.0.0.1\&/'
    refused 'does not match host name'
}

a_server_from_another_ca_is_refused() {
    factory cert tls other kind=ca
    edit_uri "s,/etc/security/leases-ca.pem,$PWD/tls/pki/other.pem,"
    refused 'certificate verify failed'
}

the_server_insists_on_tls() {
    edit_uri s/verify-full/disable/
    refused 'no encryption'
}

a_wrong_password_is_not_logged() {
    sed -i s/WRITER/WRITER2/ /etc/security/leases.pgpass
    refused 'password authentication failed'
}

a_passfile_must_be_private_and_there() {
    chmod 640 /etc/security/leases.pgpass
    refused 'run chmod 600'
    rm /etc/security/leases.pgpass
    refused 'leases.pgpass: No such file'
}

a_passfile_is_not_sought_in_the_working_folder() {
    cp /etc/security/leases.pgpass .
    edit_uri 's,passfile=/etc/security/,passfile=,'
    refused 'give its whole path'
}

the_environment_gives_no_password() {
    edit_uri 's/&passfile=[^"]*//'
    cp /etc/security/leases.pgpass /root/.pgpass
    refused 'no password supplied'
    PGPASSWORD=WRITER refused 'no password supplied'
    PGPASSFILE=/etc/security/leases.pgpass refused 'no password supplied'
}

the_environment_gives_no_ca() {
    edit_uri 's/&sslrootcert=[^&]*//'
    install -D /etc/security/leases-ca.pem /root/.postgresql/root.crt
    refused 'root certificate file'
    PGSSLROOTCERT=/etc/security/leases-ca.pem refused 'root certificate file'
}

the_environment_picks_no_server_and_no_option() {
    server_ready decoy
    mkdir /root/.postgresql
    echo junk | tee /root/.postgresql/{postgresql.crt,postgresql.key,root.crl} >/dev/null
    PGHOSTADDR=127.0.0.1 PGPORT=$(server_port decoy) PGUSER=postgres PGDATABASE=postgres \
    PGPASSWORD=wrong PGOPTIONS='-c default_transaction_read_only=on' PGSSLMODE=disable \
    PGSSLMINPROTOCOLVERSION=junk PGSSLMAXPROTOCOLVERSION=TLSv1 PGCHANNELBINDING=junk \
    PGGSSENCMODE=require PGTARGETSESSIONATTRS=standby PGCLIENTENCODING=junk PGTZ=Asia/Tokyo \
    PGDATESTYLE=German PGCONNECT_TIMEOUT=junk gets 1 'permit atlas001 new'
}

# Every name in libpq that could be a variable's, but for the two that deny.
no_bad_value_in_the_environment_denies_a_login() {
    local settings
    mapfile -t settings < <(tr '\0' '\n' <"$(libpq_file)" | grep -axE 'PG[A-Z_]+' |
        grep -vxE 'PGSERVICE|PGLOCALEDIR' | sed 's/$/=junk/')
    assert_contains "${settings[*]}" PGGEQO=junk
    echo 'auth required pam_voms.so' >/etc/pam.d/gate
    run "${PRELOAD[@]}" env "${settings[@]}" pamtester -E "X509_USER_PROXY=$PWD/crowd/1.pem" gate grid \
        authenticate
    assert_audit decision=permit account=atlas001
}

libpq_file() { realpath "$(ldconfig -p | awk '$1 == "libpq.so.5" && !seen++ { print $NF }')"; }

the_pooler_works_as_documented() {
    use_the_pooler
    voms-map init >/dev/null
    gets 1 'permit atlas001 new'
    PGGEQO=off gets 1 'permit atlas001 held'
    install -m 644 crowd/1.pem held.pem
    run as_user voms-keys "$TEST_BUILDDIR/tests/lease/storm" -m held <<<"$CONF held.pem"
    assert_equal "$stdout" 'held.pem permit atlas001 held'
    sed -i s/WRITER/WRITER2/ /etc/security/leases.pgpass
    syslog_clear
    refused 'authentication failed'
}

use_the_pooler() {
    [[ -S /run/postgresql/.s.PGSQL.6432 ]] || documented_pooler
    sed -i '/^lease_store\(_reader\)\? =/d' "$CONF"
    documented_pooled_node "$CONF"
}

# After the module, pam_exec copies the memory of the process that made the decision.
cat >/etc/copy-memory <<'END'
#!/usr/bin/perl
my $process = '/proc/' . getppid;
open my $maps, '<', "$process/maps" or die;
open my $memory, '<', "$process/mem" or die;
open my $copy, '>', '/tmp/test/memory' or die;
while (<$maps>) {
    my ($start, $end) = map { hex } /^(\w+)-(\w+) rw/ or next;
    next if $end - $start > 1 << 26; # ASan's shadow
    sysseek $memory, $start, 0;
    print $copy $bytes if sysread $memory, $bytes, $end - $start;
}
END
chmod 755 /etc/copy-memory

# leaves_no_secret direct|AUTH_TYPE right|wrong DECISION: with an AUTH_TYPE, through the pooler.
leaves_no_secret() {
    local secret=Zq7-a-password-that-is-longer-than-a-heap-header-right
    sql db "ALTER ROLE pam_voms PASSWORD '$secret'"
    trap 'sql db "ALTER ROLE pam_voms PASSWORD '\''WRITER'\''"' EXIT
    if [[ $1 != direct ]]; then
        use_the_pooler
        sed -i "s/WRITER/$secret/" /etc/pgbouncer/userlist.txt
        sed -i "s/^auth_type.*/auth_type = $1/" /etc/pgbouncer/pgbouncer.ini
        reload_the_pooler
    fi
    sed -i "s/WRITER/${secret%right}$2/" /etc/security/leases.pgpass
    printf 'auth optional %s\n' pam_voms.so 'pam_exec.so seteuid /etc/copy-memory' >/etc/pam.d/gate
    rm -f memory
    ASAN_OPTIONS+=:max_free_fill_size=1000000 preloaded \
        pamtester -E "X509_USER_PROXY=$PWD/crowd/1.pem" gate grid authenticate &>/dev/null
    assert_audit "decision=$3"
    grep -qa leases.pgpass memory
    assert_equal "$(grep -ca heap-header memory || true)" 0
}

preloaded() { LD_PRELOAD=$TEST_SANITIZER_RUNTIME ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 "$@"; }

reload_the_pooler() {
    : >/var/log/postgresql/pgbouncer.log
    kill -HUP "$(</run/postgresql/pgbouncer.pid)"
    wait_for grep -q SIGHUP /var/log/postgresql/pgbouncer.log
}

lint_advises_an_address() {
    run voms-map lint --json
    assert_json '[.findings[].code | select(startswith("postgresql"))]' '[]'
    edit_uri 's/hostaddr=[^&]*&//'
    run voms-map lint --json
    assert_json '.findings[] | select(.message | contains("add hostaddr")) | .code' \
        postgresql-no-hostaddr
}

the_environment_fills_no_gap_in_the_uri() {
    edit_uri 's,=.*,= "postgresql:///leases?user=postgres",'
    PGHOST=$PWD/nothing PGREQUIREPEER=nobody gets 1 'permit atlas001 new'
    syslog_clear
    edit_uri 's,=.*,= "postgresql:///leases",'
    PGUSER=postgres refused 'user \"root\"'
}

a_service_file_is_never_read() {
    mkfifo services # to open it would hang
    export PGSERVICE=leases PGSERVICEFILE=$PWD/services
    gets 1 'deny site-error PGSERVICE is set'
    voms-map map crowd/1.pem >/dev/null
}

bad_uri() {
    edit_uri "s|=.*|= \"postgresql://$1\"|"
    refused "$2"
    gets 1 'deny site-error'
    run voms-map leases
    assert_lacks "$stdout$stderr" WRITER
}

libpq_is_needed_only_where_it_is_configured() {
    local library hidden
    library=$(libpq_file)
    # shellcheck disable=SC2016
    hidden=(unshare --mount sh -c 'mount --bind /dev/null "$0" && exec "$@"' "$library")
    run "${hidden[@]}" voms-map map crowd/1.pem
    assert_audit reason=site-error
    assert_contains "$(audit_lines)" 'install libpq5'
    make_site
    run "${hidden[@]}" voms-map map crowd/1.pem
    assert_status 0
}

test_cases \
    a_login_through_pam_is_leased_in_the_database \
    the_reader_needs_only_its_own_password \
    the_readers_role_can_change_nothing \
    init_warns_of_a_reader_that_does_not_exist \
    a_server_with_another_name_is_refused \
    a_server_from_another_ca_is_refused \
    the_server_insists_on_tls \
    a_wrong_password_is_not_logged \
    a_passfile_must_be_private_and_there \
    a_passfile_is_not_sought_in_the_working_folder \
    the_environment_gives_no_password \
    the_environment_gives_no_ca \
    the_environment_picks_no_server_and_no_option \
    no_bad_value_in_the_environment_denies_a_login \
    the_pooler_works_as_documented \
    lint_advises_an_address \
    the_environment_fills_no_gap_in_the_uri \
    a_service_file_is_never_read \
    libpq_is_needed_only_where_it_is_configured
for route in direct md5 plain scram-sha-256; do
    test_case "a login leaves no password in memory ($route)" leaves_no_secret $route right permit
    test_case "nor does a refused one ($route)" leaves_no_secret $route wrong deny
done
while read -r uri cause; do
    test_case "the URI $uri is refused" bad_uri "$uri" "$cause"
done <<'END'
pam_voms:WRITER@localhost/leases password
localhost/leases?password=WRITER password
localhost/leases?pass%77ord=WRITER password
localhost/leases?sslpassword=WRITER password
localhost:WRITER/x@localhost/leases URI
pam_voms:WRITER%zz@localhost/leases URI
localhost/leases?WRITER cannot read the URI
localhost/leases?service=x names a service
localhost,localhost,localhost/leases?port=5432,5432 3 servers and 2 of port
END
done_testing
