#!/bin/bash
# After the decision, a login holds no descriptor, lock, mapping, connection or secret of ours.
source "$TEST_SRCDIR/tests/session/lib.sh"

PASSWORD=correct-horse-battery-staple

# The writer's role needs a password here, so that there is one to find.
set_up() {
    if [[ -d $SERVERS/main ]]; then
        sed -i '/^host all pam_voms /d' "$SERVERS/main/pg_hba.conf"
        sql main 'SELECT pg_reload_conf()' >/dev/null
    fi
    new_site
    [[ $STORE == postgresql ]] || return 0
    sql main "ALTER ROLE pam_voms PASSWORD '$PASSWORD'"
    sed -i '1i host all pam_voms 127.0.0.1/32 scram-sha-256' "$SERVERS/main/pg_hba.conf"
    sql main 'SELECT pg_reload_conf()' >/dev/null
    install -m 600 <(echo "*:*:*:pam_voms:$PASSWORD") /root/passfile
    sed -i '/^lease_store =/s|/leases|&?passfile=/root/passfile|' "$CONF"
}

# family PID: the process and its children.
family() { echo "$1" && pgrep -P "$1"; }

# held PID...: the kinds of thing that they have open, with no numbers.
held() {
    local pid
    for pid; do
        find "/proc/$pid/fd" -mindepth 1 -printf '%l\n' | sed 's/:\[[0-9]*\]//' | sort
        grep -h '^lock:' "/proc/$pid"/fdinfo/* || :
        grep -oE "($SITE|/var/cache|/(run|var/lib)/pam_voms)/.*" "/proc/$pid/maps" || :
        echo
    done
}

# in_memory PID TEXT: looks through all writable memory but a sanitizer's vast shadow.
in_memory() {
    perl -e 'my ($pid, $text) = @ARGV;
        $text = pack "H*", $1 if $text =~ /^hex:(.*)/;
        open my $maps, "<", "/proc/$pid/maps" or die $!;
        open my $memory, "<:raw", "/proc/$pid/mem" or die $!;
        while (<$maps>) {
            my ($from, $to) = map { hex } /^(\w+)-(\w+) rw/ or next;
            next if $to - $from > 1 << 26;
            sysseek $memory, $from, 0;
            sysread $memory, my $bytes, $to - $from;
            print("found\n"), last if index($bytes, $text) >= 0;
        }' "$@"
}

leader() { voms-map sessions --json | jq ".sessions[] | select(.account == \"$1\") | .pid"; }

holds_what_a_login_with_a_plain_key_holds() {
    local plain
    [[ -e key ]] || ssh-keygen -q -t ed25519 -N '' -f key
    as_user admin sh -c 'mkdir -p ~/.ssh && cat >~/.ssh/authorized_keys' <key.pub
    ssh -i key admin@gate 'exec stay plain' </dev/null &>/dev/null &
    wait_for has_started plain
    plain=$(pgrep -f '^sshd.*: admin \[priv\]')
    # The first login takes the lease and writes the indexes, and the second reads them.
    for name in first second; do
        X509_USER_PROXY=one.pem voms-ssh gate "exec stay $name" </dev/null &>/dev/null &
        wait_for has_started $name
        # shellcheck disable=SC2046
        assert_equal "$(held $(family "$(leader atlas001)") "$(pid_of $name)")" \
            "$(held $(family "$plain") "$(pid_of plain)")"
        close_session $name
    done
}

has_no_backends() { ! backends main "usename LIKE 'pam_voms%'"; }

idle_sessions_hold_no_connection_and_no_password() {
    local number pid
    sql main 'ALTER ROLE pam_voms CONNECTION LIMIT 3'
    for number in {1..5}; do
        open_session one.pem "shell$number"
        wait_for has_no_backends
    done
    sql main 'ALTER ROLE pam_voms CONNECTION LIMIT -1'
    open_session two.pem other
    for pid in $(family "$(leader atlas002)"); do
        assert_equal "$(in_memory "$pid" "$TWO")" found
        assert_equal "$(in_memory "$pid" "$PASSWORD")" ''
    done
}

# The module has read the new key and written the proxy, in the process that sshd forks from.
delegation_leaves_no_key_in_sshd() {
    local file part pid
    X509_USER_PROXY=one.pem voms-ssh --delegate gate 'exec stay shell' </dev/null &>/dev/null &
    wait_for has_started shell
    file=$(find /run/pam_voms/proxies -name 'x509up_*')
    part=$(openssl rsa -in "$file" -noout -text | sed -n '/^prime1/,/^prime2/{/^ /p}' | tr -d ' :\n')
    for pid in $(family "$(leader "$(account_of one.pem)")"); do
        assert_equal "$(in_memory "$pid" "$file")" found
        assert_lacks "$(held "$pid")" /run/pam_voms
        assert_equal "$(in_memory "$pid" "hex:${part:66:48}")" ''
        assert_equal "$(in_memory "$pid" "$(grep -A 12 'BEGIN.*KEY' "$file" | tail -n 1)")" ''
    done
}

# The first step is denied and logged, so that the C library's socket for syslog is open by then.
a_proxy_file_leaves_no_key_and_no_descriptor() {
    local prime host
    prime=$(openssl rsa -in one.pem -noout -text | sed -n '/^prime1/,/^prime2/{/^ /p}' | tr -d ' :\n')
    # shellcheck disable=SC2016
    "$PAM_HOST" login user=grid account 'sh=ls /proc/$PPID/fd >before' \
        "env=X509_USER_PROXY=$PWD/one.pem" auth 'sh=ls /proc/$PPID/fd >decided' \
        open 'sh=ls /proc/$PPID/fd >opened' 'sh=stay host; :' </dev/null &>/dev/null &
    host=$!
    wait_for has_started host
    assert_equal "$(cat decided opened)" "$(cat before before)"
    assert_equal "$(in_memory $host "$ONE")" found
    assert_equal "$(in_memory $host "hex:${prime:8:48}")" ''
    assert_equal "$(in_memory $host "$(grep -A 9 'BEGIN.*KEY' one.pem | tail -n 1)")" ''
}

# Or ASan would keep freed memory as it was.
export ASAN_OPTIONS+=:max_free_fill_size=1000000
PRELOAD=("${PRELOAD[@]/%detect_leaks=0/detect_leaks=0:max_free_fill_size=1000000}")
start_sshd
on_both_stores holds_what_a_login_with_a_plain_key_holds a_proxy_file_leaves_no_key_and_no_descriptor
STORE=gridmapdir test_cases delegation_leaves_no_key_in_sshd
STORE=postgresql test_cases idle_sessions_hold_no_connection_and_no_password
done_testing
