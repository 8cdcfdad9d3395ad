/* The store of leases: whether it works, the pools' accounts, and how full the pools are. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/accounts.h"
#include "mapper/cli/lint/lint.h"
#include "mapper/lease/mount.h"

enum {
    NEARLY_FULL = 90 /* per cent */
};

/* Many of one kind make one finding. */
struct tally {
    size_t count;
    const char *first;
};

static void tally(struct tally *tally, const char *name)
{
    if (tally->count++ == 0)
        tally->first = name;
}

static const char *tallied(struct task *task, struct tally tally)
{
    return tally.count == 1 ? tally.first
                            : task_printf(task, "%s and %zu more", tally.first, tally.count - 1);
}

static void check_pool(struct lint *lint, const struct store *store, struct named_pool *pool,
                       const struct leases *leases)
{
    struct task *task = lint->task;
    struct tally unknown = {0}, privileged = {0};
    size_t size = 0, used = 0;

    for (const struct lease *lease = leases->items; lease < leases->items + leases->count;
         lease++) {
        struct task scratch = {0};
        const struct passwd *user = NULL;

        if (!account_in_pool(lease->account, pool->name))
            continue;
        size++;
        used += lease->name != NULL;
        if (user_by_name(&scratch, lease->account, &user) && user == NULL)
            tally(&unknown, lease->account);
        if (user != NULL && (user->pw_uid == 0 || user->pw_gid == 0))
            tally(&privileged, lease->account);
        else if (user != NULL)
            strings_add(task, &pool->accounts, lease->account);
        lint_finish(lint, &scratch, "account-lookup", store->label);
    }
    pool->leased = used;
    if (size == 0 && lint_has(lint, "pool-needs-init"))
        return;
    if (size == 0)
        lint_report(lint, LINT_ERROR, "pool-empty", pool->rule.file,
                    "%s:%zu: the pool %s has no accounts in %s; correct its name, or define it in "
                    "pam_voms.pools and run voms-map init",
                    pool->rule.file, pool->rule.line, pool->name, store->label);
    else if (100 * used >= NEARLY_FULL * size)
        lint_report(lint, used == size ? LINT_ERROR : LINT_WARNING,
                    used == size ? "pool-full" : "pool-nearly-full", store->label,
                    "%s: the pool %s is %s, with %zu of %zu accounts leased; add accounts, or run "
                    "voms-map expire",
                    store->label, pool->name, used == size ? "full" : "nearly full", used, size);
    if (unknown.count > 0 && !lint_has(lint, "nsswitch") && !lint_has(lint, "pools-file") &&
        !lint_same_cause(lint, tallied(task, unknown), "unknown accounts"))
        lint_report(lint, LINT_ERROR, "pool-unknown-accounts", store->label,
                    "%s holds accounts that this host does not know (%s); create them, or remove "
                    "them there",
                    store->label, tallied(task, unknown));
    if (privileged.count > 0)
        lint_report(lint, LINT_ERROR, "account-privileged", store->label,
                    "%s holds accounts with uid or gid 0 (%s); give them other ids", store->label,
                    tallied(task, privileged));
}

static int by_account(const void *name, const void *lease)
{
    return account_order(name, ((const struct lease *)lease)->account);
}

static void check_defined_accounts(struct lint *lint, const struct store *store,
                                   const struct leases *leases)
{
    struct tally missing = {0};

    for (size_t i = 0; i < lint->defined_accounts.count; i++) {
        const char *name = lint->defined_accounts.items[i];

        if (bsearch(name, leases->items, leases->count, sizeof *leases->items, by_account) == NULL)
            tally(&missing, name);
    }
    if (missing.count > 0)
        lint_report(lint, LINT_ERROR, "pool-needs-init", store->label,
                    "%s lacks accounts that pam_voms.pools defines (%s); run voms-map init",
                    store->label, tallied(lint->task, missing));
}

/* Reports the leases that have no account, and gives the rest. */
static struct leases without_orphans(struct lint *lint, const struct store *store,
                                     const struct leases *leases)
{
    struct task *task = lint->task;
    struct leases kept = {task_alloc(task, leases->count * sizeof *kept.items), 0};

    for (size_t i = 0; kept.items != NULL && i < leases->count; i++) {
        const struct lease *lease = &leases->items[i];

        if (lease->account != NULL)
            kept.items[kept.count++] = *lease;
        else if (!lint_same_cause(lint, lease_name_read(task, lease->name).dn, "orphan"))
            lint_report(
                lint, LINT_ERROR, "lease-orphan", store->label,
                "%s: the lease %s of \"%s\" has lost its account; link the account's file to "
                "it again with ln, or remove it",
                store->label, lease_file_name(task, lease->name),
                lease_name_read(task, lease->name).dn);
    }
    return kept;
}

static void check_gridmapdir(struct lint *lint, struct store *store)
{
    const char *path = lint->config->lease.gridmapdir;
    enum store_state state = STORE_ACTIVE;

    if (geteuid() == 0 && access(path, W_OK) != 0)
        lint_report(lint, LINT_ERROR, "store-read-only", path,
                    "root cannot write to %s (%s), so no lease or session can be recorded; mount "
                    "it writable, and with no_root_squash on NFS",
                    path, task_strerror(lint->task, errno));
    else if (disk_is_full(path))
        lint_report(lint, LINT_ERROR, "store-read-only", path,
                    "the disk of %s is full, so no new user may get an account; make room", path);
    if (store->methods->get_state(store, &state) && state != STORE_ACTIVE)
        (void)store_deny_retired(store);
    lint_drain(lint, lint->task, "store-retired", path);
}

void lint_leases(struct lint *lint)
{
    const struct lease_policy *policy = &lint->config->lease;
    const bool in_folder = policy->store == NULL;
    struct stat status;

    /* A site with fixed accounts alone needs no store. */
    if (lint->pool_count == 0 && in_folder && stat(policy->gridmapdir, &status) != 0)
        return;
    if (in_folder && !require_shared_locks(lint->task, policy->gridmapdir))
        lint_drain(lint, lint->task, "nfs-locks", policy->gridmapdir);
    struct store *store = store_open(lint->task, policy, false);
    if (store == NULL || !store->methods->list(store, &lint->leases)) {
        lint->leases = (struct leases){0};
        lint_drain(lint, lint->task, "store", in_folder ? policy->gridmapdir : lint->config->path);
        return;
    }
    lint->store_label = store->label;
    if (in_folder && lint->pool_count > 0)
        check_gridmapdir(lint, store);
    const struct leases leases = without_orphans(lint, store, &lint->leases);
    if (leases.items == NULL)
        return;
    check_defined_accounts(lint, store, &leases);
    for (size_t i = 0; i < lint->pool_count; i++)
        check_pool(lint, store, &lint->pools[i], &leases);
}
