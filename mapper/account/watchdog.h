/*
 * Runs a release's hook only for as long as the store keeps the holder out.
 *
 * A store may let that hold lapse, so that a release which froze or died blocks no one for ever.
 * The hook must not outlive the hold, and a frozen process can end nothing. So the hook runs under
 * a second process, the watchdog, which kills it and all its descendants in time.
 */
#ifndef VOMS_ACCOUNT_WATCHDOG_H
#define VOMS_ACCOUNT_WATCHDOG_H

#include <sys/types.h>

#include "mapper/lease/store.h"

struct watched {
    int (*start)(pid_t *child, const void *context); /* returns 0 or an error number */
    const void *context;

    int error;  /* the answer: 0, or why the program could not be run */
    int status; /* as from waitpid() */
};

/* Starts the program and waits for it. False if it was killed because the hold was lost. */
bool watchdog_run(struct store *store, struct watched *watched);

#endif
