# shellcheck shell=bash
# A server and a node set up by the very text of docs/many-nodes.md. Source it after store.sh.

# documented FIRST_LINE: the block that starts with it.
documented() {
    awk -v first="$1" '$0 == first { inside = 1 } /^```/ { inside = 0 } inside' \
        "$TEST_SRCDIR/docs/many-nodes.md" | grep .
}

# documented_server: "db", with TLS and passwords, as db.example.org on the usual port.
documented_server() {
    local data=$SERVERS/db
    factory site tls host.hostname=db.example.org
    install -D -m 644 tls/pki/host.pem /etc/postgresql/tls/server.pem
    install -m 600 -o postgres tls/pki/host.key /etc/postgresql/tls/server.key
    install -m 644 tls/pki/ca.pem /etc/security/leases-ca.pem
    echo '127.0.0.1 db.example.org' >>/etc/hosts

    server_make db
    echo 5432 >"$data/port"
    documented '# postgresql.conf' >>"$data/postgresql.conf"
    { echo 'local all postgres trust' && documented '# pg_hba.conf'; } >"$data/pg_hba.conf"
    server_start db
    documented '-- in psql' | server_run psql -Xq -v ON_ERROR_STOP=1 -h "$SERVERS" postgres
    sql db "ALTER ROLE pam_voms PASSWORD 'WRITER'; ALTER ROLE pam_voms_reader PASSWORD 'READER'"
}

# documented_node CONFIG: its password files, and the URIs added to its configuration.
documented_node() {
    documented '# as root' | sh -e
    documented '# /etc/security/pam_voms.conf' | sed 's/=192.0.2.10/=127.0.0.1/' >>"$1"
}

# documented_pooler: PgBouncer on this node. documented_pooled_node CONFIG: a node that uses it.
documented_pooler() {
    documented '; /etc/pgbouncer/pgbouncer.ini' >/etc/pgbouncer/pgbouncer.ini
    documented '# as root, for PgBouncer' | sh -e
    pooler_start /etc/pgbouncer/pgbouncer.ini
    wait_for test -S /run/postgresql/.s.PGSQL.6432
}

documented_pooled_node() {
    documented '# as root' | sh -e
    documented '# /etc/security/pam_voms.conf, with PgBouncer' >>"$1"
}
