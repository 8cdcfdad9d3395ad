#!/bin/bash
# voms-map release tells a home that was never made from one that it cannot see.
source "$TEST_SRCDIR/tests/harness/lib.sh"
source "$TEST_SRCDIR/tests/cli/leases/admin.sh"

homes=/srv/homes
sed -i "/^atlas001:/s|/home/|$homes/|" /etc/passwd

set_up() {
    ! mountpoint -q "$homes" || umount "$homes"
    rm -rf "$homes" /etc/skel
    mkdir -p "$homes" /etc/skel
    : >/etc/fstab
    lease_site
}

mount_homes() { mount -t tmpfs -o mode=755 none "$homes"; }
make_home() { install -d -o atlas001 -m 700 "$homes/atlas001"; }

# The lease was taken on another node.
log_in_elsewhere() {
    log_in 1
    rm -r /var/lib/pam_voms
}

fstab_tells_of_a_missing_mount() {
    echo "server.example.org:/homes $homes nfs defaults 0 0" >/etc/fstab
    make_home
    log_in 1
    assert_stays "$homes/ is in /etc/fstab but is not mounted"
    use_hook <"$TEST_SRCDIR/etc/release-hook"
    assert_stays 'is not mounted'
    mount_homes
    make_home
    assert_released
}

the_node_remembers_a_mount_that_fstab_lacks() {
    touch "$homes/README"
    mount_homes
    log_in 1
    voms-map release --dry-run atlas001
    umount "$homes"
    assert_stays 'is not mounted now'
    assert_released --force
}

a_bare_mount_point_hides_the_home() {
    log_in_elsewhere
    assert_stays "$homes is empty, as if it were not mounted"
    mount_homes
    voms-map release --dry-run atlas001
    umount "$homes"
    mkdir "$homes/atlas002"
    assert_released
}

a_missing_folder_of_homes_hides_it() {
    log_in 1
    rmdir "$homes"
    assert_stays 'the folder above it is missing too'
}

a_site_that_makes_no_homes_needs_no_force() {
    log_in 1
    assert_released
}

a_link_that_leads_nowhere_hides_it() {
    log_in 1
    ln -s /srv/away/atlas001 "$homes/atlas001"
    assert_stays 'a link on the way leads nowhere'
    mkdir -p /srv/away/atlas001
    assert_released
}

a_home_that_others_can_write_keeps_the_lease() {
    local change
    log_in 1
    make_home
    for change in 'chmod 703' 'chmod 770' 'setfacl -m u:atlas002:rwx'; do
        $change "$homes/atlas001"
        assert_stays 'others can write its home'
        chmod go-w "$homes/atlas001"
    done
    assert_released
}

# Without these rights, root is as weak as under root_squash.
a_home_that_is_shut_to_root_is_read_as_its_owner() {
    log_in 1
    make_home
    touch "$homes/atlas001/data"
    # That root cannot search the spools either.
    mount -t tmpfs -o mode=755 none /var/spool
    trap 'umount /var/spool' EXIT
    local weak=(setpriv '--bounding-set=-dac_override,-dac_read_search' voms-map release atlas001)
    run "${weak[@]}"
    assert_stderr "files in its home, such as $homes/atlas001/data"
    rm "$homes/atlas001/data"
    "${weak[@]}"
    assert_held ''
}

after_the_hook_only_the_skeleton_may_be_there() {
    local home=$homes/atlas001 change
    log_in 1
    make_home
    install -D -m 644 /dev/stdin /etc/skel/.config/app <<<setting
    ln -s .config/app /etc/skel/.link
    cp -a /etc/skel/. "$home"
    assert_stays 'set release_hook'
    use_hook <<<$'#!/bin/sh\ntrue'
    for change in 'touch .config/more' 'echo settinG >.config/app' 'echo >>.config/app' \
        'chmod o+w .config/app' 'ln .config/app ../second' 'ln -sf /tmp/x .link'; do
        (cd "$home" && eval "$change")
        assert_stays 'have release_hook do so'
        rm -r "$home"
        cp -a /etc/skel "$home"
    done
    assert_released
}

test_cases fstab_tells_of_a_missing_mount the_node_remembers_a_mount_that_fstab_lacks \
    a_bare_mount_point_hides_the_home a_missing_folder_of_homes_hides_it \
    a_site_that_makes_no_homes_needs_no_force a_link_that_leads_nowhere_hides_it \
    a_home_that_is_shut_to_root_is_read_as_its_owner after_the_hook_only_the_skeleton_may_be_there \
    a_home_that_others_can_write_keeps_the_lease
done_testing
