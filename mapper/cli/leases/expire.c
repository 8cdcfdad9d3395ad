/* voms-map expire: frees the accounts that no one has used for some time. */
#include <stdio.h>
#include <string.h>

#include "mapper/base/clock.h"
#include "mapper/cli/leases/admin.h"
#include "mapper/cli/leases/usage.h"

/* To read 90 as seconds, or 6m as minutes, where days or months were meant would free them all. */
static bool take_age(const char *text, time_t *age)
{
    return clock_parse_span(text, age) && strchr("shdw", text[strlen(text) - 1]) != NULL;
}

static bool keep_pool(const struct admin *admin, struct leases *leases)
{
    const char *pool = admin->call->options[OPTION_POOL];
    struct task *task = admin->task;
    struct usages usages;

    if (pool == NULL)
        return true;
    if (!usages_count(task, admin->config, leases, &usages))
        return false;
    if (!usages.guessed)
        return usages_keep(task, &usages, leases, pool);
    cli_warnings(task);
    return deny(task, REASON_SITE_ERROR,
                "only the rules can tell which accounts are in the pool %s; mend them first", pool);
}

static int run(const struct invocation *call)
{
    const char *older_than = call->options[OPTION_OLDER_THAN];
    const time_t now = time(NULL);
    struct leases leases = {0};
    struct admin admin;
    size_t outcomes[STORE_DENIED + 1] = {0};
    time_t age = 0;

    if (older_than == NULL)
        return cli_usage_error(call, "--older-than is missing");
    if (!take_age(older_than, &age))
        return cli_usage_error(call, "--older-than %s: write a number and s, h, d or w, as in 90d",
                               older_than);
    if (!admin_open(&admin, call) || !admin_begin_release(&admin, NULL) ||
        !admin_list(admin.store, &leases) || !keep_pool(&admin, &leases))
        return cli_fail(call->task);

    for (size_t i = 0; i < leases.count && !call->task->starved; i++)
        if (leases.items[i].name != NULL && now - leases.items[i].last_use >= age)
            outcomes[admin_release(&admin, &leases.items[i])]++;

    const size_t old = outcomes[STORE_DONE] + outcomes[STORE_AGAIN] + outcomes[STORE_DENIED];
    printf("%zu of %zu %s unused for %s %s\n", outcomes[STORE_DONE], old,
           old == 1 ? "lease" : "leases", older_than,
           admin.release.dry_run ? "would be released" : "released");
    return admin_finish(&admin, outcomes[STORE_DENIED] > 0 ? EXIT_DENIED : EXIT_CLEAN);
}

const struct verb verb_expire = {
    .name = "expire",
    .usage = "--older-than AGE [--pool POOL] [--dry-run] [--force]",
    .summary = "free the pool accounts that have long been unused",
    .options = TAKES(OLDER_THAN) | TAKES(POOL) | TAKES(DRY_RUN) | TAKES(FORCE),
    .run = run,
};
