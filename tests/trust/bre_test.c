/* Basic regular expressions: by example, against the C library's, and at their limits. */
#include <regex.h>
#include <string.h>

#include "mapper/base/text.h"
#include "mapper/trust/namespaces/bre.h"
#include "tests/mapper/task_fixture.h"

static struct bre bre;

static bool matches(const char *pattern, const char *string)
{
    const char *fault = bre_compile(&bre, pattern);

    if (fault != NULL)
        fail_msg("'%s' was refused: %s", pattern, fault);
    return bre_match(&bre, string);
}

static void each_operator_matches_and_misses(void **state)
{
    static const char *const rows[][3] = {
        {"", "", "a"},
        {"abc", "aBC", "abcd"},
        {"ABC", "abc", "xabc"},
        {"a.c", "a/c", "ac"},
        {"a.c", "a\u00e9c", "a\u00e9\u00e9c"},
        {"\u00e9*", "\u00e9\u00e9", "\u00e9\u00e8"},
        {"[\u00e0-\u00e9]", "\u00e8", "\u00ea"},
        {"a\\.c", "a.c", "abc"},
        {"a\\*\\[\\\\", "a*[\\", "a[\\"},
        {"[^/]*", "abc", "a/c"},
        {"[]a-]*", "]-a", "b"},
        {"[^A-C]", "d", "b"},
        {"[[.-.][=a=]]*", "-a", "."},
        {"[[:digit:][:blank:]]*", "1 2", "1a"},
        {"\\(ab\\)*", "abab", "aba"},
        {"a\\{2\\}", "aa", "aaa"},
        {"a\\{2,\\}", "aaaa", "a"},
        {"a\\{0,2\\}b", "b", "aaab"},
        {"^a$", "a", "^a$"},
        {"a^b$c", "a^b$c", "abc"},
        {"(a|b)+?{1}", "(a|b)+?{1}", "a"},
        {"x\\(a\\|bb\\|c\\)y", "xbby", "xaby"},
        {"ab\\?", "a", "abb"},
        {"[0-9]\\+", "12", "1+"},
        {"\\(a\\)\\+", "aa", ""},
        {"C\\+\\+", "c++", "cc"},
        {".*\\+x", "a+x", "ax"},
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        if (!matches(rows[i][0], rows[i][1]) || matches(rows[i][0], rows[i][2]))
            fail_msg("'%s' should match '%s' and not '%s'", rows[i][0], rows[i][1], rows[i][2]);
}

static void bad_patterns_are_refused(void **state)
{
    static const char *const rows[][2] = {
        {"*", "nothing before"},
        {"^*a", "nothing before"},
        {"\\(*a\\)", "nothing before"},
        {"\\{1\\}", "nothing before"},
        {"\\(a\\)\\1", "back-references"},
        {"\\d", "use a set"},
        {"a\\", "ends in a backslash"},
        {"[a", "not closed"},
        {"[a-", "not closed"},
        {"[]", "not closed"},
        {"[[.", "not closed"},
        {"[z-a]", "bad range"},
        {"[[:nothing:]]", "class"},
        {"\\(a", "not closed"},
        {"a\\)", "has no"},
        {"a\\{2", "write a count"},
        {"a\\{3,2\\}", "write a count"},
        {"a\\{256\\}", "write a count"},
        {"a\\{1,99999999999999999999999\\}", "write a count"},
        {"\\(\\(a\\{255\\}\\)\\{255\\}\\)\\{255\\}", "repeats too much"},
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const char *fault = bre_compile(&bre, rows[i][0]);

        if (fault == NULL || strstr(fault, rows[i][1]) == NULL)
            fail_msg("'%s' gave: %s", rows[i][0], fault != NULL ? fault : "no fault");
    }
}

static const char *times(struct task *task, size_t count, const char *part, const char *end)
{
    struct text text = {.task = task};

    while (count-- > 0)
        text_add(&text, part);
    text_add(&text, end);
    return text_string(&text);
}

static void size_is_bounded(void **state)
{
    const char *longest = times(*state, BRE_MAX_STEPS, "a", "");

    assert_true(matches(longest, longest));
    assert_non_null(bre_compile(&bre, times(*state, BRE_MAX_STEPS, "a", "a")));
    assert_non_null(bre_compile(&bre, times(*state, BRE_MAX_STEPS / 2, "a*", "")));
    assert_non_null(
        bre_compile(&bre, times(*state, 8, "a\\{250\\}", times(*state, 40, "\\|", ""))));
    assert_non_null(bre_compile(&bre, times(*state, 100, "\\(", times(*state, 100, "\\)", ""))));
}

/* A matcher that backtracks would not finish these. */
static void nested_stars_take_no_time(void **state)
{
    const char *many = times(*state, 5000, "a", "");

    assert_false(matches("\\(\\(a*\\)*\\)*b", many));
    assert_false(matches(times(*state, 100, ".*a", "b"), many));
    assert_true(matches("\\(a\\|aa\\|\\)*", many));
}

static size_t draw(size_t limit)
{
    static uint64_t seed = 1;

    seed = seed * 6364136223846793005U + 1442695040888963407U;
    return (size_t)(seed >> 33) % limit;
}

/* Anchors stand only at the ends, since glibc gets them wrong inside repeated groups. */
static const char *random_pattern(struct task *task)
{
    static const char *const atoms[] = {"a",    "B",     "/",    ".",           "\\.",
                                        "[ab]", "[^a/]", "[]a]", "[[:punct:]]", "[.-1]"};
    static const char *const repeats[] = {"*", "*", "\\{2\\}", "\\{1,\\}", "\\{0,2\\}", "\\?"};
    struct text text = {.task = task};
    size_t depth = 0;

    text_add(&text, draw(8) == 0 ? "^" : "");
    for (size_t left = 1 + draw(5); left > 0 || depth > 0; left -= left > 0) {
        for (; left > 0 && depth < 2 && draw(4) == 0; depth++)
            text_add(&text, "\\(");
        text_add(&text, atoms[draw(COUNT_OF(atoms))]);
        text_add(&text, draw(2) == 0 ? repeats[draw(COUNT_OF(repeats))] : "");
        if (depth > 0 && draw(2) == 0) {
            text_add(&text, "\\)");
            text_add(&text, draw(2) == 0 ? repeats[draw(COUNT_OF(repeats))] : "");
            depth--;
        } else if (draw(8) == 0) {
            text_add(&text, "\\|b");
        }
    }
    text_add(&text, draw(8) == 0 ? "$" : "");
    return text_string(&text);
}

static void agrees_with_regexec(void **state)
{
    enum {
        PATTERNS = 3000,
        STRINGS = 40
    };
    size_t matched = 0;

    for (size_t i = 0; i < PATTERNS; i++) {
        const char *pattern = random_pattern(*state);
        regex_t theirs;

        assert_int_equal(regcomp(&theirs, pattern, REG_ICASE), 0);
        for (size_t j = 0; j < STRINGS; j++) {
            const size_t length = draw(7);
            char string[8] = "";
            regmatch_t span;

            for (size_t k = 0; k < length; k++)
                string[k] = "aaAbb/.]1"[draw(9)];
            /* The leftmost longest match is the whole string, if any is. */
            const bool whole = regexec(&theirs, string, 1, &span, 0) == 0 && span.rm_so == 0 &&
                               (size_t)span.rm_eo == length;
            if (matches(pattern, string) != whole)
                fail_msg("'%s' on '%s': regexec says %d", pattern, string, whole);
            matched += whole;
        }
        regfree(&theirs);
    }
    assert_in_range(matched, PATTERNS, PATTERNS * STRINGS / 2);
}

static void classes_agree_with_regexec(void **state)
{
    static const char *const names[] = {"alnum", "alpha", "blank", "cntrl", "digit", "graph",
                                        "lower", "print", "punct", "space", "upper", "xdigit"};

    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const char *pattern = task_printf(*state, "[[:%s:]]", names[i]);
        regex_t theirs;

        assert_int_equal(regcomp(&theirs, pattern, REG_ICASE), 0);
        for (int byte = 1; byte < 0x80; byte++) {
            const char string[] = {(char)byte, '\0'};

            assert_int_equal(matches(pattern, string), regexec(&theirs, string, 0, NULL, 0) == 0);
        }
        regfree(&theirs);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        task_test(each_operator_matches_and_misses),
        task_test(bad_patterns_are_refused),
        task_test(size_is_bounded),
        task_test(nested_stars_take_no_time),
        task_test(agrees_with_regexec),
        task_test(classes_agree_with_regexec),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
