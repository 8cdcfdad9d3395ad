/* When something that expires is worth a warning. */
#ifndef VOMS_LINT_EXPIRY_H
#define VOMS_LINT_EXPIRY_H

#include "mapper/base/clock.h"

/* How long before its end something counts as expiring soon. */
struct notice {
    time_t always;
    time_t usual; /* unless it was short-lived from the start */
};

static inline bool ends_soon(struct period period, struct notice notice, time_t now)
{
    const time_t left = period.end - now;

    return left < notice.always || (left < notice.usual && left < now - period.start);
}

#endif
