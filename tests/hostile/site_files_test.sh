#!/bin/bash
# Every kind of site file, saved as editors save it, with a slip in it, and at its limits.
source "$TEST_SRCDIR/tests/harness/lib.sh"
export LC_ALL=C

org=/DC=org/DC=example
user="$org/CN=Tëst User 1"
ca="$org/CN=Tëst CA"
make_site dn="$user" ca.subject="$ca" conf.vo_ca_ap="\"$SITE/vo-ca-ap\"" \
    'write.vo-ca-ap=/* file:x.info\n"-" file:x.info\n' \
    write.certificates/x.info="alias = x\nsubjectdn = \"$ca\"\n"
make_proxy plain.pem acs=0
hash=$SITE/certificates/$(openssl x509 -noout -hash -in "$SITE/pki/ca.pem")
rm "$hash.namespaces" "$hash.signing_policy"
add_group guests 4400
echo "\"$user\" .atlasprd" >by-dn

# AddressSanitizer reserves terabytes, so only its build goes without the cap.
cap=(prlimit --as=$((256 << 20)))
[[ -z $TEST_SANITIZER_RUNTIME ]] || cap=()
ours() { "${cap[@]}" timeout 120 voms-map "$@"; }

with_ac() { ours check --json "$SITE/proxy.pem"; }
without_ac() { ours check --json plain.pem; }
import() { ours import-lcmaps lcmaps.db; }
# Lint's complaints about the file, or else the account that it defines.
pools() {
    ours lint | grep pam_voms.pools ||
        "${PRELOAD[@]}" getent -s voms passwd lhcb007
}

put() { cat >"$path"; }

# Sets $answer to what the command prints, less line numbers.
ask() {
    run "$command"
    answer=$stdout
    while [[ $answer =~ ^(.*[a-z]):[0-9]+(.*)$ ]]; do answer=${BASH_REMATCH[1]}${BASH_REMATCH[2]}; done
}

# shellcheck disable=SC2016
declare -A habits=(
    ['a byte-order mark']='s/^/\xef\xbb\xbf/'
    ['CRLF']='s/\n/\r\n/g'
    ['tabs']='s/("[^"\n]*"|\x27.*\x27|\/DC=.*)| /$1 || "\t"/ge; s/^(?=.)/\t/gm'
    ['trailing spaces']='s/\n/ \t \n/g'
    ['trailing comments']='s/\n/ # it\x27s "caf\xe9\n/g'
    ['blank lines']='s/^|\z/\n \t\n/gm'
    ['no last newline']='s/\n\z//'
    ['another case in a DN']='s/(\/DC=[^"\x27\n]*)/\U$1/g; s/\xc3\xab/\xc3\x8b/g'
    ['what Notepad does']='s/\n\z//; s/\n/\r\n/g; s/^/\xef\xbb\xbf/'
)

# Each slip, and the words that must name it.
# shellcheck disable=SC2016
declare -A slips=(
    ['UTF-16']='s/\xc3\xab/\xeb/g; s/(.)/$1\0/gs; s/^/\xff\xfe/'
    ['UTF-16, big-endian and unmarked']='s/\xc3\xab/\xeb/g; s/(.)/\0$1/gs'
    ['Latin-1']='s/\xc3\xab/\xeb/g'
    ['CR alone']='s/\n/\r/g'
    ['curly quotes']='s/(.*)"(.*?)"/$1\xe2\x80\x9c$2\xe2\x80\x9d/s'
    ['a curly closing quote']='s/(.*)"/$1\xe2\x80\x9d/s'
    ['no closing quote']='s/(.*)"/$1/s'
    ['no opening quote']='s/(.*)"(.*?")/$1$2/s'
    ['no opening quote and a curly closing one']='s/(.*)"(.*?)"/$1$2\xe2\x80\x9d/s'
    ['no quotes']='s/(.*)"(.*?)"/$1$2/s'
    ['comma order']='s/(.*)\/DC=org\/DC=example\/(CN=[^"\x27\n]*)/$1$2,DC=example,DC=org/s'
)
declare -A causes=(
    [UTF]='UTF-16' [Latin]='Latin-1' [CR]='carriage return' [comma]='comma order|slash form'
    [curly]='quote|a line starts' [a]='quote|a line starts' [no]='quote|slash form|a line starts'
)

# What a ban or a DENY must see through, or refuse: to miss would let someone in.
# shellcheck disable=SC2016,SC2034
declare -A near_misses=(
    ['a space before each closing quote']='s/(CN=[^"\x27\n]*)/$1 /g'
    ['a space after the last issuer']='s/(.*st CA)/$1 /s'
    ['a no-break space']='s/(.*CN=\S*) /$1\xc2\xa0/s'
    ['two spaces']='s/(.*CN=\S*) /$1  /s'
    ['spaces around a sign']='s/(.*CN)=/$1 = /s'
    ["a proxy's subject"]='s/(User 1)/$1\/CN=12345678/'
    ['slashes, backwards']='s/\/DC=org\/DC=example(\/CN=\S* User 1)/$1\/DC=example\/DC=org/'
    ['a trailing slash']='s/(User 1)/$1\//'
    ['comma order behind a wildcard']='s/"[^"\n]*User 1"/".*,DC=example,DC=org"/'
)

the_clean_file_counts() {
    put </dev/null
    ask
    assert_lacks "$answer" "$expected"
    put <clean
    ask
    assert_contains "$answer" "$expected"
    printf %s "$answer" >right
}

reads_as_clean() {
    put <bent
    ask
    assert_equal "$answer" "$(<right)"
}

# works_or_explains CAUSE
works_or_explains() {
    put <bent
    ask
    [[ $answer != "$(<right)" ]] || return 0
    assert_lacks "$stdout" '"permit"'
    assert_matches "$stdout$stderr" "${path##*/}$place.*($1)"
}

# each TABLE COMMAND...: a case for each edit that changes this file.
each() {
    local -n edits=$1
    local name
    for name in "${!edits[@]}"; do
        perl -0777 -pe "${edits[$name]}" clean >bent
        cmp -s clean bent || test_case "${path##*/}: $name" "${@:2}" "${causes[${name%%[ -]*}]-}"
    done
}

comment() { perl -e 'print "#" x shift, "\n"' "$1"; }

assert_too_large() {
    ask
    assert_matches "$stdout$stderr" "too-large.*${path##*/}.*$1"
}

a_line_may_have_1_MiB() {
    cat clean <(comment $((1 << 20))) >bent
    reads_as_clean
    cat clean <(comment $((1 << 20 | 1))) | put
    assert_too_large '1 MiB'
}

# All kinds share one file of comments, and only its first 4 KiB are written anew.
perl -e 'print "#" x 4095, "\n" for 1 .. 65536' >"$SITE/huge"
a_file_may_have_256_MiB() {
    truncate -s 256M "$SITE/huge"
    cat clean <(comment $((4095 - $(wc -c <clean)))) | dd of="$SITE/huge" conv=notrunc status=none
    ln -sf "$SITE/huge" "$path"
    ask
    assert_equal "$answer" "$(<right)"
    echo >>"$SITE/huge"
    assert_too_large '256 MiB'
}

past_256_MiB() {
    truncate -s $((256 << 20 | 1)) "$path"
    assert_too_large MiB
}

the_text_battery() {
    each habits reads_as_clean
    each slips works_or_explains
    test_case "${path##*/}: a line may have 1 MiB" a_line_may_have_1_MiB
    test_case "${path##*/}: a file may have 256 MiB" a_file_may_have_256_MiB
}

the_denial_battery() {
    each near_misses denies_or_explains
    the_text_battery
}

denies_or_explains() { works_or_explains 'slash|comma order'; }

# shellcheck disable=SC2016,SC2034
the_pem_battery() {
    local place='' name
    local -A around=(['comments and blank lines']='s/^|\z/\n# caf\xe9\n\n/g') wide=()
    for name in 'a byte-order mark' CRLF 'trailing spaces' 'no last newline' 'what Notepad does'; do
        around[$name]=${habits[$name]}
    done
    wide[UTF-16]=${slips[UTF-16]}
    each around reads_as_clean
    each wide works_or_explains
    test_case "${path##*/}: past 256 MiB" past_256_MiB
}

# The NSS module reads this one itself, and lint speaks for it.
the_pools_battery() {
    each habits reads_as_clean
    each slips works_or_explains
    test_case "${path##*/}: past 256 MiB" pools_past_256_MiB
}

pools_past_256_MiB() {
    truncate -s $((256 << 20 | 1)) "$path"
    ask
    assert_stdout '256 MiB'
}

# kind BATTERY PATH COMMAND EXPECTED TEXT: the command prints EXPECTED only thanks to this file.
kind() {
    local path=$2 command=$3 expected=$4 place=':[0-9]+: '
    printf '%s\n' "${@:5}" >clean
    [[ ! -e $path ]] || mv "$path" saved
    test_case "${path##*/}: the clean file counts" the_clean_file_counts
    "the_$1_battery"
    rm -f "$path"
    [[ ! -e saved ]] || mv saved "$path"
}

permit='"decision": "permit"'
kind text "$CONF" with_ac '"account": "atlasprd001"' \
    "map = {\"dn:$PWD/by-dn\"}" 'auth_context {' "issuers = {\"$ca\"}" '}'
kind text "$SITE/grid-mapfile" without_ac "$permit" '"/CN=Other" admin' "\"$user\" cmsprod"
kind text "$SITE/voms-mapfile" with_ac "$permit" '"/cms" cmsprod' '"/atlas" .atlas'
kind text "$SITE/group-mapfile" with_ac '"gid": 4400' '"/cms" cms' '"/atlas" guests'
kind denial "$SITE/ban-mapfile" with_ac banned '"/CN=Other"' "\"$user\""
kind text "$SITE/ban-voms-mapfile" with_ac banned '"/cms"' '"/atlas"'
kind text "$SITE/vomsdir/atlas/voms.example.org.lsc" with_ac "$permit" \
    "$org/CN=voms.example.org" "$ca"
kind denial "$hash.namespaces" with_ac 'denies it' 'TO Issuer SELF PERMIT Subject "/.*"' \
    "TO Issuer \"$ca\" \\" "  DENY Subject \"$user\""
kind denial "$hash.signing_policy" with_ac 'denies it' "access_id_CA X509 '$ca'" \
    'pos_rights globus CA:sign' "cond_subjects globus '\"/*\"'" \
    "cond_banned_subjects globus '\"$user\"'"
kind text "$SITE/vo-ca-ap" with_ac "$permit" '"-" file:x.info' '/atlas file:x.info'
kind text "$SITE/certificates/x.info" with_ac "$permit" 'alias = x' \
    "subjectdn = \"/CN=Other\", \\" "  \"$ca\""
kind text lcmaps.db import dn-fixed:/etc/by-dn 'path = /usr/lib/lcmaps' \
    'fixed = "lcmaps_localaccount.mod"' '  "-gridmapfile /etc/by-dn"' \
    'good = "lcmaps_dummy_good.mod"' 'policy:' 'fixed -> good'
kind pools /etc/security/pam_voms.pools pools 'lhcb007:*:51007:5100' \
    'dteam:20:52001:dteam:5200:/home/%u:/bin/sh' 'lhcb:20:51001:lhcb:5100:/home/%u:/bin/sh'
kind pem "$hash.0" with_ac "$permit" "$(<"$hash.0")"
kind pem "$hash.r0" with_ac "$permit" "$(<"$hash.r0")"
done_testing
