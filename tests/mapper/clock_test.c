/* Times as they are read, judged and described. */
#include "mapper/base/clock.h"

#include <stdlib.h>

#include "tests/mapper/task_fixture.h"

static const time_t june = 1685577600; /* 2023-06-01T00:00:00Z */

static void skew_is_allowed_at_the_start_only(void **state)
{
    const struct period period = {june, june + 3600};

    assert_null(period_fault(*state, period, june - 300));
    assert_string_equal(period_fault(*state, period, june - 301), "will not be valid for 5 min");
    assert_null(period_fault(*state, period, period.end));
    assert_string_equal(period_fault(*state, period, period.end + 1), "expired 1 s ago");
}

static void spans_take_the_unit_that_reads_best(void **state)
{
    assert_string_equal(clock_span(*state, 59), "59 s");
    assert_string_equal(clock_span(*state, 3599), "59 min");
    assert_string_equal(clock_span(*state, 47 * 3600), "47 h");
    assert_string_equal(clock_span(*state, 48 * 3600), "2 d");
}

static void times_are_utc_in_any_zone(void **state)
{
    static const char *const spellings[] = {
        "2023-06-01T00:00:00Z",     "2023-06-01T00:00:00",       "2023-06-01",
        "2023-06-01T00:00:00.999Z", "2023-06-01T05:30:00+05:30", "2023-05-31T16:00:00-08:00",
    };

    assert_int_equal(setenv("TZ", "JST-9", 1), 0);
    tzset();
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        time_t when = 0;

        assert_true(clock_parse(spellings[i], &when));
        assert_int_equal(when, june);
    }
    assert_string_equal(clock_format(*state, june), spellings[0]);
}

static void impossible_times_are_refused(void **state)
{
    static const char *const wrong[] = {
        "",
        "yesterday",
        "2023-6-1",
        "2023-02-29",
        "2023-00-01",
        "2023-13-01",
        "2023-06-00",
        "2023-06-01T",
        "2023-06-01T24:00:01Z",
        "2023-06-01T00:00Z",
        "2023-06-01T00:00:00.Z",
        "2023-06-01T00:00:00Zx",
        "2023-06-01T00:00:00+15:00",
        "2023-06-01T00:00:00+01",
    };
    time_t when = 0;

    (void)state;
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        if (clock_parse(wrong[i], &when))
            fail_msg("took '%s'", wrong[i]);
    assert_true(clock_parse("2024-02-29", &when));
}

static void spans_are_a_number_and_one_unit(void **state)
{
    static const struct {
        const char *text;
        time_t seconds; /* -1: refused */
    } rows[] = {
        {"0", 0},      {"45", 45},           {"45s", 45},    {"2m", 120},
        {"3h", 10800}, {"90d", 7776000},     {"1w", 604800}, {"", -1},
        {"d", -1},     {"-1d", -1},          {"1.5h", -1},   {"1d2h", -1},
        {"1y", -1},    {"99999999999d", -1},
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        time_t seconds = 0;

        assert_int_equal(clock_parse_span(rows[i].text, &seconds) ? seconds : -1, rows[i].seconds);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        task_test(skew_is_allowed_at_the_start_only),
        task_test(spans_take_the_unit_that_reads_best),
        task_test(times_are_utc_in_any_zone),
        task_test(impossible_times_are_refused),
        task_test(spans_are_a_number_and_one_unit),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
