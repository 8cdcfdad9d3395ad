/* The clock that deadlines are measured by. */
#ifndef VOMS_POSTGRESQL_DEADLINE_H
#define VOMS_POSTGRESQL_DEADLINE_H

#include <stdint.h>
#include <time.h>

#define NO_ANSWER "no answer within lease_store_timeout"

static inline int64_t now_ms(void)
{
    struct timespec now = {0};

    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static inline int64_t earlier(int64_t first, int64_t second)
{
    return first < second ? first : second;
}

#endif
