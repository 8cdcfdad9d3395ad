# shellcheck shell=bash
# What the tests of voms-map lint share. Each case starts from a site that is shown to be clean.

clean() {
    run voms-map lint
    assert_status 0
    assert_stdout 'The site is clean.'
}

# finds PART...: one line of the findings holds all the parts.
finds() {
    local lines part
    run voms-map lint
    assert_status 1
    # shellcheck disable=SC2154
    lines=$stdout
    for part; do
        lines=$(grep -F -- "$part" <<<"$lines") || fail "expected a finding with: $*"
    done
}

# finds_only PART...: and there is no other finding.
finds_only() {
    finds "$@"
    assert_equal "$(grep -cE '^(error|warning): ' <<<"$stdout")" 1
}

# draws_only LEVEL CODE [PART]...: that finding, in these words, and no other.
draws_only() {
    run voms-map lint --json
    assert_json '[.findings[] | .level, .code]' "[\"$1\",\"$2\"]"
    finds "${@:3}"
}

# lease ACCOUNT NAME
lease() { ln "$SITE/gridmapdir/$1" "$SITE/gridmapdir/$2"; }
