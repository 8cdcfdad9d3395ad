# shellcheck shell=bash
# A site that works, with a real sshd and a pool from pam_voms.pools, and ways to spoil it.
# shellcheck disable=SC2016,SC2034
source "$TEST_SRCDIR/tests/pam_voms/sshd.sh"

SSHD=/etc/ssh/sshd_config
SNIPPET=/etc/ssh/sshd_config.d/pam_voms.conf
STACK=/etc/pam.d/sshd
POOLS=/etc/security/pam_voms.pools
LSC=$SITE/vomsdir/atlas/voms.example.org.lsc
PORT=$(free_port)

sshd_says() { sed -i "1i $1" "$SSHD"; }
sshd_matches() { printf 'Match %s\n    %s\n' "$1" "$2" >>"$SSHD"; }
sshd_starts_with() { echo "SSHD_OPTS=\"$1\"" >/etc/default/ssh; }
configure() { echo "$1" >>"$CONF"; }
stack_ends() { echo "$1" >>"$STACK"; }

# lines_only_in SERVICE
lines_only_in() {
    mv "$STACK" "/etc/pam.d/$1"
    plain_sshd_stack >"$STACK"
}

# chained_script MODE
chained_script() {
    printf '#!/bin/sh\nexec /usr/bin/voms-map ssh-keys "$@"\n' >/etc/ssh/chained
    chmod "$1" /etc/ssh/chained
    sed -i 's|/usr/bin/voms-map ssh-keys|/etc/ssh/chained|' "$SNIPPET"
}

gridftp_alone() {
    cp "$TEST_SRCDIR/etc/gsi-authz.conf" "$SITE"
    plain_sshd_stack >"$STACK"
    rm "$SNIPPET"
    sshd_says 'UsePAM yes'
}

# access_for USERS
access_for() {
    printf '%s\n' "+:$1:ALL" -:ALL:ALL >/etc/security/access.conf
    stack_ends 'account required pam_access.so'
}

build_site() {
    make_site remove=group-mapfile 'write.groupmapfile="/atlas" cms\n' 'write.grid-mapfile=' \
        'conf.group_mapfile="@SITE@/groupmapfile"' 'write.voms-mapfile="/atlas/*" .atlas\n'
    configure_ssh
    stack_ends 'session optional pam_mkhomedir.so silent'
    sshd_starts_with ''
    printf '%s\n' "Port $PORT" 'HostName 127.0.0.1' 'HostKeyAlias gate' 'BatchMode yes' \
        'KexAlgorithms curve25519-sha256' >/etc/ssh/ssh_config
    sed -i '/^atlas/d' /etc/passwd /etc/group
    sed -i '/^grid:/ s|[^:]*$|/usr/sbin/nologin|' /etc/passwd
    use_plain_nss_module
    sed -i -E 's/^(passwd|group):.*/& voms/' /etc/nsswitch.conf
    echo 'atlas:3:41001:atlas:4100:/home/%u:/bin/sh' >"$POOLS"
    rm "$SITE"/gridmapdir/*
    voms-map init >/dev/null
    ssh-keygen -q -t ed25519 -N '' -f plain
    install -D -m 644 plain.pub /home/admin/.ssh/authorized_keys
    tar -cPf site.tar /etc/{ssh,pam.d,security,default/ssh,passwd,group,shadow,nsswitch.conf} \
        "$TEST_PAM_MODULE" "$SITE"/*
}

set_up() {
    ! mountpoint -q "$SITE/gridmapdir" || umount "$SITE/gridmapdir"
    rm -rf /etc/{ssh,pam.d,nologin} "${SITE:?}"/* /home/atlas* /root/.cache /{run,var/lib}/pam_voms
    tar -xPf site.tar
}

# As Debian's service starts it. An sshd that refuses its files leaves the port closed.
start_the_daemon() {
    local SSHD_OPTS
    # shellcheck source=/dev/null
    source /etc/default/ssh
    # shellcheck disable=SC2086
    if "${PRELOAD[@]}" /usr/sbin/sshd -p "$PORT" -o PidFile=/run/own.pid $SSHD_OPTS 2>/dev/null; then
        wait_for test -s /run/own.pid
        trap stop_the_daemon EXIT
    fi
}

stop_the_daemon() {
    kill "$(</run/own.pid)"
    wait_for test ! -e /run/own.pid
}

# The user gets their account, its groups and a home of their own, and no other rights.
proxy_works() {
    [[ $(X509_USER_PROXY=$SITE/proxy.pem voms-ssh gate \
        'echo $(id -Gn) $(getent passwd $(id -u) | cut -d: -f1) $PWD $(stat -c %U .)' 2>/dev/null) == \
        'atlas cms atlas001 /home/atlas001 atlas001' ]]
}

key_opens() { [[ $(ssh -o IdentitiesOnly=yes -i plain "$1@gate" echo open 2>/dev/null) == open ]]; }

planted_key_opens() {
    install -D -m 644 plain.pub /home/atlas002/.ssh/authorized_keys
    install -m 644 plain.pub /home/atlas002/keys
    key_opens atlas002
}

all_is_well() { proxy_works && ! planted_key_opens && key_opens admin; }

# draws CODE COMMAND...: the command's change draws that finding, and few others.
draws() {
    "${@:2}"
    run voms-map lint --json
    assert_status 1
    assert_json "any(.findings[]; .code == \"$1\") and (.findings | length <= 2)" true
    start_the_daemon
}

spoils_logins() {
    draws "$@"
    ! all_is_well || fail 'the mistake changes no login'
}

opens_the_pool() {
    draws "$@"
    planted_key_opens || fail 'the mistake lets no planted key in'
}

changes_nothing() {
    "$@"
    clean
    start_the_daemon
    all_is_well || fail 'logins have changed, and lint calls the site clean'
}

# The three kinds of row.
mistake() { test_case "$1: ${*:2}" spoils_logins "$@"; }
opening() { test_case "$1: ${*:2}" opens_the_pool "$@"; }
harmless() { test_case "harmless: $*" changes_nothing "$@"; }
