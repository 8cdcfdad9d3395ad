#!/bin/bash
# What keeps voms-map release from freeing an account, and how the sample hook clears it.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/cli/leases/admin.sh"
source "$TEST_SRCDIR/tests/account/leftovers.sh"

archives=/var/lib/pam_voms/released

set_up() {
    clean_host
    lease_site
    log_in 1 >/dev/null
    syslog_clear
}

use_sample_hook() { use_hook <"$TEST_SRCDIR/etc/release-hook"; }

each_leftover_keeps_the_lease() {
    for_each_leftover assert_stays
    assert_released
}

each_is_checked_again_after_the_hook() {
    use_hook <<<$'#!/bin/sh\ntrue'
    for_each_leftover assert_stays
    assert_released
}

what_belongs_to_others_does_not() {
    install -o atlas001 -g mail -m 660 /dev/null /var/mail/atlas001
    (cd / && as_user atlas002 bash -ec 'crontab - <<<"@daily true"; at now <<<true; ipcmk -Q
        touch /tmp/x509up_u41001; ln -s /home/atlas001 /var/tmp/link')
    assert_released
}

force_frees_the_account_and_touches_none() {
    leave_everything
    assert_released --force
    assert_equal "$(cat /tmp/x509up_u41001 /var/mail/atlas001 | xargs)" 'precious precious'
}

no_depth_hides_a_file_or_stops_the_search() {
    # shellcheck disable=SC2016
    local descend='chdir "/var/tmp"; umask 0; for (1 .. 3000) { mkdir "folder"; chdir "folder" }'
    as_user admin perl -e "$descend"
    ulimit -n 64
    voms-map release --dry-run atlas001
    # shellcheck disable=SC2016
    as_user atlas001 perl -e "$descend"' open my $file, ">", "door" or die'
    assert_stays 'a file, /var/tmp/folder/folder/'
}

a_user_who_cannot_look_frees_nothing() {
    run as_user admin voms-map release --dry-run atlas001
    assert_status 1
    assert_stderr 'Permission denied; run this as root'
}

a_delegated_proxy_goes_with_the_lease() {
    local proxy=/run/pam_voms/proxies/41001/x509up_test
    plant "$proxy"
    voms-map release --dry-run atlas001
    [[ -e $proxy ]] || fail 'a dry run removed the proxy'
    assert_released
    [[ ! -e $proxy ]] || fail 'the proxy is still there'
}

jobs_run_as_the_next_holder_after_a_forced_release() {
    leave_crontab
    leave_at_job
    assert_released --force
    run_jobs
    assert_equal "$(stat -c %U /tmp/{cron,at}.ran | xargs)" 'atlas001 atlas001'
}

the_sample_hook_saves_and_clears_all_though_pools_are_barred() {
    use_sample_hook
    leave_everything
    mock_systemd
    echo admin | tee /etc/cron.allow >/etc/at.allow
    assert_released
    assert_host_is_clean
    assert_equal "$(<systemd.calls)" 'loginctl disable-linger atlas001
systemctl stop user@41001.service user-runtime-dir@41001.service'
    run_jobs
    [[ ! -e /tmp/cron.ran && ! -e /tmp/at.ran ]] || fail 'a job of the last holder ran'

    cd "$archives"/atlas001.*
    [[ -e linger && -d /var/tmp/open/.deep ]] || fail "lingering is not noted, or admin's is gone"
    assert_equal "$({ tar -xOf files.tar.gz && cat crontab at/* mail/*; } | grep -c precious)" \
        "$PRECIOUS"
}

the_sample_hook_follows_no_link_and_takes_any_name() {
    use_sample_hook
    install -D -m 600 /dev/stdin /srv/secret/key <<<'top secret'
    ln -s /srv/secret/key /var/mail/atlas001
    # shellcheck disable=SC2016
    as_holder 'cd /var/tmp; ln -s /srv/secret folder; ln -s /srv/secret/key /tmp/x509up_u41001
        touch -- -rf --checkpoint-action=exec=id "\$(id)" "*" "$(printf "two\nlines\377")" "a\\b"
        mkfifo pipe; truncate -s 1T sparse
        mkdir shut; echo hidden >shut/file; chmod 0 shut/file shut'
    assert_released
    assert_host_is_clean
    assert_equal "$(stat -c %a /srv/secret/key) $(</srv/secret/key)" '600 top secret'
    assert_equal "$(tar -tf "$archives"/*/files.tar.gz | wc -l)" 12
    assert_equal "$(tar -xOf "$archives"/*/files.tar.gz var/tmp/shut/file)" hidden
    assert_lacks "$(zcat "$archives"/*/*.gz | strings; grep -r secret "$archives")" 'top secret'
}

the_sample_hook_overwrites_no_earlier_copy() {
    use_sample_hook
    plant /var/mail/atlas001
    install -m 600 /dev/null /home/atlas001/unreadable
    assert_stays 'cannot archive the home'
    rm /home/atlas001/unreadable
    echo later >/var/mail/atlas001
    assert_released
    assert_equal "$(sort "$archives"/*/mail/atlas001 | xargs)" 'later precious'
}

the_sample_hook_removes_no_file_that_it_cannot_save() {
    use_sample_hook
    leave_proxy
    install -d -o admin -m 700 /var/tmp/private
    plant /var/tmp/private/file
    assert_stays 'cannot archive its files outside the home'
    assert_equal "$(cat /tmp/x509up_u41001 /var/tmp/private/file | xargs)" 'precious precious'
}

only_a_lingering_manager_may_run_beside_the_hook() {
    cp /bin/sleep systemd
    setpriv --reuid 41001 ./systemd 600 &
    local manager=$!
    wait_for grep -qx systemd "/proc/$manager/comm"
    use_hook <<END
#!/bin/sh
rm /var/lib/systemd/linger/atlas001
kill $manager
while grep -qs '^State:.[RS]' /proc/$manager/status; do sleep 0.05; done
END
    assert_stays "running processes, such as $manager"
    leave_lingering
    assert_released
}

test_cases each_leftover_keeps_the_lease each_is_checked_again_after_the_hook \
    what_belongs_to_others_does_not force_frees_the_account_and_touches_none \
    no_depth_hides_a_file_or_stops_the_search a_user_who_cannot_look_frees_nothing \
    a_delegated_proxy_goes_with_the_lease jobs_run_as_the_next_holder_after_a_forced_release \
    the_sample_hook_saves_and_clears_all_though_pools_are_barred \
    the_sample_hook_follows_no_link_and_takes_any_name the_sample_hook_overwrites_no_earlier_copy \
    the_sample_hook_removes_no_file_that_it_cannot_save \
    only_a_lingering_manager_may_run_beside_the_hook
done_testing
