/* pam_voms.pools: its lines, and whether the system's accounts and groups agree with them. */
#include <string.h>

#include "mapper/account/clash_survey.h"
#include "mapper/cli/lint/lint.h"
#include "mapper/nss/pools.h"

static void report_fault(void *lint, const struct pools_fault *fault)
{
    if (fault->line == 0)
        lint_report(lint, LINT_ERROR, "pools-file", POOLS_PATH, "%s: %s", POOLS_PATH, fault->cause);
    else
        lint_report(lint, fault->served ? LINT_WARNING : LINT_ERROR, "pools-file", POOLS_PATH,
                    "%s:%zu: %s", POOLS_PATH, fault->line, fault->cause);
}

static void check_clashes(struct lint *lint, const struct pools *pools)
{
    struct clashes clashes = {0};

    clashes_survey(lint->task, pools, &clashes);
    for (size_t i = 0; i < clashes.count; i++)
        lint_report(lint, LINT_ERROR, "id-clash", POOLS_PATH, "%s:%zu: %s", POOLS_PATH,
                    clashes.items[i].pool->line, clashes.items[i].text);
}

static bool is_served(const struct pool *pool)
{
    char name[POOL_NAME_SIZE];

    pool_account(pool, pool->size, name);
    return getpwnam(name) != NULL;
}

static void check_pool(struct lint *lint, const struct pool *pool)
{
    bool named = false;

    for (size_t i = 0; i < lint->pool_count; i++)
        named |= strcmp(lint->pools[i].name, pool->name) == 0;
    if (!named)
        return;
    if (!is_served(pool) && !lint_same_cause(lint, pool->name, "passwd unserved"))
        lint_report(lint, LINT_ERROR, "nsswitch", "/etc/nsswitch.conf",
                    "%s:%zu: the system does not know the accounts of the pool %s; install "
                    "libnss_voms.so.2, and add voms to the "
                    "passwd and group lines of /etc/nsswitch.conf",
                    POOLS_PATH, pool->line, pool->name);
    else if (is_served(pool) && getgrgid(pool->gid) == NULL &&
             !lint_same_cause(lint, pool->group, "group unserved"))
        lint_report(lint, LINT_ERROR, "nsswitch", "/etc/nsswitch.conf",
                    "%s:%zu: the system does not know the group %s; add voms to the group line of "
                    "/etc/nsswitch.conf",
                    POOLS_PATH, pool->line, pool->group);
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
        check_clashes(lint, &pools);
    for (size_t i = 0; i < pools.count; i++)
        check_pool(lint, &pools.items[i]);
    pools_free(&pools);
}
