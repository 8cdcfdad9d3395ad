/*
 * Keeps a server from blocking our address.
 *
 * From OpenSSH 9.8, each failed authentication costs the address 5 seconds, which run down in real
 * time, and past 15 it is blocked. We track that debt for each server, in a file that all of the
 * user's runs share. A login that may fail pays beforehand, and is repaid if it succeeds.
 */
#ifndef VOMS_CLIENT_PACE_H
#define VOMS_CLIENT_PACE_H

#include "mapper/base/task.h"

struct pace {
    const char *path;     /* NULL if there can be no file */
    long long paid_until; /* in milliseconds; 0 if this login has paid nothing */
};

/* Pays for one failure, unless that would come too close to a block. */
bool pace_try(struct pace *pace);

/* Waits until it can pay. */
void pace_wait(struct pace *pace);

/* Once the login has ended, whether or not it had paid. */
void pace_settle(struct pace *pace, bool failed);

#endif
