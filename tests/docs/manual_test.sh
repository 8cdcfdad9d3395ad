#!/bin/bash
# The manual names all that the product has, and every program can tell of itself.
source "$TEST_SRCDIR/tests/harness/lib.sh"

cd "$TEST_SRCDIR" || exit

# quoted_after PATTERN FILE: the first string literal after each match.
quoted_after() { sed -nE "s/.*$1\"([^\"]+)\".*/\1/p" "$2"; }

config_keys() {
    sed -nE 's/^ *(ONE|LIST|AUTH)\("?([a-z_0-9]+).*/\2/p' mapper/config/keys.c
}
reason_codes() { quoted_after '\] = ' mapper/base/reason.c; }
module_options() { quoted_after '^    \{' pam_voms/options.c; }
verbs() { voms-map --help | awk '/^  [a-z]/ { print $1 }'; }
verb_options() { verbs | xargs -I{} voms-map {} --help | awk '/^  --/ { print $1 }' | sort -u; }
json_keys() { voms-map check --json --dn /CN=nobody | jq -r 'keys[]' || :; }
audit_fields() { grep -rhoPz 'audit_field\(\s*&?line, "\K[a-z_]+' mapper pam_voms | sort -zu | tr '\0' '\n'; }
audit_events() {
    grep -rhE 'audit_field\(&?line, "event"|start_line\(' mapper pam_voms |
        grep -oP '"\K[a-z-]+(?=")' | sort -u
}

# The page as it was installed, or else a file of the source.
page() {
    if [[ $1 == */* ]]; then cat "$1"; else MANWIDTH=2000 man "${1##*.}" "${1%.*}"; fi
}

# names PAGE LIST AT_LEAST
names() {
    local text words word
    text=$(page "$1")
    mapfile -t words < <("$2")
    ((${#words[@]} >= $3)) || fail "$2 gave only ${#words[@]} words"
    for word in "${words[@]}"; do
        grep -qE -- "(^|[^a-z_-])$word($|[^a-z_-]|env)" <<<"$text" || fail "$1 lacks $word"
    done
}

every_page_is_sound() {
    local file
    for file in man/*; do
        run man --warnings -E UTF-8 -l "$file"
        assert_equal "$stderr" ''
        assert_contains "$(page "${file##*/}")" EXAMPLES
    done
}

every_program_and_verb_tells_of_itself() {
    local name
    for name in voms-map voms-ssh; do
        assert_contains "$("$name" --help)" "Usage: $name"
        assert_matches "$("$name" --version)" "^$name \(pam_voms\) [0-9]"
    done
    for name in $(verbs); do
        assert_contains "$(voms-map "$name" --help)" "Usage: voms-map $name"
    done
}

# every_link_leads_somewhere FOLDER [PAGE]...: beside the README and docs/.
every_link_leads_somewhere() {
    local file link target
    cd "$1"
    for file in README.md docs/*.md "${@:2}"; do
        while read -r link; do
            target=$(dirname "$file")/${link%#*}
            [[ $link != '#'* ]] || target=$file
            [[ -e $target ]] || fail "$file links to $link"
            [[ $link != *'#'* ]] ||
                sed -n 's/^#* //p' "$target" | tr 'A-Z ' 'a-z-' | tr -cd 'a-z0-9_\n-' |
                grep -qx "${link#*#}" || fail "$file links to $link"
        done < <(grep -oP '\]\(\K(?!https?:)[^)]+' "$file")
    done
    for file in docs/*.md; do
        grep -qF "($file)" README.md || fail "the README does not list $file"
    done
}

test_case 'every key is in pam_voms.conf(5)' names pam_voms.conf.5 config_keys 26
test_case 'every module option is in pam_voms(8)' names pam_voms.8 module_options 4
test_case 'every reason code is in pam_voms(8)' names pam_voms.8 reason_codes 24
test_case 'every verb is in voms-map(1)' names voms-map.1 verbs 20
test_case 'every option is in voms-map(1)' names voms-map.1 verb_options 22
test_case 'every JSON key is in voms-map(1)' names voms-map.1 json_keys 16
test_case 'every reason code is in audit.md' names docs/audit.md reason_codes 24
test_case 'every audit field is in audit.md' names docs/audit.md audit_fields 40
test_case 'every event is in audit.md' names docs/audit.md audit_events 8
test_case 'every link leads somewhere' every_link_leads_somewhere . tests/README.md
test_case 'every link leads somewhere when installed' \
    every_link_leads_somewhere "$TEST_PREFIX/share/doc/pam_voms"
test_cases every_page_is_sound every_program_and_verb_tells_of_itself
done_testing
