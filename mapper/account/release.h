/* Freeing a pool account: the checks for leftovers, the hook and the audit line. */
#ifndef VOMS_ACCOUNT_RELEASE_H
#define VOMS_ACCOUNT_RELEASE_H

#include "mapper/lease/store.h"

struct release_policy {
    const char *hook;  /* from hook_find(), or NULL */
    const char *cause; /* for the audit line: "release" or "expire" */
    bool force;        /* in spite of sessions and leftovers, but not of a hook that fails */
    bool dry_run;      /* only the checks: no hook, change or audit line */

    struct strings idle; /* for a dry run: accounts whose sessions on this node are all dead */
};

/* STORE_AGAIN if the lease was used or freed since it was listed. All but STORE_DONE deny. */
enum store_result release_lease(struct store *store, const struct release_policy *policy,
                                const struct lease *lease);

/* Logs the task's denial as event=release-failed. `lease` is NULL if it concerns no one lease. */
void release_audit_failure(const struct task *task, const struct release_policy *policy,
                           const struct lease *lease);

#endif
