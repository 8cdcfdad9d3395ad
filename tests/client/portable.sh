#!/bin/bash
# The client as a laptop gets it: built alone, with libcrypto and POSIX, and run with no /proc.
#
# usage: tests/harness/sandbox build/default tests/client/portable.sh
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/pam_voms/sshd.sh"

export X509_USER_PROXY=$SITE/proxy.pem PATH=/opt/client/bin:$PATH

builds_with_libcrypto_alone() {
    mkdir build libraries
    cp "$(pkg-config --variable=pcfiledir libcrypto)/libcrypto.pc" libraries
    rm -rf /usr/include/{security,confuse.h,expat.h,postgresql} /usr/bin/voms-ssh
    cd build
    PKG_CONFIG_LIBDIR=$PWD/../libraries "$TEST_SRCDIR/configure" -q --disable-server \
        --enable-werror --prefix=/opt/client
    make -j"$(nproc)" V=1 install >log
    assert_contains "$(<log)" _XOPEN_SOURCE
    assert_lacks "$(<log)" _GNU_SOURCE
    assert_equal "$(find /opt/client -type f -printf '%f\n' | sort | paste -sd ' ')" \
        'users.md voms-ssh voms-ssh.1'
    assert_equal "$(objdump -p voms-ssh | sed -n 's/ *NEEDED *\([a-z]*\).*/\1/p' | sort -u |
        grep -vx ld | paste -sd ' ')" 'libc libcrypto'
}

without_proc() { unshare --mount sh -c 'umount -l /proc && test ! -e /proc/self && exec "$@"' sh "$@"; }

wrapper_needs_no_proc() {
    run without_proc voms-ssh --delegate -J gate gate 'voms-proxy-info -fqan'
    assert_matches "$stdout$stderr" '^/atlas[^ ]*$'
}

plain_ssh_needs_no_proc() {
    mkdir ~/.ssh
    without_proc voms-ssh --ssh-config gate >~/.ssh/config
    assert_contains "$(<~/.ssh/config)" /opt/client/bin/voms-ssh
    run without_proc ssh gate printenv VOMS_VO
    assert_equal "$stdout$stderr" atlas
}

make_site
start_sshd
test_cases builds_with_libcrypto_alone wrapper_needs_no_proc plain_ssh_needs_no_proc
done_testing
