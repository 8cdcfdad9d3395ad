#include "mapper/base/clock.h"

#include <string.h>

#include "mapper/base/text.h"

const char *period_fault(struct task *task, struct period period, time_t now)
{
    if (now > period.end)
        return task_printf(task, "expired %s ago", clock_span(task, now - period.end));
    if (period.start - now > CLOCK_SKEW)
        return task_printf(task, "will not be valid for %s", clock_span(task, period.start - now));
    return NULL;
}

const char *clock_span(struct task *task, time_t seconds)
{
    const long long span = seconds;

    if (span >= 2LL * DAY)
        return task_printf(task, "%lld d", span / DAY);
    if (span >= HOUR)
        return task_printf(task, "%lld h", span / HOUR);
    if (span >= MINUTE)
        return task_printf(task, "%lld min", span / MINUTE);
    return task_printf(task, "%lld s", span);
}

const char *clock_format(struct task *task, time_t when)
{
    struct tm parts;
    char string[64];

    if (gmtime_r(&when, &parts) == NULL ||
        strftime(string, sizeof string, "%Y-%m-%dT%H:%M:%SZ", &parts) == 0)
        return "an impossible time";
    return task_printf(task, "%s", string);
}

/* Takes an optional separator and exactly `digits` digits, whose value is at most `most`. */
static bool take(const char **cursor, char separator, int digits, int most, int *value)
{
    const char *next = *cursor;

    if (separator != '\0' && *next++ != separator)
        return false;
    for (*value = 0; digits > 0; digits--, next++) {
        if (!ascii_digit(*next))
            return false;
        *value = *value * 10 + (*next - '0');
    }
    *cursor = next;
    return *value <= most;
}

static bool take_zone(const char *zone, int *offset)
{
    const char sign = *zone;
    int hours = 0;
    int minutes = 0;

    if (sign != '+' && sign != '-')
        return sign == '\0' || strcmp(zone, "Z") == 0;
    if (!take(&zone, sign, 2, 14, &hours) || !take(&zone, ':', 2, 59, &minutes))
        return false;
    *offset = (sign == '-' ? -1 : 1) * (hours * HOUR + minutes * MINUTE);
    return *zone == '\0';
}

/* Days from 1970 to the first of the month, which may be 13. POSIX has no timegm(). */
static time_t days_to(int year, int month)
{
    /* Years start in March here, so that a leap day comes last. The 400 keeps them positive. */
    const time_t years = year + 400 - (month < 3);
    const time_t days_before_1970 = 865565;

    return 365 * years + years / 4 - years / 100 + years / 400 +
           (153 * ((month + 9) % 12) + 2) / 5 - days_before_1970;
}

bool clock_parse(const char *string, time_t *when)
{
    struct tm parts = {0};
    int year = 0;
    int month = 0;
    int day = 0;
    int offset = 0;
    bool end_of_day = false;

    if (!take(&string, '\0', 4, 9999, &year) || !take(&string, '-', 2, 12, &month) ||
        !take(&string, '-', 2, 31, &day) || month == 0)
        return false;
    if (*string != '\0') {
        if (!take(&string, 'T', 2, 24, &parts.tm_hour) ||
            !take(&string, ':', 2, 59, &parts.tm_min) || !take(&string, ':', 2, 59, &parts.tm_sec))
            return false;
        /* XML Schema writes the end of a day as 24:00:00, and no later time. */
        end_of_day = parts.tm_hour == 24;
        if (end_of_day && (parts.tm_min != 0 || parts.tm_sec != 0))
            return false;
        if (string[0] == '.' && ascii_digit(string[1]))
            string += 1 + strspn(string + 1, end_of_day ? "0" : "0123456789");
        if (!take_zone(string, &offset))
            return false;
    }

    const time_t days = days_to(year, month) + day - 1;
    *when = days * DAY + (parts.tm_hour * HOUR + parts.tm_min * MINUTE + parts.tm_sec - offset);
    return day > 0 && days < days_to(year, month + 1);
}

bool clock_parse_span(const char *string, time_t *seconds)
{
    static const struct {
        const char *name;
        int seconds;
    } units[] = {{"", 1}, {"s", 1}, {"m", MINUTE}, {"h", HOUR}, {"d", DAY}, {"w", WEEK}};
    const size_t digits = strspn(string, "0123456789");
    int count = 0;

    if (digits == 0 || digits > 9 || !take(&string, '\0', (int)digits, 999999999, &count))
        return false;
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (strcmp(string, units[i].name) == 0)
            return !__builtin_mul_overflow(count, units[i].seconds, seconds);
    return false;
}
