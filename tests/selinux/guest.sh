#!/bin/bash
# The part of tests/selinux/try that runs in the guest. The host under test is in /srv.
source "$TEST_SRCDIR/tests/harness/lib.sh"

SELINUX=/sys/fs/selinux

syslog_lines() { cat /tmp/syslog; }
syslog_clear() { : >/tmp/syslog; }
denials() { dmesg | sed -n '/permissive=0/ { s/.*avc: *denied *//; s/ pid=[0-9]*//p }' | sort -u; }
label() { stat -c %C "/srv$1" | cut -d: -f3; }

# As root's own shell would run it.
as_admin() { chroot /srv runcon unconfined_u:unconfined_r:unconfined_t:s0-s0:c0.c1023 env "$@"; }

# log_in PROXY ARGUMENT...
log_in() { run chroot /srv env "X509_USER_PROXY=$SITE/$1" voms-ssh "${@:2}"; }

boot() {
    local folder
    tar -C /srv -xf host.tar 2>/dev/null
    ln -s usr/{bin,sbin,lib,lib64} /srv
    mkdir -p /srv/{proc,sys,dev,run,home,root,var/{cache,lib,log,mail,spool,tmp}}
    chmod 1777 /srv/tmp /srv/var/tmp
    ln -s /run /srv/var/run
    mount -t selinuxfs selinuxfs "$SELINUX"
    for folder in proc sys dev; do mount --rbind "/$folder" "/srv/$folder"; done
    mount -t tmpfs -o mode=755 run /srv/run
    mkdir /srv/run/sshd /dev/shm
    busybox ip link set lo up
    echo 0 >/proc/sys/kernel/printk_ratelimit
    dmesg --console-off
    busybox syslogd -O /tmp/syslog
    chroot /srv load_policy
    chroot /srv setfiles -F -m /etc/selinux/default/contexts/files/file_contexts / /run /dev
}

start_sshd() {
    chroot /srv runcon system_u:system_r:sshd_t:s0-s0:c0.c1023 /usr/sbin/sshd </dev/null &>/dev/null
    wait_for port_is_open 22
    echo 1 >"$SELINUX/enforce"
}

set_up() {
    assert_equal "$(<"$SELINUX/enforce")" 1
    dmesg --clear
    trap denials EXIT
}

the_two_commands_label_the_leases() {
    assert_equal "$(label "$SITE/gridmapdir/atlas001")" pam_voms_lease_t
}

a_first_login_gets_a_lease_and_a_home() {
    log_in proxy.pem gate 'id -un; id -Z; pwd'
    assert_status 0
    assert_matches "$stdout" $'^atlas001\nunconfined_u:.*\n/home/atlas001$'
    assert_equal "$(label /home/atlas001) $(label /run/pam_voms) $(label /var/lib/pam_voms)" \
        'user_home_dir_t pam_voms_runtime_t pam_voms_var_lib_t'
    assert_lacks "$(syslog_lines)" 'warning='
    assert_lacks "$(denials)" pam_voms
}

a_session_reads_its_delegated_proxy() {
    # shellcheck disable=SC2016
    log_in proxy.pem --delegate gate 'head -n 1 $X509_USER_PROXY; ls -Z $X509_USER_PROXY'
    assert_stdout 'BEGIN CERTIFICATE'
    assert_stdout pam_voms_proxy_t
}

# No database listens, so the login fails either way. The log tells whether sshd could try.
sshd_may_connect_to_postgresql() {
    echo 'lease_store = "postgresql://voms@127.0.0.1/voms"' >"/srv$CONF"
    log_in proxy.pem gate true
    rm "/srv$CONF"
    assert_contains "$(syslog_lines)" 'Connection refused'
}

without_the_module_no_lease_can_be_taken() {
    echo 0 >"$SELINUX/enforce"
    chcon -R -t etc_t "/srv$SITE/gridmapdir"
    dd if=stock.policy of="$SELINUX/load" bs=64M iflag=fullblock status=none
    echo 1 >"$SELINUX/enforce"
    log_in second.pem gate true
    assert_stderr site-error
    assert_matches "$(denials)" '\{ write \}.*:etc_t:'
}

set -e
boot
as_admin voms-map setup vo atlas --lsc "$PWD/voms.example.org.lsc" --accounts 5 >/dev/null
as_admin voms-map setup sshd >/dev/null
start_sshd
set +e
test_cases the_two_commands_label_the_leases a_first_login_gets_a_lease_and_a_home \
    a_session_reads_its_delegated_proxy sshd_may_connect_to_postgresql \
    without_the_module_no_lease_can_be_taken
done_testing
