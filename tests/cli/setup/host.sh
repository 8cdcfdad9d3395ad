# shellcheck shell=bash
# A host as a new admin has it: the product, a trusted CA and a stock sshd, and nothing else.
# Source it after lib.sh.
source "$TEST_SRCDIR/tests/pam_voms/sshd.sh"

LSC=$PWD/voms.example.org.lsc

# Call it once. The VO's LSC file is then $LSC.
make_bare_host() {
    make_site
    mv "$SITE/vomsdir/atlas/voms.example.org.lsc" "$LSC"
    rm -rf "$CONF" "${SITE:?}"/{gridmapdir,vomsdir,*mapfile} /home/{atlas*,cmsprod}
    sed -Ei '/^(atlas|cms|grid:|voms-)/d' /etc/{passwd,group,shadow}
    : >/etc/subuid
    : >/etc/subgid
    configure_ssh
    rm /etc/ssh/sshd_config.d/pam_voms.conf
    echo 'UsePAM yes' >>/etc/ssh/sshd_config
    { echo '#%PAM-1.0' && plain_sshd_stack; } >/etc/pam.d/sshd
    use_plain_nss_module
}

host_files=(/etc/{passwd,group,shadow,subuid,subgid,nsswitch.conf,ssh,pam.d,security}
    /usr/local/sbin)

save_host() { tar -Pcf /tmp/host.tar "${host_files[@]}" "$SITE"; }

# Puts back what save_host saw.
restore_host() {
    rm -rf "${host_files[@]}" "${SITE:?}"/* /home/atlas* /var/lib/pam_voms /run/pam_voms
    tar -Pxf /tmp/host.tar
}

# The name, mode, owner and content of every file that setup could change.
snapshot() {
    find "${host_files[@]}" "$SITE" -printf '%p %m %U %l\n' | sort
    find "${host_files[@]}" "$SITE" -type f -exec cksum {} + | sort
}

setup_lines() { syslog_lines | sed -n 's/^authpriv.notice .* event=setup /event=setup /p'; }

# assert_refused MESSAGE ARGUMENT...: voms-map setup fails with that message, and changes nothing.
assert_refused() {
    local before
    before=$(snapshot)
    syslog_clear
    run voms-map setup "${@:2}"
    assert_status 1
    assert_stderr "$1"
    diff <(echo "$before") <(snapshot)
    assert_equal "$(setup_lines)" ''
}

# assert_changes_nothing ARGUMENT...: the same for a run that succeeds.
assert_changes_nothing() {
    local before
    before=$(snapshot)
    syslog_clear
    run voms-map setup "$@"
    assert_status 0
    diff <(echo "$before") <(snapshot)
    assert_equal "$(setup_lines)" ''
}

assert_lint_is_clean() {
    run voms-map lint
    assert_status 0
}
