/* Which pool each account is in, and how full the pools are. */
#ifndef VOMS_CLI_USAGE_H
#define VOMS_CLI_USAGE_H

#include "mapper/config/config.h"
#include "mapper/lease/store.h"
#include "mapper/nss/pools.h"

struct usage {
    const char *pool;
    size_t size, used;
};

struct usages {
    struct usage *items; /* in the order of the accounts */
    size_t count;
    bool guessed; /* the rules could not be read, so a pool's name may lack its last digits */

    struct pools *defined; /* by pam_voms.pools */
    struct strings named;  /* by the rules */
};

/* Counts what admin_list() gave. A fault in the rules is a warning; only lack of memory fails. */
bool usages_count(struct task *task, const struct config *config, const struct leases *leases,
                  struct usages *usages);

/* The pool of an account that was counted; NULL for a NULL account. */
struct usage *usage_of(const struct usages *usages, const char *account);

/* Keeps one pool and its accounts, and drops the rest. Denies if there is no such pool. */
bool usages_keep(struct task *task, struct usages *usages, struct leases *leases, const char *pool);

#endif
