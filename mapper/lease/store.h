/* What a store of leases must do. The rules of leasing are in lease.c, once for all stores. */
#ifndef VOMS_LEASE_STORE_H
#define VOMS_LEASE_STORE_H

#include "mapper/lease/name.h"

/* A pool account and, if it is held, its lease. */
struct lease {
    const char *account; /* NULL for a lease that has lost its account */
    const char *name;    /* whole, never hashed; NULL for a free account */
    time_t last_use;
};

struct leases {
    struct lease *items;
    size_t count;
};

void leases_add(struct task *task, struct leases *leases, struct lease lease);

/* One holder's time with an account. */
struct tenure {
    struct lease lease; /* `name` is NULL if no one held the account then */
    time_t start;       /* when it was leased, or migrated into the store */
    time_t end;         /* 0 while it lasts */
    time_t known_since; /* the store knows nothing of the account before this; 0: nothing at all */
};

/* A node's record that it has sessions open on an account. The node keeps their details. */
struct occupancy {
    const char *account;
    const char *node; /* its host name; text from another host, so escape it on the way out */
    time_t since;
};

struct occupancies {
    struct occupancy *items;
    size_t count;
};

void occupancies_add(struct task *task, struct occupancies *occupancies,
                     struct occupancy occupancy);

enum store_result {
    STORE_DONE,
    STORE_AGAIN, /* someone else was quicker; look again */
    STORE_DENIED
};

struct store_claim {
    const struct lease_request *request;
    const struct lease_names *names;
    const char *name; /* the one of `names` to take */

    const char *account; /* the answer */
    size_t size, used;   /* of the pool, with this lease; up to 90%, `used` may be too high */
};

/* A store that is not active is retired: it serves the leases that it has, and changes none. */
enum store_state {
    STORE_ACTIVE,
    STORE_LEAVING, /* its leases are being copied to the other store */
    STORE_LEFT     /* the other store has had them all. A gridmapdir is only ever leaving. */
};

/* What a migration changes in the store that it moves to. */
struct transfer {
    struct leases dropped, added;
    struct leases used;     /* are there already, with an earlier last use */
    struct leases recycled; /* from list_recycled(); they are not counted as copied */

    void (*progress)(size_t done, size_t total);
    size_t done;
};

/* Counts that many leases as copied. */
void transfer_advance(struct transfer *transfer, size_t count);

struct store {
    const struct store_methods *methods;
    struct task *task;
    const char *label; /* for messages; holds no secret */
};

/* Gets an account ready to be freed. False keeps its lease. */
typedef bool release_step(struct task *task, const struct lease *lease, void *context);

struct store_methods {
    /*
     * Gives the account held under each name, or NULL. It may stop after the first that is of this
     * pool.
     */
    bool (*find)(struct store *store, const struct strings *names, const char *pool,
                 const char **accounts);

    /*
     * Adds the leases whose names start with `stem`, such as all those of one DN, but none that has
     * lost its account. Call it after find(), which starts each attempt at a lease.
     */
    bool (*find_by_stem)(struct store *store, const char *stem, struct leases *leases);

    /* Marks a lease as used now. STORE_AGAIN if it is no longer as find() saw it. */
    enum store_result (*touch)(struct store *store, const char *name, const char *account);

    /*
     * Leases a free account of the pool that store_offer() accepts; under LEASE_PREVIEW, only names
     * it. Accounts that were never used go first, from the lowest. STORE_AGAIN if the name is
     * taken, or if another of `names` now holds an account of this pool. Denies through
     * store_deny_full() if nothing is free.
     */
    enum store_result (*claim)(struct store *store, struct store_claim *claim);

    /* Adds every account, free or held, in the order of account_order(). */
    bool (*list)(struct store *store, struct leases *leases);

    /*
     * Frees an account that is still held as `lease` says, last use included, and is STORE_AGAIN
     * otherwise. No login uses the lease while `prepare` runs, and it stays if that fails.
     */
    enum store_result (*release)(struct store *store, const struct lease *lease,
                                 release_step *prepare, void *context);

    /*
     * For a release's `prepare`: keeps the holder out for at least `seconds` more. If this fails,
     * `prepare` must stop at once.
     */
    bool (*renew)(struct store *store, int *seconds);

    /*
     * Records that a node has sessions on an account, and marks the lease as used. It is safe to
     * repeat, and never overlaps a release. STORE_AGAIN if `name` does not hold that account.
     */
    enum store_result (*enter)(struct store *store, const char *name, const char *account,
                               const char *node);

    /* Removes that record, if it is there. A release removes those of every node. */
    bool (*leave)(struct store *store, const char *account, const char *node);

    /* Adds an account's records, or with NULL those of all. A release's `prepare` may call it. */
    bool (*list_occupancies)(struct store *store, const char *account,
                             struct occupancies *occupancies);

    /* Makes what the store needs, and these accounts. `added` counts those that were not there. */
    bool (*init)(struct store *store, const struct strings *accounts, size_t *added);

    /* Tells who held an account at a time. Denies for a gap in the history, or after its end. */
    bool (*history)(struct store *store, const char *account, time_t when, struct tenure *tenure);

    /* Adds the leases that have ended, each with its end for `last_use`. */
    bool (*list_ended)(struct store *store, struct leases *leases);

    /* Adds the free accounts that are known to have had a holder, and perhaps some held ones. */
    bool (*list_recycled)(struct store *store, struct leases *accounts);

    /* From this call on, a database admits no other migration until the store is closed. */
    bool (*get_state)(struct store *store, enum store_state *state);

    /* Returns only when no claim or release that missed the change is under way. */
    bool (*set_state)(struct store *store, enum store_state state);

    /* Makes the changes, to accounts that exist, whatever the store's state. */
    bool (*import)(struct store *store, struct transfer *transfer);

    /* Gives up every descriptor, lock and secret. Safe to repeat; what was read stays valid. */
    void (*close)(struct store *store);
};

/* A part of the denial from a database in which init has yet to make the tables. */
#define HAS_NO_TABLES "has no tables for leases"

/* Opens the configured store, which the task closes. */
struct store *store_open(struct task *task, const struct lease_policy *policy, bool as_reader);

struct store *gridmapdir_open(struct task *task, const char *path);
struct store *postgresql_open(struct task *task, const struct lease_policy *policy, bool as_reader);

/*
 * Offers a free account to the request. STORE_AGAIN: it is unfit, so offer the next. STORE_DENIED:
 * stop, since it is not the wanted one or the host has a fault.
 */
enum store_result store_offer(struct store *store, const struct store_claim *claim,
                              const char *account);

/* Denies a claim that found no account: pool-full, or site-error if the pool has none at all. */
enum store_result store_deny_full(struct store *store, const struct store_claim *claim);

/* Denies a claim or a release in a retired store. */
enum store_result store_deny_retired(struct store *store);

static inline bool pool_over_90_percent(size_t used, size_t size)
{
    return 10 * used > 9 * size;
}

/* Orders accounts by pool and then by number, so that atlas999 comes before atlas1000. */
int account_order(const char *left, const char *right);

#endif
