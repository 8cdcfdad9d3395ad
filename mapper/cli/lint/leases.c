/* The store of leases: the pools' accounts, how full the pools are, and the leases' names. */
#include <stdlib.h>
#include <string.h>

#include "mapper/base/accounts.h"
#include "mapper/cli/lint/lint.h"
#include "mapper/lease/store.h"
#include "mapper/rules/groups.h"

enum {
    NEARLY_FULL = 90, /* per cent */
    MAX_TRIALS = 20   /* of the rules on a lease's DN, each of which may read whole files */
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

/* Whether the group mapfile gives a group to the plainest FQAN that leads to the pool. */
static bool pool_has_group(const struct lint *lint, const struct named_pool *pool)
{
    struct task scratch = {0};
    struct identity identity = {.dn.text = ""};
    struct vo_groups groups = {0};

    if (pool->fqan_pattern == NULL)
        return false;
    size_t length = strcspn(pool->fqan_pattern, "*?[");
    if (length > 0 && pool->fqan_pattern[length] != '\0' && pool->fqan_pattern[length - 1] == '/')
        length--;
    const bool has_group =
        fqans_add(&scratch, &identity.fqans, task_strndup(&scratch, pool->fqan_pattern, length)) &&
        groups_map(&scratch, &lint->config->rules, &identity,
                   &(struct match){.fqan = identity.fqans.items, .pool = pool->name}, &groups) &&
        groups.primary.name != NULL;
    task_free(&scratch);
    return has_group;
}

/* Such a user has no group under any form. */
static bool comes_by_dn(const struct lint *lint, const char *dn, const char *pool)
{
    struct task scratch = {0};
    struct identity identity = {0};
    struct match match = {0};
    const bool mapped = dn_from_text(&scratch, dn, &identity.dn) &&
                        rules_map(&scratch, &lint->config->rules, &identity, NULL, &match) &&
                        match.pool != NULL && strcmp(match.pool, pool) == 0;

    task_free(&scratch);
    return mapped;
}

static void check_forms(struct lint *lint, const struct store *store, const struct named_pool *pool,
                        const struct leases *leases)
{
    static const char *const forms[] = {
        [LEASE_DN] = "dn", [LEASE_DN_GROUP] = "dn:group", [LEASE_DN_GROUPS] = "dn:groups"};
    const bool has_groups = lint->config->rules.group_mapfile.path != NULL;
    const enum lease_form wanted = has_groups ? lint->config->lease.form : LEASE_DN;
    size_t trials = wanted != LEASE_DN && pool_has_group(lint, pool) ? MAX_TRIALS : 0;
    struct tally strays[COUNT_OF(forms)] = {{0}};

    for (const struct lease *lease = leases->items; lease < leases->items + leases->count;
         lease++) {
        struct task scratch = {0};

        if (lease->name == NULL || !account_in_pool(lease->account, pool->name))
            continue;
        const struct lease_holder holder = lease_name_read(&scratch, lease->name);
        const enum lease_form form = holder.groups.count == 0   ? LEASE_DN
                                     : holder.groups.count == 1 ? LEASE_DN_GROUP
                                                                : LEASE_DN_GROUPS;
        const bool tried = form == LEASE_DN && trials > 0;

        trials -= tried;
        if (form > wanted || (tried && !comes_by_dn(lint, holder.dn, pool->name)))
            tally(&strays[form], lease->account);
        task_free(&scratch);
    }
    for (size_t form = 0; form < COUNT_OF(forms); form++)
        if (strays[form].count > 0)
            lint_report(
                lint, LINT_WARNING, "lease-form", lint->config->path,
                "%s has leases named in the form %s, such as that of %s, but %s gives the "
                "form %s, so their holders would get new accounts; set lease_name = \"%s\"%s",
                store->label, forms[form], strays[form].first, lint->config->path, forms[wanted],
                forms[form], has_groups ? "" : " and a group_mapfile");
}

static void check_pool(struct lint *lint, const struct store *store, const struct named_pool *pool,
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
        lint_finish(lint, &scratch, "account-lookup", store->label);
    }
    if (size == 0)
        lint_report(lint, LINT_ERROR, "pool-empty", store->label,
                    "%s: the pool %s has no accounts in %s; correct its name, or define it in "
                    "pam_voms.pools and run voms-map init",
                    pool->place, pool->name, store->label);
    else if (100 * used >= NEARLY_FULL * size)
        lint_report(lint, used == size ? LINT_ERROR : LINT_WARNING, "pool-full", store->label,
                    "%s: the pool %s is %s, with %zu of %zu accounts leased; add accounts, or run "
                    "voms-map expire",
                    store->label, pool->name, used == size ? "full" : "nearly full", used, size);
    if (unknown.count > 0)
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
        else
            lint_report(
                lint, LINT_ERROR, "lease-orphan", store->label,
                "%s: the lease %s of \"%s\" has lost its account; link the account's file to "
                "it again with ln, or remove it",
                store->label, lease_file_name(task, lease->name),
                lease_name_read(task, lease->name).dn);
    }
    return kept;
}

void lint_leases(struct lint *lint)
{
    const struct lease_policy *policy = &lint->config->lease;
    struct leases all = {0};
    struct stat status;

    /* A site with fixed accounts alone needs no store. */
    if (lint->pool_count == 0 && policy->store == NULL && stat(policy->gridmapdir, &status) != 0)
        return;
    struct store *store = store_open(lint->task, policy, false);
    if (store == NULL || !store->methods->list(store, &all))
        return;
    const struct leases leases = without_orphans(lint, store, &all);
    if (leases.items == NULL)
        return;
    check_defined_accounts(lint, store, &leases);
    for (size_t i = 0; i < lint->pool_count; i++) {
        check_pool(lint, store, &lint->pools[i], &leases);
        check_forms(lint, store, &lint->pools[i], &leases);
    }
}
