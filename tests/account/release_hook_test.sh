#!/bin/bash
# The sample hook, etc/release-hook, against homes that their holders have made awkward.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/cli/leases/admin.sh"

home=/home/atlas001
archives=/var/lib/pam_voms/released

set_up() {
    rm -rf "$archives" "$home" /srv/secret
    install -d -o atlas001 -g atlas "$home"
    install -D -m 600 /dev/stdin /srv/secret/key <<<'top secret'
    lease_site
    use_hook <"$TEST_SRCDIR/etc/release-hook"
    log_in 1 >/dev/null
}

# in_home SCRIPT: as the holder.
in_home() { (cd "$home" && as_user atlas001 bash -ec "$1"); }

saves_the_home_and_crontab_and_removes_them() {
    in_home 'mkdir .ssh; echo key >.ssh/authorized_keys; echo result >data'
    crontab -u atlas001 - <<<'@daily job'
    voms-map release atlas001
    assert_held ''
    assert_equal "$(ls -A "$home")" ''
    run crontab -u atlas001 -l
    assert_stderr 'no crontab'

    cd "$archives"/atlas001.*
    assert_equal "$(stat -c '%U %a' .)" 'root 700'
    assert_equal "$(cat dn crontab)" $'/dc=org/dc=example/cn=test user 1\n@daily job'
    assert_equal "$(tar -xOf home.tar.gz ./data)" result
    assert_equal "$(tar -xOf home.tar.gz ./.ssh/authorized_keys)" key
}

follows_no_link_and_takes_any_name() {
    # shellcheck disable=SC2016
    in_home 'ln -s /srv/secret folder; ln -s /srv/secret/key key; ln -s / root; ln -s loop loop
        touch -- -rf --checkpoint-action=exec=id "\$(id)" "*" "$(printf "two\nlines\377")"
        mkfifo pipe; truncate -s 1T sparse
        mkdir shut; echo hidden >shut/file; chmod 0 shut/file shut
        setfacl -m u:admin:rwx,d:u:admin:rwx .; chmod 3077 .'
    local before
    before=$(stat -c '%n %U %a %s' /srv/secret{,/key})
    voms-map release atlas001
    assert_equal "$(ls -A "$home")" ''
    assert_equal "$(stat -c '%U %A' "$home")$(getfacl -ps "$home")" 'atlas001 drwx------'
    assert_equal "$(stat -c '%n %U %a %s' /srv/secret{,/key})" "$before"
    assert_equal "$(tar -tf "$archives"/*/home.tar.gz | wc -l)" 14
    assert_equal "$(tar -xOf "$archives"/*/home.tar.gz ./shut/file)" hidden
    assert_lacks "$(zcat "$archives"/*/home.tar.gz | strings)" 'top secret'
}

# assert_nothing_lost CAUSE FILE
assert_nothing_lost() {
    run voms-map release atlas001
    assert_status 1
    assert_stderr "$1"
    assert_held atlas001
    [[ -e $2 ]] || fail "$2 is gone"
}

deletes_nothing_if_a_file_cannot_be_saved() {
    in_home 'touch data'
    install -m 600 /srv/secret/key /home/secret
    ln /home/secret "$home/hard-link"
    assert_nothing_lost 'cannot archive the home' "$home/data"
    assert_equal "$(stat -c %a /home/secret)" 600
}

deletes_nothing_if_the_disk_is_full() {
    in_home 'head -c 1M /dev/urandom >data'
    mkdir -p "$archives"
    mount -t tmpfs -o size=64k none "$archives"
    trap 'umount "$archives"' EXIT
    assert_nothing_lost 'cannot archive the home' "$home/data"
}

leaves_a_home_that_leads_elsewhere() {
    rmdir "$home"
    ln -s /srv/secret "$home"
    assert_nothing_lost 'is not a folder that belongs to it' /srv/secret/key
}

# The kernel shows a process's open files only to those who may trace it.
the_holder_cannot_trace_its_commands() {
    install /dev/stdin /usr/local/bin/tar <<'END'
#!/bin/sh
echo $$ >/run/probe/pid
while [ ! -e /run/probe/done ]; do sleep 0.05; done
END
    install -d -m 777 /run/probe
    trap 'rm /usr/local/bin/tar; touch /run/probe/done' EXIT
    voms-map release atlas001 &
    local release=$!
    wait_for test -s /run/probe/pid
    assert_equal "$(ps -o ruid= -p "$(</run/probe/pid)" | xargs)" 41001
    run as_user atlas001 readlink -v "/proc/$(</run/probe/pid)/fd/2"
    assert_stderr 'Permission denied'
    touch /run/probe/done
    wait "$release"
    assert_held ''
}

needs_no_home() {
    rmdir "$home"
    voms-map release atlas001
    assert_held ''
}

test_cases saves_the_home_and_crontab_and_removes_them follows_no_link_and_takes_any_name \
    deletes_nothing_if_a_file_cannot_be_saved deletes_nothing_if_the_disk_is_full \
    leaves_a_home_that_leads_elsewhere needs_no_home the_holder_cannot_trace_its_commands
done_testing
