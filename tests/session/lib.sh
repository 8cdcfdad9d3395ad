# shellcheck shell=bash
# Sessions through a real sshd, and named processes that run until something ends them.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/lease/store.sh"
source "$TEST_SRCDIR/tests/pam_voms/sshd.sh"

# shellcheck disable=SC2034
{
    PAM_HOST=$TEST_BUILDDIR/tests/pam_voms/pam-host
    ONE='/DC=org/DC=example/CN=Test User 1'
    TWO='/DC=org/DC=example/CN=Test User 2'
}
SITE=/tmp/test/site
PIDS=/run/test-pids

# "stay NAME" notes its pid, and then sleeps.
mkdir -m 1777 "$PIDS"
cat >/usr/bin/stay <<END
#!/bin/sh
echo \$\$ >$PIDS/.\$1 && mv $PIDS/.\$1 $PIDS/\$1 && exec /bin/sleep 600
END
chmod 755 /usr/bin/stay
printf '%s [default=ok] pam_voms.so\n' auth account session >/etc/pam.d/login

pid_of() { cat "$PIDS/$1"; }
is_alive() { [[ $(ps -o stat= -p "$1") == [^Z]* ]]; }
is_gone() { ! is_alive "$1"; }
has_started() { [[ -e $PIDS/$1 ]]; }

assert_running() {
    local name
    for name; do
        [[ $(ps -o stat= -p "$(pid_of "$name")") == [RSD]* ]] || fail "$name should still run"
    done
}

assert_ended() {
    local name
    for name; do
        has_started "$name" || fail "$name never started"
        is_gone "$(pid_of "$name")" || fail "$name should have ended"
    done
}

session_count() { voms-map sessions --json | jq '.sessions | length'; }
sessions_are() { [[ $(session_count) == "$1" ]]; }
events() { syslog_lines | sed -n "s/^authpriv\.[^=]* \(event=$1 \)/\1/p"; }
has_event() { [[ $(events "$1") ]]; }

# No sshd is still telling the store of a logout.
is_quiet() { [[ -z $(pgrep -f '^sshd.*\[priv\]') ]]; }

# new_site [FIELD=VALUE]...: ends what the last case left. The proxies one.pem and two.pem are two
# people's in atlas.
new_site() {
    local file
    for file in "$PIDS"/*; do
        [[ ! -e $file ]] || kill -KILL "$(<"$file")" 2>/dev/null || :
        rm -f "$file"
    done
    wait_for is_quiet
    rm -rf /{run,var/lib}/pam_voms/* /var/spool/cron/{crontabs,atjobs}/* /var/lib/systemd/linger
    rm -rf "$CONF" /tmp/voms-ssh* /root/.cache
    store_site "$SITE" "$@"
    mv "$SITE/pam_voms.conf" "$CONF"
    cp "$SITE/proxy.pem" one.pem
    make_proxy two.pem "dn=$TWO"
    syslog_clear
}

account_of() { voms-map map --json "$1" | jq -r .account; }

# ssh_as PROXY COMMAND
ssh_as() { X509_USER_PROXY=$1 voms-ssh "$(account_of "$1")@gate" "$2"; }

# open_session PROXY NAME [COMMAND]: the session runs the command, and then stays.
open_session() {
    ssh_as "$1" "${3:-:}; exec stay $2" </dev/null &>/dev/null &
    wait_for has_started "$2"
}

# leave_behind PROXY NAME [PREFIX]: a process that outlives its session.
leave_behind() {
    local open
    open=$(session_count)
    ssh_as "$1" "${3-} setsid -f stay $2 </dev/null >/dev/null 2>&1"
    wait_for has_started "$2"
    wait_for sessions_are "$open"
}

# start_as ACCOUNT NAME: a process that came through no login, as a batch job does.
start_as() {
    as_user "$1" setsid -f stay "$2" </dev/null &>/dev/null
    wait_for has_started "$2"
}

close_session() {
    local open
    open=$(session_count)
    kill "$(pid_of "$1")"
    wait_for sessions_are $((open - 1))
}

# elsewhere COMMAND...: on another node, which shares the site's files and no process or state.
elsewhere() {
    mkdir -p /{run,var/lib}/pam_voms
    # shellcheck disable=SC2016
    unshare --mount --uts --pid --fork --mount-proc bash -ec '
        hostname other.example.org
        mount -t tmpfs -o mode=755 tmpfs /run/pam_voms
        mount -t tmpfs -o mode=755 tmpfs /var/lib/pam_voms
        mount -t tmpfs -o mode=755 tmpfs /var/spool/cron
        "$@"' - "$@"
}

# verdict_on PROXY: "permit", or the reason of the denial.
verdict_on() { { voms-map check --json "$1" || :; } | jq -r '.reason // "permit"'; }
