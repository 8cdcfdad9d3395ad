/* Freeing a pool account: the checks that keep one user's things from the next, hook and audit. */
#ifndef VOMS_ACCOUNT_RELEASE_H
#define VOMS_ACCOUNT_RELEASE_H

#include "mapper/lease/store.h"

struct release_policy {
    const char *hook;  /* from hook_find(), or NULL */
    const char *cause; /* for the audit line: "release" or "expire" */
    bool force;        /* in spite of processes and files, but not of a hook that fails */
    bool dry_run;      /* only the checks: no hook, change or audit line */
};

/* STORE_AGAIN if the lease was used or freed since it was listed. */
enum store_result release_lease(struct store *store, const struct release_policy *policy,
                                const struct lease *lease);

#endif
