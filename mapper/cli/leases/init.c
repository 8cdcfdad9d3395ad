/* voms-map init: gives the store of leases its accounts. */
#include "mapper/cli/leases/init.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "mapper/account/clash_survey.h"
#include "mapper/account/home.h"
#include "mapper/base/sitefile.h"
#include "mapper/cli/leases/admin.h"
#include "mapper/lease/mount.h"
#include "mapper/nss/pools.h"

struct init {
    struct task *task;
    struct strings accounts;
    struct strings first_accounts; /* of each pool */
    bool faults;
};

static void print_fault(void *context, const struct pools_fault *fault)
{
    struct init *init = context;
    const char *line = fault->line > 0 ? task_printf(init->task, ":%zu", fault->line) : "";

    if (fault->served) {
        task_warn(init->task, "%s%s: %s", POOLS_PATH, line, fault->cause);
        return;
    }
    init->faults = true;
    (void)admin_complain(
        task_printf(init->task, "%s%s is skipped: %s", POOLS_PATH, line, fault->cause));
}

/* False if the file as a whole cannot be used, which has then been said. */
static bool add_defined(struct init *init)
{
    struct task *task = init->task;
    struct pools pools;
    const int error = pools_read(POOLS_PATH, &pools, &(struct pools_listener){print_fault, init});
    struct clashes clashes = {0};

    clashes_survey(task, &pools, &clashes);
    for (size_t i = 0; i < pools.count; i++) {
        const struct clash *clash = clashes_find(&clashes, &pools.items[i]);

        if (clash != NULL) {
            init->faults = true;
            (void)admin_complain(task_printf(task, "%s:%zu is refused: %s", POOLS_PATH,
                                             pools.items[i].line, clash->text));
            continue;
        }
        for (uint32_t number = 1; number <= pools.items[i].size; number++) {
            char *name = task_alloc(task, POOL_NAME_SIZE);

            if (name == NULL)
                break;
            pool_account(&pools.items[i], number, name);
            strings_add(task, &init->accounts, name);
            if (number == 1)
                strings_add(task, &init->first_accounts, name);
        }
    }
    pools_free(&pools);
    return error == 0 || error == ENOENT;
}

/* Pools from other NSS sources are known by their gridmapdir files alone. */
static bool add_files(struct init *init, const char *path, size_t *held)
{
    struct task *task = init->task;
    struct leases files = {0};
    bool missing = false;

    if (!sitedir_check(task, path, &missing))
        return false;
    if (missing)
        return true;

    struct store *gridmapdir = gridmapdir_open(task, path);
    if (gridmapdir == NULL || !admin_list(gridmapdir, &files))
        return false;
    for (size_t i = 0; i < files.count; i++) {
        if (files.items[i].account != NULL)
            strings_add(task, &init->accounts, files.items[i].account);
        *held += files.items[i].name != NULL;
    }
    return true;
}

/* Makes no parent folder: if that is missing too, the path is more likely wrong or unmounted. */
static bool make_gridmapdir(struct task *task, const char *path)
{
    if (!require_mounted(task, path))
        return false;
    /* voms-keys must be able to read the folder and its files, whatever the admin's umask. */
    (void)umask(S_IWGRP | S_IWOTH);
    if (mkdir(path, 0755) == 0 || errno == EEXIST)
        return true;
    return deny(task, REASON_SITE_ERROR, "cannot make %s: %s; is the folder above it there?", path,
                task_strerror(task, errno));
}

/*
 * A pool's first account is the first to be leased, so it tells whether NSS serves the pool, and
 * whether a store that looks new has lost its leases.
 */
static void warn_about(struct task *task, const char *account, const char *new_store)
{
    const struct passwd *user = NULL;

    if (user_by_name(task, account, &user) && user == NULL)
        task_warn(task, "this host has no user %s; add voms to passwd and group in nsswitch.conf",
                  account);
    else if (user != NULL && new_store != NULL && !home_require_empty(task, user, false))
        task_warn(task,
                  "%s was empty, yet %s is not; if its account was leased before, restore or "
                  "mount the leases now, or a stranger will get it",
                  new_store, user->pw_dir);
    task_forgive(task);
}

static int by_name(const void *left, const void *right)
{
    return account_order(*(const char *const *)left, *(const char *const *)right);
}

/* Lists the store as it would be after init, and counts the accounts that would be new. */
static bool foresee(const struct init *init, const struct lease_policy *policy, const char **label,
                    struct leases *all, size_t *added)
{
    struct task *task = init->task;
    const struct strings *accounts = &init->accounts;
    bool missing = false;

    *label = policy->gridmapdir;
    if (policy->store == NULL && (!require_mounted(task, policy->gridmapdir) ||
                                  !sitedir_check(task, policy->gridmapdir, &missing)))
        return false;
    if (!missing) {
        struct store *store = store_open(task, policy, false);

        if (store == NULL || (!admin_list(store, all) && !admin_store_is_unmade(store)))
            return false;
        task_forgive(task);
        *label = store->label;
    }
    if (accounts->count > 1)
        qsort(accounts->items, accounts->count, sizeof *accounts->items, by_name);

    const size_t known = all->count;
    for (size_t i = 0, next = 0; i < accounts->count; i++) {
        const char *account = accounts->items[i];
        int order = 1;

        while (next < known && all->items[next].account != NULL &&
               (order = account_order(all->items[next].account, account)) < 0)
            next++;
        if (order != 0 && (i == 0 || account_order(accounts->items[i - 1], account) != 0))
            leases_add(task, all, (struct lease){.account = account});
    }
    *added = all->count - known;
    return !task->starved;
}

static bool fill(const struct init *init, const struct lease_policy *policy, const char **label,
                 struct leases *all, size_t *added)
{
    if (policy->store == NULL && !make_gridmapdir(init->task, policy->gridmapdir))
        return false;

    struct store *store = store_open(init->task, policy, false);
    if (store == NULL)
        return false;
    *label = store->label;
    return store->methods->init(store, &init->accounts, added) && admin_list(store, all);
}

int init_store(struct task *task, const struct config *config, bool dry_run)
{
    const struct lease_policy *policy = &config->lease;
    struct init init = {.task = task};
    struct leases all = {0};
    const char *label = NULL;
    size_t held_in_files = 0;
    size_t held = 0;
    size_t added = 0;

    if (!add_defined(&init))
        return EXIT_DENIED;
    if ((policy->store != NULL && !add_files(&init, policy->gridmapdir, &held_in_files)) ||
        task->starved || !(dry_run ? foresee : fill)(&init, policy, &label, &all, &added))
        return cli_fail(task);
    printf("%s %zu %s to %s\n", dry_run ? "would add" : "added", added,
           added == 1 ? "account" : "accounts", label);

    for (size_t i = 0; i < all.count; i++)
        held += all.items[i].name != NULL;
    if (all.count == 0 && !init.faults)
        task_warn(task, "there are no pool accounts; define a pool in %s", POOLS_PATH);
    if (held == 0 && held_in_files > 0)
        task_warn(task, "%s has leases; run voms-map migrate --from gridmapdir before any login",
                  policy->gridmapdir);
    for (size_t i = 0; i < init.first_accounts.count; i++)
        warn_about(task, init.first_accounts.items[i], added == all.count ? label : NULL);
    return admin_finish(&(struct admin){.task = task}, init.faults ? EXIT_DENIED : EXIT_CLEAN);
}

static int run(const struct invocation *call)
{
    const struct config *config = config_load(call->task, call->options[OPTION_CONFIG]);

    return config != NULL ? init_store(call->task, config, call->options[OPTION_DRY_RUN] != NULL)
                          : cli_fail(call->task);
}

const struct verb verb_init = {
    .name = "init",
    .usage = "[--dry-run]",
    .summary = "make the store of leases and its accounts",
    .options = TAKES(DRY_RUN),
    .run = run,
};
