#!/bin/bash
# The recipes of docs/audit.md, as they stand there, on a real journal.
source "$TEST_SRCDIR/tests/harness/lib.sh"

USER_DN='/DC=org/DC=example/CN=Test User 1'

start_journal() {
    mkdir -p /run/log/journal /run/systemd/journal
    rm -rf /var/log/journal
    printf '%032d\n' 1 >/etc/machine-id
    printf '[Journal]\nReadKMsg=no\nAudit=\n' >/etc/systemd/journald.conf
    /lib/systemd/systemd-journald >/dev/null 2>&1 &
    wait_for test -S /run/systemd/journal/dev-log
    mv /dev/log /dev/log.sandbox
    ln -sf /run/systemd/journal/dev-log /dev/log
}

log_in() {
    "${PRELOAD[@]}" pamtester -E "X509_USER_PROXY=$1" voms-env grid authenticate >/dev/null 2>&1
}

has_lines() { (($(journalctl --facility=authpriv | grep -cE 'decision=|event=') >= $1)); }

# Both the module and the command log, and the third user's name imitates a permit.
make_history() {
    make_site
    cp "$TEST_SRCDIR/etc/pam.d/voms-env" /etc/pam.d
    make_proxy expired.pem ac.not_before=-9h ac.not_after=-3h
    make_proxy second.pem dn="${USER_DN}2"
    make_proxy third.pem dn='/DC=org/CN:utf8=x decision=permit account=atlas001 y' fqan=/cms
    make_proxy fourth.pem dn="${USER_DN}4" fqan=/cms
    log_in "$SITE/proxy.pem"
    log_in "$PWD/expired.pem"
    log_in "$PWD/third.pem"
    log_in "$PWD/fourth.pem"
    voms-map release --force atlas001
    # Unused accounts go first, so there must be none left when the second user comes.
    rm "$SITE"/gridmapdir/atlas0{03..20}
    voms-map map "$SITE/proxy.pem"
    voms-map map second.pem
    wait_for has_lines 7
    journalctl --facility=authpriv -o short-iso >/var/log/auth.log
}

# recipe HEADING TOOL
recipe() {
    run bash -c "$(sed -n "/^### $1/,/^\`\`\`\$/p" "$TEST_SRCDIR/docs/audit.md" | grep "^$2 ")"
    assert_status 0
}

who_was_this_account() {
    recipe 'Who was' "$1"
    assert_equal "$(grep -oE ' (lease=new|event=release)| dn="[^"]*"' <<<"$stdout" | tr -d '\n')" \
        " lease=new dn=\"$USER_DN\" event=release dn=\"${USER_DN,,}\" lease=new dn=\"${USER_DN}2\""
}

why_was_this_user_denied() {
    recipe 'Why was' "$1"
    assert_equal "$(grep -o ' reason=[a-z-]*' <<<"$stdout")" ' reason=ac-expired'
}

start_journal
make_history >/dev/null
mv /dev/log.sandbox /dev/log
for tool in grep journalctl; do
    test_case "who was this account, with $tool" who_was_this_account "$tool"
    test_case "why was this user denied, with $tool" why_was_this_user_denied "$tool"
done
done_testing
