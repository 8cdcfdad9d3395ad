/* Reading, judging and describing times. All are UTC. */
#ifndef VOMS_CLOCK_H
#define VOMS_CLOCK_H

#include <time.h>

#include "mapper/base/task.h"

enum {
    MINUTE = 60,
    HOUR = 60 * MINUTE,
    DAY = 24 * HOUR,
    WEEK = 7 * DAY,
    CLOCK_SKEW = 5 * MINUTE /* allowed at the start of a validity period, not at its end */
};

struct period {
    time_t start;
    time_t end;
};

/*
 * NULL if `now` is inside the period; otherwise "expired 3 h ago" or "will not be valid for 2 d".
 */
const char *period_fault(struct task *task, struct period period, time_t now);

/* "40 s", "3 h", "12 d". */
const char *clock_span(struct task *task, time_t seconds);

/* "2023-06-01T00:00:00Z". */
const char *clock_format(struct task *task, time_t when);

/* Takes that form, with optional fractions and a Z, an offset or no zone; or a date alone. */
bool clock_parse(const char *string, time_t *when);

/* Takes a number and one of the units s, m, h, d and w. A bare number counts seconds. */
bool clock_parse_span(const char *string, time_t *seconds);

#endif
