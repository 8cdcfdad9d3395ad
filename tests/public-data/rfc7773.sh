#!/bin/bash
# Sweden Connect's certificates carry the authentication contexts of index.tsv.
source "$TEST_SRCDIR/tests/harness/lib.sh"
data=$1/rfc7773

# has_its_context FILE CRITICAL PROVIDER CLASS
has_its_context() {
    run voms-map info --json "$data/$1"
    assert_status 0
    assert_json 'if .auth_context.critical then "yes" else "no" end' "$2"
    assert_json .auth_context.identity_provider "$3"
    assert_json .auth_context.class_ref "$4"
    assert_json '.auth_context.attributes[] | select(.ref == "2.5.4.5") | .values[0]' \
        "$(openssl x509 -in "$data/$1" -noout -subject | grep -oE '[0-9]{12}')"
}

while IFS=$'\t' read -r -u 3 file critical provider class _; do
    test_case "$file" has_its_context "$file" "$critical" "$provider" "$class"
done 3< <(tail -n +2 "$data/index.tsv")
test_case 'all five certificates were tried' assert_equal "$case_count" 5
done_testing
