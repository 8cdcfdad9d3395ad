#!/bin/bash
# Logins through a real sshd into accounts that exist only as a line of pam_voms.pools.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/pam_voms/sshd.sh"

# pam_mkhomedir starts its helper, which loads our NSS module, with an empty environment.
let_helper_load_sanitizers() {
    local helper
    ((${#PRELOAD[@]})) || return 0
    helper=$(command -v mkhomedir_helper)
    mv "$helper" "$helper.real"
    printf '%s\n' '#!/bin/bash' "exec ${PRELOAD[*]@Q} $helper.real \"\$@\"" >"$helper"
    chmod 755 "$helper"
}

printf '%s: files voms\n' passwd group >/etc/nsswitch.conf
echo 'lhcb:50:51001:lhcb:5100:/home/%u:/bin/sh' >/etc/security/pam_voms.pools
make_site 'write.voms-mapfile="/atlas" .lhcb\n' 'write.group-mapfile="/atlas" lhcb\n'
voms-map init >/dev/null
start_sshd
echo 'session required pam_mkhomedir.so silent umask=077' >>/etc/pam.d/sshd
let_helper_load_sanitizers
export X509_USER_PROXY=$SITE/proxy.pem

a_proxy_opens_its_account_and_gets_a_home() {
    run voms-ssh gate "${PRELOAD[@]}" "sh -c 'id; pwd; stat -c %U:%a .'"
    assert_status 0
    assert_equal "$stdout" 'uid=51001(lhcb001) gid=5100(lhcb) groups=5100(lhcb)
/home/lhcb001
lhcb001:700'
}

a_planted_key_does_not() {
    ssh-keygen -q -t ed25519 -N '' -f key
    for account in admin lhcb002; do
        "${PRELOAD[@]}" install -D -o "$account" key.pub "/home/$account/.ssh/authorized_keys"
    done
    assert_equal "$(ssh -o BatchMode=yes -i key admin@gate id -un)" admin
    run ssh -o BatchMode=yes -i key lhcb002@gate id
    assert_status 254
    assert_audit decision=deny reason=no-credential
}

test_cases a_proxy_opens_its_account_and_gets_a_home a_planted_key_does_not
done_testing
