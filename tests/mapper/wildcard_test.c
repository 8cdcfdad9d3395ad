/* Patterns match as the shell's do, and never take exponential time. */
#include "mapper/base/wildcard.h"

#include <fnmatch.h>
#include <stdlib.h>

#include "tests/mapper/task_fixture.h"

static void patterns_match_the_whole_string(void **state)
{
    static const struct {
        const char *pattern, *string;
        bool matches;
    } rows[] = {
        {"/atlas/*", "/atlas/de/Role=x", true},
        {"/atlas/*", "/atlasx/de", false},
        {"/atlas", "/atlas/de", false},
        {"*", "", true},
        {"", "a", false},
        {"a?c", "a/c", true},
        {"a?c", "ac", false},
        {"[a-c]x", "bx", true},
        {"[!a-c]x", "bx", false},
        {"[[:digit:]]", "7", true},
        {"[[:digit:]]", "x", false},
        {"a[*", "a[b", true},
        {"CN=[Test]", "CN=[Test]", true},
        {"host\\/*", "host\\/a", true},
        {"host\\/*", "host/a", false},
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        if (wildcard_match(rows[i].pattern, rows[i].string) != rows[i].matches)
            fail_msg("'%s' against '%s'", rows[i].pattern, rows[i].string);
}

static const char *draw(struct task *task, unsigned short seed[3], const char *const *pieces,
                        size_t count)
{
    const char *string = "";

    for (long left = nrand48(seed) % 6; left > 0; left--)
        string = task_printf(task, "%s%s", string, pieces[(size_t)nrand48(seed) % count]);
    return string;
}

static void random_patterns_agree_with_fnmatch(void **state)
{
    static const char *const elements[] = {"a", "b", "/", "*", "*", "?", "[ab]", "[!a]", "[]a-b]"};
    static const char *const letters[] = {"a", "b", "/", "]"};
    unsigned short seed[3] = {1, 2, 3};
    size_t matches = 0;

    for (int i = 0; i < 50000; i++) {
        const char *pattern = draw(*state, seed, elements, COUNT_OF(elements));
        const char *string = draw(*state, seed, letters, COUNT_OF(letters));
        const bool expected = fnmatch(pattern, string, FNM_NOESCAPE) == 0;

        if (wildcard_match(pattern, string) != expected)
            fail_msg("'%s' against '%s'", pattern, string);
        matches += expected;
        task_free(*state);
    }
    assert_in_range(matches, 5000, 45000);
}

/* A matcher that retries every star would not finish. */
static void many_stars_end(void **state)
{
    char pattern[202] = "";
    char string[2001] = "";

    (void)state;
    for (size_t i = 0; i < 200; i++)
        pattern[i] = "*a"[i % 2];
    memset(string, 'a', sizeof string - 1);
    assert_true(wildcard_match(pattern, string));
    pattern[200] = 'b';
    assert_false(wildcard_match(pattern, string));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        task_test(patterns_match_the_whole_string),
        task_test(random_patterns_agree_with_fnmatch),
        task_test(many_stars_end),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
