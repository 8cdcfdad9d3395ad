#!/bin/bash
# Includes run one way, as docs/architecture.md draws them, and no two files depend on each other.
source "$TEST_SRCDIR/tests/harness/lib.sh"

cd "$TEST_SRCDIR" || exit
shopt -s globstar

# includes_only ALLOWED FILE...: ALLOWED is a pattern for the start of each included path.
includes_only() {
    local includes
    includes=$(grep -H '^#include "' "${@:2}")
    assert_equal "$(grep -vE "#include \"($1)" <<<"$includes" || :)" ''
}

# Prints "A B" for each source file A that uses a function or a variable of B.
uses() {
    local source object
    for source; do
        for object in "$TEST_BUILDDIR/${source%/*}"/{,.libs/}{,*-}"$(basename "$source" .c).o"; do
            [[ ! -f $object ]] || nm -gP "$object" | sed "s|^|$source |"
        done
    done | awk '$3 == "U" { user[++n] = $1; used[n] = $2 }
        $3 ~ /[TDRB]/ { home[$2] = $1 }
        END { for (i in used) if (used[i] in home) print user[i], home[used[i]] }' | sort -u
}

# has_no_circle PAIRS
has_no_circle() {
    (($(wc -l <<<"$1") > 100)) || fail "too few dependencies were found: $1"
    tsort <<<"$1" >/dev/null
}

no_code_forms_a_circle() {
    local pairs
    pairs=$(uses {client,mapper,pam_voms}/**/*.c)
    has_no_circle "$pairs"
}

no_headers_form_a_circle() {
    has_no_circle "$(grep -H '^#include "' {client,mapper,pam_voms}/**/*.h | sed 's/:#include//; s/"//g')"
}

# The pools parser is shared with the NSS module, so it lies below all that may use it.
low='mapper/(base|credential)/'
decision="$low|mapper/(account|config|trust|rules|lease|nss)/|mapper/[a-z_]+\\.h"

test_case base includes_only mapper/base/ mapper/base/*.[ch]
test_case credential includes_only "$low" mapper/credential/*.[ch]
test_case nss includes_only 'mapper/(nss|base)/' mapper/nss/*.[ch]
for folder in trust rules lease; do
    test_case "$folder" includes_only "$low|mapper/$folder/" mapper/"$folder"/**/*.[ch]
done
test_case config includes_only "$low|mapper/(config|trust|rules|lease)/" mapper/config/*.[ch]
test_case decision includes_only "$decision" mapper/*.[ch] mapper/account/**/*.[ch]
test_case cli includes_only "$decision|mapper/cli/" mapper/cli/**/*.[ch]
test_case module includes_only "$decision|pam_voms/[a-z_]+\\.h" pam_voms/*.[ch]
test_case client includes_only "$low|client/|pam_voms/(front|delegat[a-z_]*)\\.h" client/*.[ch]
test_cases no_code_forms_a_circle no_headers_form_a_circle
done_testing
