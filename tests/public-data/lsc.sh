#!/bin/bash
# Each chain of each real LSC file vouches for a server that has its names, and for no other.
source "$TEST_SRCDIR/tests/harness/lib.sh"

# vouches VOMSDIR FILE SUBJECT ISSUER
vouches() {
    local folder=${2%/*} host=${2##*/}
    local fields=("ac.vo=${folder##*/}" "ac.host=${host%.lsc}" "conf.voms_dir=\"$1\""
        "ca.subject=$4" 'write.voms-mapfile="/*" .atlas' pool.atlas=1 pool.atlasprd=0)

    make_site "${fields[@]}" "voms.subject=$3"
    run voms-map check --json "$SITE/proxy.pem"
    assert_json .account atlas001
    assert_json .vo "${folder##*/}"

    make_site "${fields[@]}" "voms.subject=$3.example.org"
    run voms-map check --json "$SITE/proxy.pem"
    assert_json .reason ac-untrusted
    assert_stdout "$2"
}

# try_vomsdir FOLDER FILE_COUNT
try_vomsdir() {
    local files=("$1"/*/*.lsc) file subject issuer
    for file in "${files[@]}"; do
        while read -r -u 3 subject && read -r -u 3 issuer; do
            test_case "${file#"$data"/}: $subject" vouches "$1" "$file" "$subject" "$issuer"
        done 3< <(grep '^/' "$file")
    done
    test_case "${1#"$data"/} has $2 files" assert_equal "${#files[@]}" "$2"
}

data=$1
try_vomsdir "$data/lsc" 14
try_vomsdir "$data/osg/vomsdir" 54
done_testing
