# shellcheck shell=bash
# Cases, assertions and the sandbox's services for end-to-end tests. See tests/README.md.

if [[ ! -f /run/sandbox/syslog ]]; then
    echo "$0 changes /etc, so it runs only in the sandbox: use make check" >&2
    exit 1
fi
set -uo pipefail

case_count=0
failure_count=0
status=0 stdout='' stderr='' last_command=''

# Goes before a program of the system's that will load one of our modules. Empty but under ASan.
PRELOAD=()
# shellcheck disable=SC2034
[[ -z $TEST_SANITIZER_RUNTIME ]] ||
    PRELOAD=(env "LD_PRELOAD=$TEST_SANITIZER_RUNTIME" "ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0")

# For a test in which programs that cannot be given PRELOAD, such as useradd and pam_mkhomedir's
# helper, load our NSS module. Under ASan, it replaces the module with one that needs no runtime.
use_plain_nss_module() {
    ((${#PRELOAD[@]})) || return 0
    rm "$TEST_LIBDIR/libnss_voms.so.2"
    cc -shared -fPIC -D_GNU_SOURCE -DSYSCONFDIR='"/etc"' -I"$TEST_SRCDIR" \
        "$TEST_SRCDIR"/mapper/nss/*.c -o "$TEST_LIBDIR/libnss_voms.so.2"
}

# test_case NAME COMMAND...: one case, in a subshell that ends at the first command that fails.
# It starts with an empty syslog, and calls the function set_up first if there is one.
# Never call it under `if`, `&&` or `||`, where bash ignores `set -e`.
test_case() {
    local name=$1 output result
    [[ $name =~ ${VOMS_TEST_CASES-} ]] || return 0
    shift
    output=$(mktemp)
    syslog_clear
    (
        set -eE
        trap 'echo "${BASH_SOURCE[0]##*/}:$LINENO: status $? from: $BASH_COMMAND" >&2' ERR
        if declare -F set_up >/dev/null; then set_up; fi
        "$@"
    ) >"$output" 2>&1
    result=$?
    case_count=$((case_count + 1))
    if ((result == 0)); then
        echo "ok $case_count - $name"
    else
        failure_count=$((failure_count + 1))
        echo "not ok $case_count - $name"
        syslog_lines | tail -n 20 | sed 's/^/syslog: /' >>"$output"
    fi
    awk '{ print "# " $0 }' "$output"
    rm -f "$output"
}

# test_cases FUNCTION...: a case for each function, under its name.
test_cases() {
    local function
    for function; do
        test_case "$function" "$function"
    done
}

# The last line of every test. A script that ends without it has failed.
done_testing() {
    echo "1..$case_count"
    ((failure_count == 0))
}

# fail MESSAGE: ends the case.
fail() {
    local frame=0
    echo "$*"
    while caller $((frame++)); do :; done | awk '$3 !~ /lib.sh$/ { print "  at " $3 ":" $1 }'
    [[ -z $last_command ]] || printf '%s\n' "command: $last_command" "status: $status" \
        "stdout: ${stdout:0:4000}" "stderr: ${stderr:0:4000}"
    exit 1
} >&2

# run COMMAND...: sets $status, $stdout and $stderr.
run() {
    local capture=/tmp/run.$BASHPID
    last_command=$*
    status=0
    "$@" >"$capture.out" 2>"$capture.err" || status=$?
    stdout=$(<"$capture.out")
    stderr=$(<"$capture.err")
    rm -f "$capture".{out,err}
    [[ $stderr != *': runtime error: '* ]] || fail 'a sanitizer reported a fault'
}

# as_user NAME COMMAND...: with that account's ids, groups and home.
as_user() {
    local gid home
    IFS=: read -r _ _ _ gid _ home _ < <("${PRELOAD[@]}" getent passwd "$1")
    HOME=$home USER=$1 LOGNAME=$1 "${PRELOAD[@]}" \
        setpriv --reuid "$1" --regid "$gid" --init-groups "${@:2}"
}

assert_equal() { [[ $1 == "$2" ]] || fail "expected '$2', got '$1'"; }
assert_contains() { [[ $1 == *"$2"* ]] || fail "expected '$2' in '$1'"; }
assert_lacks() { [[ $1 != *"$2"* ]] || fail "did not expect '$2' in '$1'"; }
assert_matches() { [[ $1 =~ $2 ]] || fail "expected /$2/ to match '$1'"; }
assert_status() { ((status == $1)) || fail "expected exit status $1"; }
assert_stdout() { [[ $stdout == *"$1"* ]] || fail "expected '$1' on stdout"; }
assert_stderr() { [[ $stderr == *"$1"* ]] || fail "expected '$1' on stderr"; }

# assert_json FILTER VALUE: jq's answer for $stdout, strings bare and the rest compact.
assert_json() {
    local value
    value=$(jq -rc "$1" <<<"$stdout") || fail "stdout is not JSON that '$1' applies to"
    [[ $value == "$2" ]] || fail "expected $1 to be '$2', got '$value'"
}

# All that was logged so far, as "authpriv.notice tag[pid]: message".
syslog_lines() { sandboxctl log; }
syslog_clear() { sandboxctl clear-log; }
audit_lines() { syslog_lines | sed -n '/^authpriv\..* decision=/p'; }

# assert_audit FIELD...: there is exactly one audit line, and it has each key=value, whole.
assert_audit() {
    local lines field
    lines=$(audit_lines)
    [[ $lines && $lines != *$'\n'* ]] || fail "expected one audit line, got '$lines'"
    for field; do
        [[ "$lines " == *" $field "* ]] || fail "expected $field in the audit line"
    done
}

assert_no_audit() { [[ -z $(audit_lines) ]] || fail 'expected no audit line'; }

# wait_for COMMAND...: until it succeeds, for at most a minute.
wait_for() {
    local deadline=$((SECONDS + 60))
    until "$@"; do
        ((SECONDS < deadline)) || fail "gave up waiting for: $*"
        sleep 0.05
    done
}

free_port() { sandboxctl free-port; }
port_is_open() { (: <"/dev/tcp/127.0.0.1/$1") 2>/dev/null; }

# add_group NAME GID; add_account NAME UID GID [SHELL]; add_pool NAME COUNT FIRST_UID GID
add_group() { sandboxctl add-group "$@"; }
add_account() { sandboxctl add-account "$1" "$2" "$3" "${4:-/bin/sh}"; }
add_pool() { sandboxctl add-pool "$@"; }

SITE=/etc/grid-security
CONF=/etc/security/pam_voms.conf

# make_site [FIELD=VALUE]...: a new site from the factory in $SITE, with its configuration in $CONF.
make_site() {
    rm -rf "${SITE:?}"/* "$CONF" /var/lib/pam_voms/holders
    factory site "$SITE" "$@"
    mv "$SITE/pam_voms.conf" "$CONF"
}

# make_proxy FILE [FIELD=VALUE]...
make_proxy() { factory proxy "$SITE" "$@"; }

# real_proxy FILE FQAN [OPTION]...: the site's user, with an AC that voms-proxy-fake encoded.
real_proxy() {
    local vo=${2#/}
    # It complains if it finds no seed file.
    head -c 256 /dev/urandom >/root/.rnd
    voms-proxy-fake -q -rfc -bits 2048 -hours 12 -out "$1" \
        -cert "$SITE/pki/user.pem" -key "$SITE/pki/user.key" -certdir "$SITE/certificates" \
        -hostcert "$SITE/pki/voms.pem" -hostkey "$SITE/pki/voms.key" \
        -voms "${vo%%/*}" -uri voms.example.org:15000 -fqan "$2" "${@:3}"
}

lease_count() { find "$SITE/gridmapdir" -name '%*' | wc -l; }
