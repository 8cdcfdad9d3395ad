#!/bin/bash
# Includes run one way, as docs/architecture.md draws them.
source "$TEST_SRCDIR/tests/harness/lib.sh"

cd "$TEST_SRCDIR" || exit

# includes_only ALLOWED FILE...: ALLOWED is a pattern for the start of each included path.
includes_only() {
    local includes
    includes=$(grep -H '^#include "' "${@:2}")
    assert_equal "$(grep -vE "#include \"($1)" <<<"$includes" || :)" ''
}

# The pools parser is shared with the NSS module, so it lies below all that may use it.
low='mapper/(base|credential)/'
decision="$low|mapper/(account|config|trust|rules|lease|nss)/|mapper/[a-z_]+\\.h"
shopt -s globstar

test_case base includes_only mapper/base/ mapper/base/*.[ch]
test_case credential includes_only "$low" mapper/credential/*.[ch]
test_case nss includes_only 'mapper/(nss|base)/' mapper/nss/*.[ch]
for folder in trust rules lease; do
    test_case "$folder" includes_only "$low|mapper/$folder/" mapper/"$folder"/**/*.[ch]
done
test_case decision includes_only "$decision" mapper/*.[ch]
test_case cli includes_only "$decision|mapper/cli/" mapper/cli/**/*.[ch]
test_case module includes_only "$decision|pam_voms/[a-z_]+\\.h" pam_voms/*.[ch]
test_case client includes_only "$low|client/|pam_voms/front\\.h" client/*.[ch]
done_testing
