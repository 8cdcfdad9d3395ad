/* Waiting for another process to finish with a lease, for some seconds at most. */
#ifndef VOMS_BACKOFF_H
#define VOMS_BACKOFF_H

#include <stdbool.h>

/* Start from {0}. */
struct backoff {
    long pause_us, slept_us;
};

/* Sleeps, longer each time. False once it is time to give up. */
bool backoff_wait(struct backoff *backoff);

#endif
