#include "mapper/lease/lease.h"

#include <string.h>

#include "mapper/base/accounts.h"
#include "mapper/lease/backoff.h"
#include "mapper/lease/store.h"

static enum store_result use_held(struct store *store, const struct lease_request *request,
                                  const char *name, const char *account)
{
    struct task *task = store->task;

    if (request->wanted != NULL && strcmp(request->wanted, account) != 0) {
        task_deny(task, REASON_WRONG_ACCOUNT, "this credential maps to %s, not to %s", account,
                  request->wanted);
        return STORE_DENIED;
    }
    if (request->vet(task, account, request->context) != ACCOUNT_FIT || task->starved)
        return STORE_DENIED;
    return request->mode == LEASE_TAKE ? store->methods->touch(store, name, account) : STORE_DONE;
}

static enum store_result take_new(struct store *store, struct store_claim *claim)
{
    const char *pool = claim->request->pool;

    if (claim->request->mode == LEASE_HELD) {
        task_deny(store->task, REASON_WRONG_ACCOUNT,
                  "this credential holds no account of the pool %s yet", pool);
        return STORE_DENIED;
    }

    const enum store_result result = store->methods->claim(store, claim);
    if (result == STORE_DONE && pool_over_90_percent(claim->used, claim->size))
        task_warn(store->task,
                  "the pool %s is over 90%% full (%zu of %zu); add accounts or run voms-map expire",
                  pool, claim->used, claim->size);
    return result;
}

/*
 * LCMAPS's options and Argus each put the groups in an order of their own. If several leases of the
 * pool have the user's groups, this gives the one used last.
 */
static bool find_reordered(struct store *store, const char *pool, const struct lease_names *names,
                           struct lease *found)
{
    struct leases own = {0};

    for (size_t i = 0; i < names->stems.count; i++)
        if (!store->methods->find_by_stem(store, names->stems.items[i], &own))
            return false;
    for (size_t i = 0; i < own.count; i++) {
        const struct lease *lease = &own.items[i];

        if (account_in_pool(lease->account, pool) &&
            (found->name == NULL || lease->last_use > found->last_use) &&
            lease_names_share_groups(store->task, lease->name, names->first))
            *found = *lease;
    }
    return !store->task->starved;
}

static enum store_result attempt(struct store *store, const struct lease_request *request,
                                 const struct lease_names *names, struct lease_grant *grant)
{
    struct store_claim claim = {.request = request, .names = names, .name = names->first};
    const char **accounts = task_alloc(store->task, names->all.count * sizeof *accounts);

    if (accounts == NULL || !store->methods->find(store, &names->all, request->pool, accounts))
        return STORE_DENIED;
    for (size_t i = 0; i < names->all.count; i++) {
        const char *name = names->all.items[i];
        const char *account = accounts[i];

        if (account != NULL && account_in_pool(account, request->pool)) {
            *grant = (struct lease_grant){account, name, false};
            return use_held(store, request, name, account);
        }
        if (account != NULL && name == names->second) {
            task_deny(store->task, REASON_SITE_ERROR,
                      "the lease %s in %s is on %s, of another pool; run voms-map release", name,
                      store->label, account);
            return STORE_DENIED;
        }
        if (account != NULL)
            claim.name = names->second;
    }

    struct lease other = {0};
    if (!find_reordered(store, request->pool, names, &other))
        return STORE_DENIED;
    if (other.name != NULL) {
        *grant = (struct lease_grant){other.account, other.name, false};
        return use_held(store, request, other.name, other.account);
    }

    grant->is_new = true;

    const enum store_result result = take_new(store, &claim);
    *grant = (struct lease_grant){claim.account, claim.name, true};
    return result;
}

bool lease_acquire(struct task *task, const struct lease_policy *policy,
                   const struct lease_request *request, struct lease_grant *grant)
{
    struct backoff backoff = {0};
    struct lease_names names;

    if (!lease_names_make(task, policy->form, request, &names))
        return false;

    struct store *store = store_open(task, policy, request->mode == LEASE_HELD);
    if (store == NULL)
        return false;
    enum store_result result = STORE_AGAIN;
    do {
        task_forgive(task);
        result = attempt(store, request, &names, grant);
    } while (result == STORE_AGAIN && !task->starved && backoff_wait(&backoff));
    /* The task outlives the decision, and sshd's unprivileged child inherits what it holds. */
    store->methods->close(store);
    if (result != STORE_AGAIN)
        return result == STORE_DONE;
    return deny(task, REASON_SITE_ERROR, "the accounts of the pool %s in %s " STAYED_LOCKED,
                request->pool, store->label);
}
