/* pam_voms.pools: its lines, and whether the system's accounts and groups agree with them. */
#include <string.h>

#include "mapper/base/accounts.h"
#include "mapper/cli/lint/lint.h"
#include "mapper/nss/pools.h"

enum {
    SAMPLES = 200 /* accounts of each pool that are looked up one by one */
};

static void report_fault(void *lint, const struct pools_fault *fault)
{
    if (fault->line == 0)
        lint_report(lint, LINT_ERROR, "pools-file", POOLS_PATH, "%s: %s", POOLS_PATH, fault->cause);
    else
        lint_report(lint, fault->served ? LINT_WARNING : LINT_ERROR, "pools-file", POOLS_PATH,
                    "%s:%zu: %s", POOLS_PATH, fault->line, fault->cause);
}

static void check_user(struct lint *lint, const struct pools *pools, const struct passwd *user)
{
    uint32_t by_name = 0;
    uint32_t by_uid = 0;
    const struct pool *named = pools_find_name(pools, user->pw_name, &by_name);
    const struct pool *numbered = pools_find_uid(pools, user->pw_uid, &by_uid);
    const struct pool *pool = named != NULL ? named : numbered;

    /* The module's own entries, which alone carry this description. */
    if (pool == NULL || (named == numbered && by_name == by_uid && user->pw_gid == pool->gid &&
                         user->pw_gecos != NULL && strcmp(user->pw_gecos, POOL_GECOS) == 0))
        return;
    if (lint_first(lint, "clash %zu %d", pool->line, named != NULL))
        lint_report(lint, LINT_ERROR, "id-clash", POOLS_PATH,
                    "%s:%zu: the pool %s clashes with the account %s (uid %u) of another NSS "
                    "source; remove all such accounts, or give the pool %s",
                    POOLS_PATH, pool->line, pool->name, user->pw_name, user->pw_uid,
                    named != NULL ? "another name" : "other uids");
}

static void check_group(struct lint *lint, const struct pool *pool, const struct group *group)
{
    if (group != NULL && (strcmp(group->gr_name, pool->group) == 0) != (group->gr_gid == pool->gid))
        lint_report(lint, LINT_ERROR, "id-clash", POOLS_PATH,
                    "%s:%zu: the group %s (gid %u) clashes with the group %s (gid %u) of another "
                    "NSS source; make name and gid both agree, or both differ",
                    POOLS_PATH, pool->line, pool->group, pool->gid, group->gr_name, group->gr_gid);
}

/* A look-up sees only the first source that answers; a listing sees all that allow one. */
static void check_listings(struct lint *lint, const struct pools *pools)
{
    setpwent();
    for (const struct passwd *user = getpwent(); user != NULL; user = getpwent())
        check_user(lint, pools, user);
    endpwent();
    setgrent();
    for (const struct group *group = getgrent(); group != NULL; group = getgrent())
        for (size_t i = 0; i < pools->count; i++)
            check_group(lint, &pools->items[i], group);
    endgrent();
}

/* For directories that allow no listing. Tells whether the pool's accounts are there at all. */
static bool check_look_ups(struct lint *lint, const struct pools *pools, const struct pool *pool)
{
    bool served = true;

    check_group(lint, pool, getgrnam(pool->group));
    check_group(lint, pool, getgrgid(pool->gid));
    for (uint32_t number = 1; number <= pool->size; number += 1 + pool->size / SAMPLES) {
        char name[POOL_NAME_SIZE];

        pool_account(pool, number, name);
        const struct passwd *user = getpwnam(name);
        served &= user != NULL;
        if (user != NULL)
            check_user(lint, pools, user);
        user = getpwuid(pool->first_uid + number - 1);
        if (user != NULL)
            check_user(lint, pools, user);
    }
    return served;
}

static void check_pool(struct lint *lint, const struct pools *pools, const struct pool *pool)
{
    const bool served = check_look_ups(lint, pools, pool);
    bool named = false;

    for (size_t i = 0; i < lint->pool_count; i++)
        named |= strcmp(lint->pools[i].name, pool->name) == 0;
    if (!named)
        return;
    if (!served)
        lint_report(lint, LINT_ERROR, "nsswitch", "/etc/nsswitch.conf",
                    "%s:%zu: the system does not know the accounts of the pool %s; add voms to the "
                    "passwd and group lines of /etc/nsswitch.conf",
                    POOLS_PATH, pool->line, pool->name);
    for (uint32_t number = 1; number <= pool->size; number++) {
        char name[POOL_NAME_SIZE];

        pool_account(pool, number, name);
        strings_add(lint->task, &lint->defined_accounts,
                    task_strndup(lint->task, name, strlen(name)));
    }
}

void lint_nss_pools(struct lint *lint)
{
    const struct pools_listener listener = {report_fault, lint};
    struct pools pools = {0};
    struct stat status;

    if (pools_read(POOLS_PATH, &pools, &listener) != 0)
        return;
    if (stat(POOLS_PATH, &status) == 0 && !(status.st_mode & S_IROTH))
        lint_report(
            lint, LINT_ERROR, "pools-file", POOLS_PATH,
            "%s is not world-readable, so only root knows the pools' accounts; run chmod 644 on it",
            POOLS_PATH);
    if (pools.count > 0)
        check_listings(lint, &pools);
    for (size_t i = 0; i < pools.count; i++)
        check_pool(lint, &pools, &pools.items[i]);
    pools_free(&pools);
}
