/* Finding the banned and revoked users who hold an account, or have used one on this host. */
#ifndef VOMS_CLI_OFFENDERS_H
#define VOMS_CLI_OFFENDERS_H

#include "mapper/base/accounts.h"
#include "mapper/cli/session/judge.h"
#include "mapper/lease/store.h"

/* One person in one account. */
struct offender {
    const char *account;
    const char *dn;
    struct verdict verdict;
    bool pooled;
    bool by_lease;         /* the lease's own DN is banned, whatever credential was used */
    struct records logins; /* those that are banned or revoked, remembered or with a session open */
};

/* What one run of `ban` or `enforce` knows. */
struct roundup {
    struct task *task;
    struct judge judge;
    bool dry_run;
    size_t failures; /* each has left something undone, and a message has said what */

    struct store *store; /* NULL if it cannot be reached */
    struct leases leases;

    struct offender *offenders;
    size_t count;
};

/* Opens the store and lists its leases. A site with no pool needs none. */
void roundup_open_store(struct roundup *roundup, const struct config *config);

/* Call it after the ban is written, and set `judge` first. */
void roundup_find(struct roundup *roundup);

/* The store's entry for an account, free or held; or NULL. */
const struct lease *roundup_lease(const struct roundup *roundup, const char *account);

/* Asks the store whether a listed lease still holds its account. */
bool roundup_confirm(const struct roundup *roundup, const struct lease *lease, bool *held);

/* Prints the task's denial after `what`, and goes on. */
void roundup_fail(struct roundup *roundup, struct task *task, const char *what);

/* Prints a line that may hold users' bytes. */
void roundup_say(const char *line);

/* Prints the warnings, and gives the exit status. */
int roundup_finish(const struct roundup *roundup);

#endif
