/* Leases of pool accounts: the one interface to whichever store holds them. */
#ifndef VOMS_LEASE_H
#define VOMS_LEASE_H

#include <time.h>

#include "mapper/base/task.h"

enum lease_form {
    LEASE_DN,
    LEASE_DN_GROUP,
    LEASE_DN_GROUPS,
    LEASE_DN_SORTED_GROUPS /* each once, by ascending gid */
};

struct lease_policy {
    const char *gridmapdir;
    enum lease_form form;
    const char *store;        /* a postgresql:// URI; NULL for the gridmapdir */
    const char *store_reader; /* the same, for those who only read */
    int timeout;              /* seconds */
    const char *release_hook; /* may be NULL */
};

enum lease_mode {
    LEASE_TAKE,    /* a login: use the held lease or take a new one */
    LEASE_PREVIEW, /* change nothing; tell what a login would get */
    LEASE_HELD     /* change nothing; only a lease that exists will do. Uses `store_reader`. */
};

enum fitness {
    ACCOUNT_FIT,
    ACCOUNT_UNFIT,  /* denied; another account of the pool may do */
    ACCOUNT_UNKNOWN /* denied; the look-up failed, and would for the next one */
};

struct lease_request {
    enum lease_mode mode;
    const char *pool;
    const char *dn;        /* as OpenSSL 3 prints it */
    struct strings groups; /* the primary or "", then the secondaries; `form` picks from them */
    const char *wanted;    /* NULL, or the account that the user asked for */

    /* Asked before an account is granted, so that a denial takes no lease. */
    enum fitness (*vet)(struct task *task, const char *account, void *context);
    void *context;
};

struct lease_grant {
    const char *account;
    const char *name; /* of the lease, as the store has it */
    bool is_new;      /* set before `vet` is asked, which may read it */
};

/* Opens the store and closes it again. The caller adds the cure to a wrong-account denial. */
bool lease_acquire(struct task *task, const struct lease_policy *policy,
                   const struct lease_request *request, struct lease_grant *grant);

#endif
