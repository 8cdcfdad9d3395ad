#!/bin/bash
# The product maps a user when it is installed from the packages, the tarball or a git clone.
# It builds the product itself, so `.ci/run install` calls it, and `make check` does not.
#
# usage: tests/harness/sandbox BUILD_FOLDER tests/install/install.sh [CASE]...
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/cli/setup/host.sh"

tarball=$(echo "$TEST_BUILDDIR"/pam_voms-*.tar.gz)
MAKEFLAGS=-j$(nproc)
export MAKEFLAGS

# The tarball, the clone and the RPM get the same flags, so ccache compiles each file once for all
# three. libtool runs for every file, and starts much faster under dash.
export CC='ccache gcc' CCACHE_DIR=${CCACHE_DIR:-$TEST_BUILDDIR/ccache} CONFIG_SHELL=/bin/dash
export DEB_BUILD_OPTIONS='noopt noautodbgsym'

# The sandbox comes with the product installed.
remove_staged() {
    tar -tf "$TEST_BUILDDIR/stage/product.tar" | sed -n 's|^\.\(.*[^/]\)$|\1|p' | xargs rm -f
}

assert_absent() {
    hash -r
    run type voms-map voms-ssh
    assert_equal "$stdout" ''
    run find "$TEST_LIBDIR" /usr/lib -maxdepth 2 -name 'pam_voms.*' -o -name 'libnss_voms.*'
    assert_equal "$stdout" ''
}

set_up() {
    assert_absent
    cd "$(mktemp -d)"
}

quietly() {
    "$@" >/tmp/build.log 2>&1 || fail "$(tail -n 40 /tmp/build.log)"
}

# A login through PAM, into an account that the NSS module serves.
assert_maps() {
    make_site 'write.voms-mapfile="/atlas" .served\n'
    echo served:5:50001:served:5000:/tmp:/bin/sh >/etc/security/pam_voms.pools
    printf '%s: files voms\n' passwd group >/etc/nsswitch.conf
    cp "$TEST_SRCDIR/etc/pam.d/voms-env" /etc/pam.d
    voms-map init
    syslog_clear
    pamtester -E "X509_USER_PROXY=$SITE/proxy.pem" voms-env grid authenticate
    assert_audit decision=permit account=served001 uid=50001
}

# Nothing that was installed may lean on the source, so that is moved away first.
install_and_map() {
    quietly ./configure --prefix=/usr --sysconfdir=/etc --disable-dependency-tracking CFLAGS=-O0
    quietly make install
    mv "$PWD" "$PWD.away"
    diff <(cd "$PWD.away" && find docs etc -type f | sort) \
        <(cd /usr/share/doc/pam_voms && find docs etc -type f | sort)
    assert_maps
    quietly make -C "$PWD.away" uninstall
    assert_absent
}

from_the_tarball() {
    tar -xf "$tarball" --strip-components=1
    install_and_map
}

from_a_git_clone() {
    git config --global --add safe.directory '*'
    git clone -q "file://$TEST_SRCDIR" .
    quietly autoreconf --install
    install_and_map
}

# Whatever a package could change that would alter a login.
login_files() { find /etc/{pam.d,ssh,nsswitch.conf} -type f -exec sha256sum {} + | sort; }

assert_completes() {
    local COMP_WORDS=(voms-map "${@:2}") COMP_CWORD=$(($# - 1)) COMPREPLY=()
    # shellcheck source=/dev/null
    source /usr/share/bash-completion/completions/voms-map
    _voms_map voms-map
    assert_equal "${COMPREPLY[*]}" "$1"
}

the_debian_packages_are_lintian_clean() {
    mkdir -p /tmp/debs/source
    cd /tmp/debs/source
    tar -xf "$tarball" --strip-components=1
    quietly env -u MAKEFLAGS dpkg-buildpackage --no-sign
    cd ..
    rm -rf source
    quietly as_user admin lintian --fail-on error,warning ./*.changes
    assert_equal "$(dpkg-deb -f /tmp/debs/voms-ssh_*.deb Depends | sed 's/ ([^)]*)//g')" \
        'openssh-client, libc6, libssl3'
    assert_lacks "$(for deb in /tmp/debs/{libpam-voms,voms-map}_*; do dpkg-deb -f "$deb"; done)" libpq
}

# assert_stays_while_in_use COMMAND...: the command removes the module's package, once it can.
assert_stays_while_in_use() {
    run "$@"
    ((status != 0)) || fail 'the module was removed'
    assert_stderr '/etc/pam.d/sshd:5:session  requisite  pam_voms.so'
    assert_stderr 'voms-map setup sshd --undo'

    cp /etc/pam.d/sshd{,.bak}
    voms-map setup sshd --undo
    echo '# auth required pam_voms.so' >>/etc/pam.d/sshd
    echo 'auth required pam_voms.so' >/etc/security/fragment
    echo '@include /etc/security/fragment' >/etc/pam.d/other-service
    run "$@"
    assert_stderr '/etc/security/fragment:1:'
    rm /etc/pam.d/other-service
    quietly "$@"
}

from_the_debian_packages() {
    local before timer
    rm -f /etc/security/pam_voms.* /etc/pam.d/voms-env
    echo 'passwd: files' >/etc/nsswitch.conf
    make_bare_host
    before=$(login_files)
    quietly dpkg -i /tmp/debs/*.deb
    assert_equal "$(login_files)" "$before"
    assert_contains "$(getent passwd voms-keys)" nologin
    for timer in voms-map-{lint,enforce,metrics}; do
        assert_equal "$(systemctl --root=/ is-enabled "$timer.timer" || :)" disabled
        quietly systemd-analyze --man=no verify "$timer".{timer,service}
    done
    assert_completes 'lint-cert lint' lin
    assert_completes --force release --f
    assert_completes gridmapdir migrate --to ''
    assert_completes 'vo sshd' setup ''

    voms-map setup vo atlas --lsc "$LSC" --accounts 200 --role production
    voms-map setup sshd
    assert_lint_is_clean
    start_sshd_as gate
    assert_equal "$(X509_USER_PROXY=$SITE/proxy.pem voms-ssh gate pwd)" /home/atlas001

    # An upgrade goes through while the stack names the module.
    quietly dpkg -i /tmp/debs/libpam-voms_*.deb
    assert_stays_while_in_use dpkg --remove libpam-voms
    quietly dpkg --purge libpam-voms voms-map libnss-voms pam-voms-postgresql voms-ssh
    assert_absent
    assert_equal "$(lease_count)" 1
}

# Debian's rpm knows nothing of the installed libraries, so it checks no dependencies.
from_the_rpms() {
    local rpm=(rpm --dbpath "$PWD/database" --nodeps)
    quietly rpmbuild -tb --nodeps --define "_topdir $PWD" --define 'optflags -O0' \
        --define '_binary_payload w0.ufdio' "$tarball"
    assert_equal "$(rpm -qp --qf '%{NAME}\n' RPMS/*/*.rpm | sort | xargs)" \
        'nss_voms pam_voms pam_voms-postgresql pam_voms-selinux voms-map voms-ssh'
    assert_contains "$(rpm -qpl RPMS/*/pam_voms-[0-9]*.rpm)" /security/pam_voms.so
    assert_contains "$(rpm -qpl RPMS/*/pam_voms-selinux-*.rpm)" /selinux/packages/targeted/pam_voms.pp

    rm -f /etc/pam.d/voms-env
    { printf '#\n#\n' && grep '^[a-z]' "$TEST_SRCDIR/etc/sshd/pam"; } >/etc/pam.d/sshd
    quietly "${rpm[@]}" --install RPMS/*/{pam_voms,voms-map}-[0-9]*.rpm
    quietly "${rpm[@]}" --reinstall RPMS/*/pam_voms-[0-9]*.rpm
    assert_stays_while_in_use "${rpm[@]}" --erase pam_voms
    quietly "${rpm[@]}" --erase voms-map
    assert_absent
}

remove_staged
(($#)) || set -- from_the_tarball from_a_git_clone the_debian_packages_are_lintian_clean \
    from_the_debian_packages from_the_rpms
test_cases "$@"
done_testing
