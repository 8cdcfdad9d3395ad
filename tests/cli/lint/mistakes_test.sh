#!/bin/bash
# The property that makes lint worth running: a mistake that changes what real logins do draws a
# finding. Each row makes one change to a site that works, runs lint, and then logs in.
# shellcheck disable=SC2016
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/cli/lint/logins.sh"
source "$TEST_SRCDIR/tests/cli/lint/lint.sh"

build_site
harmless true

# The daemon's own settings.
mistake sshd-not-admitted sshd_says 'AllowGroups admin atlas'
mistake sshd-not-admitted sshd_says 'AllowGroups admin voms-only'
mistake sshd-not-admitted sshd_says 'AllowUsers admin atlas*'
mistake sshd-not-admitted sshd_says 'AllowUsers admin grid'
mistake sshd-not-admitted sshd_says 'AllowUsers admin grid,atlas*'
mistake sshd-not-admitted sshd_says 'AllowUsers admin grid atlas[0-9]*'
mistake sshd-not-admitted sshd_says 'DenyUsers atlas*'
mistake sshd-not-admitted sshd_says 'DenyGroups voms-only'
harmless sshd_says 'AllowGroups admin voms-only atlas'
harmless sshd_says 'AllowUsers admin grid@127.0.0.1 atlas???'
mistake sshd-algorithms sshd_says 'PubkeyAcceptedAlgorithms ssh-ed25519,rsa-sha2-512'
mistake sshd-algorithms sshd_matches 'Group atlas' 'PubkeyAcceptedAlgorithms -*-cert-*'
mistake sshd-algorithms sshd_says 'CASignatureAlgorithms ssh-ed25519'
harmless sshd_says 'PubkeyAcceptedAlgorithms ssh-ed25519,rsa-sha2-512-cert-v01@openssh.com'
mistake sshd-rsa-size sshd_says 'RequiredRSASize 3072'
harmless sshd_says 'RequiredRSASize 2048'
mistake sshd-methods sshd_matches 'User atlas*' 'PubkeyAuthentication no'
mistake sshd-methods sshd_matches 'Address 127.0.0.0/8' 'PubkeyAuthentication no'
mistake sshd-methods sshd_says 'AuthenticationMethods publickey,password'
mistake sshd-methods sshd_says 'RevokedKeys /etc/ssh/none'
mistake sshd-no-session sshd_matches 'Group atlas' 'ForceCommand /bin/false'
mistake sshd-no-session sshd_matches 'Group atlas' 'ChrootDirectory %h'
mistake sshd-no-session sshd_says 'MaxSessions 0'
opening sshd-no-pam sshd_says 'UsePAM no'
mistake sshd-config sshd_says 'UsePAN yes'
mistake sshd-config rm /etc/ssh/ssh_host_ed25519_key
opening sshd-no-pam sshd_starts_with '-o UsePAM=no'

# The keys command.
mistake keys-command sed -i '/^Include/c UsePAM yes' "$SSHD"
mistake keys-command sshd_says 'AuthorizedKeysCommand /bin/true'
mistake keys-command sshd_matches 'Group atlas' 'AuthorizedKeysCommand none'
mistake keys-command sed -i 's/%u %k/%k %u/' "$SNIPPET"
mistake keys-command sed -i 's|/usr/bin/voms-map|/usr/local/bin/voms-map|' "$SNIPPET"
mistake keys-command sed -i 's|ssh-keys|& --config /etc/none.conf|' "$SNIPPET"
mistake keys-command chained_script 757
mistake keys-user-access chained_script 700
harmless chained_script 755
mistake keys-user userdel voms-keys
mistake keys-user-access chmod 600 "$CONF"
mistake keys-user-access chmod -R go= "$SITE/vomsdir"

# The PAM stack.
opening pam-line-missing lines_only_in sshd-trial
opening planted-key eval 'lines_only_in sshd-trial && rm "$SNIPPET"'
opening planted-key gridftp_alone
opening planted-key eval 'gridftp_alone && sshd_says "AuthorizedKeysFile /home/%u/keys"'
mistake pam-source stack_ends 'account requisite pam_voms.so source=gsi'
mistake pam-line-missing rm "$STACK"
mistake pam-module-missing rm "$TEST_PAM_MODULE"
mistake pam-module-missing truncate -s 0 "$TEST_PAM_MODULE"
mistake pam-module-missing stack_ends 'session required pam_none.so'
harmless stack_ends 'session optional pam_none.so'
mistake pam-broken stack_ends '@include none'
mistake pam-broken stack_ends 'session requird pam_unix.so'
mistake pam-broken cp "$TEST_SRCDIR/etc/sshd/pam" "$STACK"
opening pam-control sed -i '/^session.*pam_voms/ s/requisite/optional/' "$STACK"
mistake pam-broken sed -i '/^account/ s/pam_unix/pam_nologin/' "$STACK"
mistake pam-control sed -i '/^session.*pam_voms/ s/requisite/[success=ok default=die]/' "$STACK"
opening pam-order sed -i '1i session [success=1 default=ignore] pam_permit.so' "$STACK"
mistake pam-order sed -i '1i auth sufficient pam_permit.so' "$STACK"
mistake pam-option sed -i 's|source=ssh|& config=/etc/none.conf|' "$STACK"
mistake pam-refuses stack_ends 'account required pam_succeed_if.so quiet user ingroup admin'
mistake pam-refuses stack_ends 'account required pam_shells.so'
mistake pam-refuses access_for admin
mistake pam-refuses stack_ends 'session required pam_deny.so'
mistake pam-module-missing stack_ends 'session required pam_shells.so'
harmless stack_ends 'session required pam_succeed_if.so quiet user != grid'
harmless access_for 'admin (voms-only) (atlas)'
mistake pam-refuses eval 'stack_ends "account required pam_nologin.so" && touch /etc/nologin'
mistake pam-refuses eval 'sed -i s/^grid:[^:]*/grid:x/ /etc/passwd && echo "grid:*:1:::::1:" >>/etc/shadow'
if [[ $(set_up && /usr/sbin/sshd -T) == *pamservicename* ]]; then
    opening pam-line-missing eval 'plain_sshd_stack >/etc/pam.d/plain && sshd_says "PAMServiceName plain"'
    opening pam-line-missing eval 'plain_sshd_stack >/etc/pam.d/plain && sshd_matches "Group atlas" "PAMServiceName plain"'
    harmless eval 'lines_only_in ours && sshd_says "PAMServiceName ours"'
else
    mistake sshd-config sshd_says 'PAMServiceName plain'
fi

# Accounts and homes.
mistake front-missing userdel grid
mistake front-shell sed -i '/^grid:/ s|[^:]*$|/opt/nologin|' /etc/passwd
mistake shell-missing sed -i 's|/bin/sh|/bin/none|' "$POOLS"
mistake shell-dead-end sed -i 's|/bin/sh|/bin/false|' "$POOLS"
mistake home-shared sed -i 's|%u|atlas|' "$POOLS"
mistake home-missing sed -i /pam_mkhomedir/d "$STACK"
mistake home-unreachable eval 'mkdir -m 700 /home/atlas && sed -i s,/home,/home/atlas, "$POOLS"'
mistake home-mode install -d -o 41001 -m 600 /home/atlas001
mistake home-owner eval 'install -d -o 41001 /home/atlas001 && sed -i s/:41001:/:45001:/ "$POOLS"'
mistake nsswitch sed -i '/^passwd:/ s/ voms//' /etc/nsswitch.conf
mistake nsswitch sed -i '/^group:/ s/ voms//' /etc/nsswitch.conf
mistake pools-file chmod 666 "$POOLS"
mistake proxy-only-admin usermod -aG sudo,voms-only admin
harmless usermod -aG sudo admin
mistake id-clash add_account intruder 41001 100
mistake account-privileged sed -i '/^root:/ s/$/atlas001/' /etc/group

# Trust.
mistake lsc-swapped sed -i '1 { h; d }; 2 G' "$LSC"
mistake lsc-unknown-ca sed -i '2 s/Test CA/Test-CA/' "$LSC"
mistake lsc-misnamed mv "$LSC" "${LSC%/*}/atlas.lsc"
mistake vo-no-lsc mv "$LSC" "$LSC.txt"
mistake vo-no-lsc mv "$SITE"/vomsdir/{atlas,ATLAS}
mistake crl-missing eval 'rm "$SITE"/certificates/*.r0'
mistake crl-expired factory crl "$SITE" ca this_update=-9d next_update=-1d
mistake ca-weak configure 'min_rsa_bits = 3072'
mistake lifetime-short configure 'max_ac_lifetime = 24'
mistake ca-none eval 'rm "$SITE"/certificates/*.0'

# Rules and leases.
mistake group-mapfile-unnamed sed -i /^group_mapfile/d "$CONF"
mistake rule-missing-dot sed -i 's/\.atlas/atlas/' "$SITE/voms-mapfile"
mistake rule-missing-dot eval 'add_account atlas 4099 4100 && sed -i s/[.]atlas/atlas/ "$SITE/voms-mapfile"'
mistake pool-empty sed -i 's/\.atlas/.altas/' "$SITE/voms-mapfile"
mistake file-unnamed sed -i "/^map/c map = {\"dn:$SITE/grid-mapfile\"}" "$CONF"
mistake pool-needs-init eval 'rm "$SITE"/gridmapdir/*'
mistake store rm -r "$SITE/gridmapdir"
mistake store-read-only mount --bind -o ro "$SITE/gridmapdir" "$SITE/gridmapdir"
mistake lease-unreachable lease atlas001 '%2fDC%3dorg%2fDC%3dexample%2fCN%3dTest%20User%201:cms'
mistake config configure 'gridmap_dir = /tmp'
done_testing
