#!/bin/bash
# The grid-mapfiles of the Grid Community Toolkit's own tests give the accounts of verdicts.tsv.
source "$TEST_SRCDIR/tests/harness/lib.sh"
data=$1/gct

uid=50000
for account in jdoe john_doe doeJohn notJohn jane jd1 jd1000 jd1001; do
    add_account "$account" $((uid++)) 4100
done

# gets FILE DN REQUESTED ACCOUNT
gets() {
    local asked=()
    [[ $3 == - ]] || asked=(--user "$3")
    cp "$data/$1" "$SITE/grid-mapfile"
    run voms-map check --json --dn "$2" "${asked[@]}"
    if [[ $4 == none ]]; then
        assert_status 1
        assert_json '.reason | IN("no-mapping", "wrong-account")' true
    else
        assert_status 0
        assert_json .account "$4"
    fi
}

rows=0
while IFS=$'\t' read -r -u 3 file dn requested account _; do
    test_case "row $((++rows)), $file: $account" gets "$file" "$dn" "$requested" "$account"
done 3< <(tail -n +2 "$data/verdicts.tsv")
test_case 'all 29 rows were tried' assert_equal "$rows" 29
done_testing
