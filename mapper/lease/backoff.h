/* Waiting for another process to finish with a lease, for some seconds at most. */
#ifndef VOMS_BACKOFF_H
#define VOMS_BACKOFF_H

#include <stdbool.h>

/* The end of a denial, once the wait is given up. */
#define STAYED_LOCKED                                                                              \
    "stayed locked by another process, such as a release; try again. Whoever can read a "          \
    "gridmapdir can lock it: if this lasts, give it to the group of voms-keys and run chmod o-rx " \
    "on it"

/* Start from {0}. */
struct backoff {
    long pause_us, slept_us;
};

/* Sleeps, longer each time. False once it is time to give up. */
bool backoff_wait(struct backoff *backoff);

#endif
