#!/bin/bash
# docs/conformance.md names only tests that exist, and leaves out no rule of the profile.
source "$TEST_SRCDIR/tests/harness/lib.sh"

page=$TEST_SRCDIR/docs/conformance.md

citations() { grep -oP '\x60\K[\w/-]+\.(c|sh):[^\x60]+' "$page" | sort -u; }

every_cited_test_exists() {
    local file name missing=''
    while IFS=: read -r file name; do
        grep -qswF -- "$name" "$TEST_SRCDIR/tests/$file" || missing+=$'\n'$file:$name
    done < <(citations)
    assert_equal "$missing" ''
    (($(citations | wc -l) > 100))
}

every_requirement_cites_a_test() {
    run grep -vE '\| Test \|$|^\|[-| ]+$|\.(c|sh):[^|]+\|$' < <(grep '^|' "$page")
    assert_equal "$stdout" ''
}

every_profile_rule_is_listed() {
    assert_equal "$(citations | sed -n 's|^trust/profile_rules_test.c:\([^_]*\)$|\1|p')" \
        "$(grep -oP '^ +\{"\K[^"]+' "$TEST_SRCDIR/mapper/trust/profile/rules.c" | sort)"
}

test_cases every_cited_test_exists every_requirement_cites_a_test every_profile_rule_is_listed
done_testing
