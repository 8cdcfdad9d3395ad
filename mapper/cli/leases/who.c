/* voms-map who: tells who holds an account, or held it at some time. */
#include <stdio.h>
#include <stdlib.h>

#include "mapper/base/accounts.h"
#include "mapper/base/clock.h"
#include "mapper/base/text.h"
#include "mapper/cli/leases/admin.h"
#include "mapper/nss/pools.h"

/* `tenure` is NULL for the present. Plain output is the DN alone, for scripts. */
static void print_holder(const struct admin *admin, const struct lease *lease,
                         const struct tenure *tenure)
{
    struct task *task = admin->task;
    const char *start = tenure != NULL ? clock_format(task, tenure->start) : NULL;
    const char *end = tenure != NULL && tenure->end != 0 ? clock_format(task, tenure->end) : NULL;
    struct json json = {0};

    if (admin->call->options[OPTION_JSON] == NULL) {
        puts(admin_dn(task, lease));
        return;
    }
    json_open(&json, NULL, '{');
    admin_json(&json, task, lease);
    json_string(&json, "start", start);
    json_string(&json, "end", end);
    json_close(&json, '}');
}

static int tell_present(struct admin *admin, const char *account)
{
    struct leases leases = {0};

    if (!admin_find(admin, account, &leases))
        return cli_fail(admin->task);
    if (leases.count == 0)
        return admin_complain(task_printf(admin->task, "%s is free", account));
    for (size_t i = 0; i < leases.count; i++)
        print_holder(admin, &leases.items[i], NULL);
    return EXIT_CLEAN;
}

static int tell_past(struct admin *admin, const char *account, time_t when)
{
    struct task *task = admin->task;
    struct store *store = admin->store;
    struct tenure tenure = {0};

    if (!store->methods->history(store, account, when, &tenure))
        return cli_fail(task);
    if (tenure.lease.name != NULL) {
        print_holder(admin, &tenure.lease, &tenure);
        return EXIT_CLEAN;
    }
    if (tenure.known_since == 0)
        return admin_complain(
            task_printf(task, "%s is not a pool account in %s", account, store->label));
    if (when < tenure.known_since)
        return admin_complain(
            task_printf(task, "the history of %s starts at %s; for earlier times, search the log",
                        account, clock_format(task, tenure.known_since)));
    return admin_complain(
        task_printf(task, "%s was free at %s", account, clock_format(task, when)));
}

/* pam_voms.pools comes first: NSS may not serve it here, or may give a user who clashes. */
static bool name_uid(struct task *task, const char *digits, const char **account)
{
    const unsigned long long uid = strtoull(digits, NULL, 10);
    char *name = task_alloc(task, POOL_NAME_SIZE);
    const struct passwd *user = NULL;
    struct pools pools;
    uint32_t number = 0;

    if (name == NULL)
        return false;
    if (uid >= (uid_t)-1)
        return deny(task, REASON_SITE_ERROR, "%s is too large for a uid", digits);
    (void)pools_read(POOLS_PATH, &pools, NULL);

    const struct pool *pool = pools_find_uid(&pools, (uid_t)uid, &number);
    if (pool != NULL)
        pool_account(pool, number, name);
    pools_free(&pools);
    if (*name == '\0' && !user_by_id(task, (uid_t)uid, &user))
        return false;
    *account = user != NULL ? user->pw_name : name;
    return **account != '\0' ||
           deny(task, REASON_SITE_ERROR,
                "this host has no user with uid %s; give the account's name", digits);
}

static int run(const struct invocation *call)
{
    const char *account = call->operands.items[0];
    struct admin admin;

    if ((ascii_number(account) && !name_uid(call->task, account, &account)) ||
        !admin_open(&admin, call))
        return cli_fail(call->task);
    return admin_finish(&admin, call->at != 0 ? tell_past(&admin, account, call->at)
                                              : tell_present(&admin, account));
}

const struct verb verb_who = {
    .name = "who",
    .usage = "[--json] [--at TIME] {ACCOUNT | UID}",
    .summary = "tell who holds a pool account",
    .options = TAKES(JSON) | TAKES(AT),
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};
