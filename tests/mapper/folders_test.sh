#!/bin/bash
# A VO's folder as Kubernetes mounts a ConfigMap: mode 0777, read-only, and made of links.
source "$TEST_SRCDIR/tests/harness/lib.sh"

VO=$SITE/vomsdir/atlas

set_up() {
    ! mountpoint -q "$VO" || umount "$VO"
    make_site
    mkdir "$VO/..2026"
    mv "$VO"/*.lsc "$VO/..2026"
    ln -s ..2026 "$VO/..data"
    ln -s ..data/voms.example.org.lsc "$VO"
    chmod 777 "$VO"
}

# answer_is REASON MOUNT_OPTION [COMMAND...]: after the command.
answer_is() {
    "${@:3}"
    mount --bind -o "$2" "$VO" "$VO"
    run voms-map check --json "$SITE/proxy.pem"
    assert_json .reason "$1"
    [[ $1 == null ]] || assert_stdout world-writable
}

test_case "read-only and all root's" answer_is null ro
test_case 'writable' answer_is site-error rw
test_case "a user's link" answer_is site-error ro chown -h admin "$VO/voms.example.org.lsc"
test_case "a user's file behind a link" answer_is site-error ro chown admin "$VO/voms.example.org.lsc"
test_case "a user's folder inside" answer_is site-error ro chown admin "$VO/..2026"
test_case "the folder is a user's" answer_is site-error ro chown admin "$VO"
test_case 'a file that all may write' answer_is site-error ro chmod 666 "$VO/voms.example.org.lsc"
done_testing
