# shellcheck shell=bash
# What the benchmarks share. Each prints a Markdown table, for the docs.

ROUNDS=${ROUNDS:-41}

race() { "$TEST_BUILDDIR/tests/bench/race" "$@"; }

# time_each VARIABLE... -- ARGUMENT...: a race, with each command's time and memory read in turn.
time_each() {
    local names=() results
    while [[ $1 != -- ]]; do
        names+=("$1")
        shift
    done
    results=$(race "${@:2}" 2>race.err) || fail "$(tail -n 3 race.err)"
    read -r "${names[@]}" _ <<<"${results//$'\n'/ }"
}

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
