#!/bin/bash
# The five proxies of keystone-voms carry what index.tsv says.
source "$TEST_SRCDIR/tests/harness/lib.sh"
data=$1/keystone-voms

# carries FILE VO FQANS NOT_BEFORE NOT_AFTER
carries() {
    local fqans=${3#-}
    run voms-map info --json "$data/$1"
    assert_json '.acs | length' 1
    assert_json '.acs[0].vo' "$2"
    assert_json '.acs[0].fqans // [] | join(",")' "${fqans//\/Capability=NULL/}"
    assert_json '.acs[0].not_before | gsub("[-:T]"; "")' "$4"
    assert_json '.acs[0].not_after | gsub("[-:T]"; "")' "$5"
}

rows=0
while IFS=$'\t' read -r -u 3 -a row; do
    test_case "${row[0]}" carries "${row[@]}"
    rows=$((rows + 1))
done 3< <(tail -n +2 "$data/index.tsv")
test_case 'all five proxies were tried' assert_equal "$rows" 5
done_testing
