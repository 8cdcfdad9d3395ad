#include "mapper/lease/backoff.h"

#include <time.h>

enum {
    FIRST_PAUSE_US = 200,
    LONGEST_PAUSE_US = 200000,
    PATIENCE_US = 8000000
};

bool backoff_wait(struct backoff *backoff)
{
    struct timespec now = {0};

    if (backoff->slept_us >= PATIENCE_US)
        return false;
    if (backoff->pause_us < LONGEST_PAUSE_US)
        backoff->pause_us = backoff->pause_us == 0 ? FIRST_PAUSE_US : 2 * backoff->pause_us;
    /* The clock's last digits keep two rivals from waking together again. */
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    const long pause_us = backoff->pause_us / 2 + now.tv_nsec % backoff->pause_us;
    (void)nanosleep(&(struct timespec){.tv_nsec = pause_us * 1000}, NULL);
    backoff->slept_us += pause_us;
    return true;
}
