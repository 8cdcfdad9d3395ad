# shellcheck shell=bash
# What the benchmarks share. Each prints a Markdown table, for the docs.

ROUNDS=${ROUNDS:-41}

race() { "$TEST_BUILDDIR/tests/bench/race" "$@"; }
ratio() { awk -v a="$1" -v b="$2" 'BEGIN { printf (a / b < 10 ? "%.2f" : "%.0f"), a / b }'; }

row() {
    printf '| %s ' "$@"
    echo '|'
}

heading() {
    echo
    row "$@"
    printf '|---%.0s' "$@"
    echo '|'
}
