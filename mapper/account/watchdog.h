/*
 * Runs a release's hook only for as long as the store keeps the holder out.
 *
 * That hold ends when the release dies. A store may also let it lapse, so that a frozen release
 * blocks no one for ever. The hook must not outlive the hold, and a dead or frozen process can end
 * nothing. So the hook runs under a second process, the watchdog, which then kills the hook and all
 * its descendants.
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
