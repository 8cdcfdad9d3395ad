#!/bin/bash
# The product maps a user when it is installed from the packages, the tarball or a git clone.
# It builds four times, so `.ci/run install` calls it, and `make check` does not.
#
# usage: tests/harness/sandbox BUILD_FOLDER tests/install/install.sh [CASE]...
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/pam_voms/sshd.sh"

shopt -s extglob
tarball=$(echo "$TEST_BUILDDIR"/pam_voms-*.tar.gz)
MAKEFLAGS=-j$(nproc)
export MAKEFLAGS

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
    quietly ./configure --prefix=/usr --sysconfdir=/etc CFLAGS=-O0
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

from_the_debian_packages() {
    local before
    userdel voms-keys
    sed -i '/^voms-only:/d' /etc/group
    rm -f /etc/security/pam_voms.*
    before=$(login_files)
    quietly dpkg -i /tmp/debs/!(*-dbgsym_*).deb
    assert_equal "$(login_files)" "$before"
    assert_contains "$(getent passwd voms-keys)" nologin
    usermod -aG voms-only grid
    assert_equal "$(systemctl --root=/ is-enabled voms-map-lint.timer || :)" disabled
    quietly systemd-analyze --man=no verify voms-map-lint.{timer,service}
    assert_completes 'lint lint-cert' lin
    assert_completes --force release --f
    assert_completes gridmapdir migrate --to ''

    assert_maps
    start_sshd
    assert_equal "$(X509_USER_PROXY=$SITE/proxy.pem voms-ssh gate id -un)" served001

    quietly dpkg --purge libpam-voms voms-map libnss-voms pam-voms-postgresql voms-ssh
    assert_absent
    assert_equal "$(lease_count)" 1
}

# Debian's rpm knows nothing of the installed libraries, so it builds but installs nothing.
the_rpms_build() {
    quietly rpmbuild -tb --nodeps --define "_topdir $PWD" --define 'optflags -O0' "$tarball"
    assert_equal "$(rpm -qp --qf '%{NAME}\n' RPMS/*/*.rpm | sort | xargs)" \
        'nss_voms pam_voms pam_voms-postgresql voms-map voms-ssh'
    assert_contains "$(rpm -qpl RPMS/*/pam_voms-[0-9]*.rpm)" /security/pam_voms.so
}

remove_staged
(($#)) || set -- from_the_tarball from_a_git_clone the_debian_packages_are_lintian_clean \
    from_the_debian_packages the_rpms_build
test_cases "$@"
done_testing
