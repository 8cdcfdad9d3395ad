/*
 * pam_voms.pools, where a line defines a pool of accounts by arithmetic.
 *
 * This goes into the NSS module, and so into every process: it needs libc alone and keeps no state.
 */
#ifndef VOMS_POOLS_H
#define VOMS_POOLS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define POOLS_PATH SYSCONFDIR "/security/pam_voms.pools"
#define POOL_GECOS "pool account"

enum {
    POOLS_MAX_COUNT = 4096,
    POOL_MAX_SIZE = 1000000,
    POOL_MIN_DIGITS = 3,
    POOL_NAME_SIZE = 33 /* of an account or a group, with its NUL; utmp holds no more */
};

/* Its accounts are numbered from 1 to `size`. */
struct pool {
    const char *name;
    uint32_t size;
    uint32_t first_uid;
    const char *group;
    uint32_t gid;
    const char *home; /* with %u for the account and %% for a percent sign */
    const char *shell;
    size_t line;
};

/* The good lines, in order. No two share an account's name or uid, or disagree about a group. */
struct pools {
    struct pool *items;
    size_t count;
    char *text; /* which the items point into */
};

struct pools_fault {
    size_t line;       /* 0 for the file as a whole */
    const char *cause; /* and the cure, in printable ASCII; lasts for the call */
    bool served;       /* true for a mere warning; otherwise the line is skipped */
};

struct pools_listener {
    void (*report)(void *context, const struct pools_fault *fault);
    void *context;
};

/*
 * Reads the file, and returns 0 or an error number: ENOENT, which alone is not reported, if it is
 * missing, and EPERM if others could write it. Bad lines are no error. `listener` may be NULL.
 * After an error there are no pools.
 */
int pools_read(const char *path, struct pools *pools, const struct pools_listener *listener);

/* The same for bytes in memory. The only error is ENOMEM. */
int pools_parse(const void *bytes, size_t length, struct pools *pools,
                const struct pools_listener *listener);

void pools_free(struct pools *pools);

/* The pool that has the account, and its number there; or NULL. */
const struct pool *pools_find_name(const struct pools *pools, const char *name, uint32_t *number);
const struct pool *pools_find_uid(const struct pools *pools, uint32_t uid, uint32_t *number);

/* The one spelling of an account: atlas001, atlas999, atlas1000. */
void pool_account(const struct pool *pool, uint32_t number, char name[POOL_NAME_SIZE]);

/* The number of the account in this pool, or 0. */
uint32_t pool_number(const struct pool *pool, const char *name);

/* 1 if POOLS_PATH defines the account; 0 if it does not, or is missing; -1 if it cannot be read. */
int pools_have_account(const char *name);

#endif
