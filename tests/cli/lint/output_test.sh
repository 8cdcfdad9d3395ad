#!/bin/bash
# What scripts and monitoring get from voms-map lint and voms-map metrics.
# shellcheck disable=SC2016
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/cli/lint/lint.sh"
source "$TEST_SRCDIR/tests/pam_voms/sshd.sh"

MANUAL=$TEST_SRCDIR/docs/monitoring.md

set_up() { make_site; }

add_warning() { echo '"/CN=a"' >>"$SITE/grid-mapfile"; }
add_error() { echo '"/CN=b" nobody2' >>"$SITE/grid-mapfile"; }

# exits STATUS OPTION...
exits() {
    run voms-map lint "${@:2}"
    assert_status "$1"
}

fail_on_picks_the_level() {
    exits 0 --fail-on warning
    add_warning
    exits 1
    exits 1 --fail-on warning
    exits 0 --fail-on error --json
    exits 0 --fail-on error
    assert_stdout '0 errors and 1 warning.'
    add_error
    exits 1 --fail-on error
    exits 2 --fail-on note
    assert_stderr 'write warning or error'
}

json_has_level_code_file_and_message() {
    exits 0 --json
    assert_json .findings '[]'
    add_error
    touch "$SITE/vomsdir/atlas/"$'"\e\n\xff.lsc'
    exits 1 --json
    assert_json '[.findings[] | keys_unsorted] | unique' '[["level","code","file","message"]]'
    assert_json '[.findings[] | .level, .code]' '["warning","lsc-file","error","rule-account"]'
    assert_json '.findings[1].file' "$SITE/grid-mapfile"
    assert_json '.findings[1].message | test("grid-mapfile:[0-9]+: there is no account")' true
    echo 'no_such_key = 1' >>"$CONF"
    exits 1 --json
    assert_json '[.findings[] | .code, .file]' "[\"config\",\"$CONF\"]"
}

a_note_is_no_finding() {
    echo '"/lhcb" cmsprod' >>"$SITE/voms-mapfile"
    exits 0 --json
    assert_json '[.findings, .notes[].code]' '[[],"vo-no-lsc","no-service"]'
}

timer_command() {
    sed -n 's/^ExecStart=@bindir@\///p' "$TEST_SRCDIR/packaging/voms-map-$1.service.in"
}

add_stock_cas() {
    local package
    for package in /usr/share/igtf-policy/*; do cp -sf "$package"/* "$SITE/certificates"; done
}

stock_cas_do_not_fail_the_timer() {
    make_site conf.crl=if-present
    add_stock_cas
    exits 1 --json
    assert_json '[.findings[] | select(.code == "ca-expired") | .level]' '["warning"]'
    run sh -c "$(timer_command lint)"
    assert_status 0
    add_error
    run sh -c "$(timer_command lint)"
    assert_status 1
}

# one_finding CODE WORDS
one_finding() {
    exits 1 --json
    assert_json "[.findings[] | select(.level == \"error\" or .code == \"$1\") | .code]" "[\"$1\"]"
    assert_stdout "$2"
}

one_cause_is_one_finding() {
    chown admin "$SITE"/certificates/*
    one_finding foreign-owner 'The same goes for'
    make_site
    seq 500 | sed 's|.*|"/CN=&" user&|' >"$SITE/grid-mapfile"
    one_finding rule-account 'user11 and 489 more'
    make_site
    chmod o+w "$SITE/grid-mapfile"
    one_finding world-writable grid-mapfile
    make_site
    add_stock_cas
    one_finding crl-missing 'has no CRL'
}

# sample NAME: its value in $stdout.
sample() { awk -v name="$1" 'index($0, name) == 1 { print $NF }' <<<"$stdout"; }

metrics() {
    run voms-map metrics "$@"
    assert_status 0
    promtool check metrics <<<"$stdout"
}

metrics_count_pools_crls_and_findings() {
    make_site crl.next_update=20990102000000Z ca.not_after=21000101000000Z
    touch "$SITE/gridmapdir/README"
    voms-map map "$SITE/proxy.pem" >/dev/null
    add_warning
    metrics --at 2099-01-01T00:00:00Z
    assert_equal "$(sample 'pam_voms_pool_accounts{pool="atlas"}')" 20
    assert_equal "$(sample 'pam_voms_pool_leased{')" $'1\n0'
    assert_equal "$(sample 'pam_voms_crl_expiry_seconds{ca="/DC=org/DC=example/CN=Test CA",')" 86400
    assert_equal "$(sample 'pam_voms_lint_findings{level="error"}')" 0
    assert_equal "$(sample 'pam_voms_lint_findings{level="warning"}')" 2
    metrics --at 2099-01-02T00:01:00Z
    assert_equal "$(sample pam_voms_crl_expiry_seconds)" -60
    assert_equal "$(sample 'pam_voms_lint_findings{level="error"}')" 1
}

metrics_keep_odd_names_apart() {
    local name
    for name in one two; do
        factory cert "$SITE" $name kind=ca 'subject=/O=a "b" \\ \xc3\xa9\n/CN=CA' "key=P-256:$name"
        factory crl "$SITE" $name
    done
    metrics
    assert_equal "$(sample pam_voms_crl_expiry_seconds | wc -l)" 3
}

metrics_outlive_a_broken_site() {
    rm -r "$SITE/gridmapdir"
    metrics
    assert_lacks "$stdout" pam_voms_pool
    assert_equal "$(sample 'pam_voms_lint_findings{level="error"}')" 1
    echo 'no_such_key = 1' >>"$CONF"
    metrics
    assert_equal "$(sample 'pam_voms_lint_findings{level="error"}')" 1
}

has_sessions() { [[ $(voms-map metrics) == *$'\n'"pam_voms_open_sessions $1"$'\n'* ]]; }

metrics_count_a_real_session() {
    start_sshd
    has_sessions 0
    mkfifo -m 666 hold
    X509_USER_PROXY=$SITE/proxy.pem voms-ssh gate "cat $PWD/hold" &
    wait_for has_sessions 1
    echo >hold
    wait $!
    wait_for has_sessions 0
}

node_exporter_shows_what_the_timer_writes() {
    local port exporter
    port=$(free_port)
    mkdir textfile
    metrics --output textfile/pam_voms.prom --dry-run
    assert_equal "$(ls -A textfile)" ''
    (umask 077 && TEXTFILE_DIR=$PWD/textfile sh -c "$(timer_command metrics)")
    assert_equal "$(ls -A textfile)" pam_voms.prom
    setpriv --reuid nobody prometheus-node-exporter --web.listen-address="127.0.0.1:$port" \
        --web.disable-exporter-metrics --collector.disable-defaults --collector.textfile \
        --collector.textfile.directory="$PWD/textfile" 2>exporter.log &
    exporter=$!
    wait_for port_is_open "$port"
    exec 3<>"/dev/tcp/127.0.0.1/$port"
    printf 'GET /metrics HTTP/1.0\r\n\r\n' >&3
    run cat <&3
    kill "$exporter"
    assert_stdout $'\nnode_textfile_scrape_error 0\n'
    assert_stdout $'\npam_voms_pool_accounts{pool="atlas"} 20\n'
    assert_stdout $'\npam_voms_lint_findings{level="error"} 0\n'
}

the_manual_has_sound_alerts() {
    sed -n '/^```yaml/,/^```$/ { /^```/!p }' "$MANUAL" >alerts.yml
    run promtool check rules alerts.yml
    assert_status 0
    assert_stdout '4 rules found'
}

# A code is a literal that follows a level or a task, or that starts a row of obstacles.
codes_in_the_source() {
    find "$TEST_SRCDIR/mapper/cli/lint" -name '*.c' -exec cat {} + | tr -s ' \n' ' ' |
        grep -oP '(lint_(report|drain|finish)\(|const char \*code =|obstacle\)\{|\{(?="(sshd|gsi)-))[^;%]*' |
        grep -oP '(?<!== |, "sshd", )"\K[a-z]+(-[a-z]+)*(?="(,| :|$))' | sort -u
}

codes_in_the_manual() { sed -n '/^## The codes/,$ s/^| `\([a-z-]*\)` |.*/\1/p' "$MANUAL" | sort; }

the_manual_lists_every_code() {
    assert_equal "$(diff <(codes_in_the_source) <(codes_in_the_manual))" ''
}

test_cases fail_on_picks_the_level json_has_level_code_file_and_message a_note_is_no_finding \
    stock_cas_do_not_fail_the_timer one_cause_is_one_finding metrics_count_pools_crls_and_findings \
    metrics_keep_odd_names_apart metrics_outlive_a_broken_site \
    node_exporter_shows_what_the_timer_writes the_manual_has_sound_alerts the_manual_lists_every_code \
    metrics_count_a_real_session
done_testing
