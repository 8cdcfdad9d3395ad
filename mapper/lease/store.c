#include "mapper/lease/store.h"

#include <string.h>

#include "mapper/base/accounts.h"

void leases_add(struct task *task, struct leases *leases, struct lease lease)
{
    struct lease *items = task_grow(task, leases->items, leases->count, sizeof *items);

    if (items == NULL)
        return;
    items[leases->count++] = lease;
    leases->items = items;
}

void occupancies_add(struct task *task, struct occupancies *occupancies, struct occupancy occupancy)
{
    struct occupancy *items =
        task_grow(task, occupancies->items, occupancies->count, sizeof *items);

    if (items == NULL)
        return;
    items[occupancies->count++] = occupancy;
    occupancies->items = items;
}

void transfer_advance(struct transfer *transfer, size_t count)
{
    transfer->done += count;
    transfer->progress(transfer->done,
                       transfer->dropped.count + transfer->added.count + transfer->used.count);
}

/* An unfit account's denial stays in the task. If no fit account follows, it is the answer. */
enum store_result store_offer(struct store *store, const struct store_claim *claim,
                              const char *account)
{
    const struct lease_request *request = claim->request;
    struct task *task = store->task;
    const enum fitness fitness = request->vet(task, account, request->context);

    if (fitness != ACCOUNT_FIT || task->starved)
        return fitness == ACCOUNT_UNFIT && !task->starved ? STORE_AGAIN : STORE_DENIED;
    if (request->wanted != NULL && strcmp(request->wanted, account) != 0) {
        task_deny(task, REASON_WRONG_ACCOUNT, "this credential holds no lease on %s",
                  request->wanted);
        return STORE_DENIED;
    }
    if (task->reason != REASON_NONE)
        task_warn(task, "a free pool account was passed over: %s", task->detail);
    task_forgive(task);
    return task->starved ? STORE_DENIED : STORE_DONE;
}

enum store_result store_deny_full(struct store *store, const struct store_claim *claim)
{
    struct task *task = store->task;

    if (claim->size == 0)
        task_deny(
            task, REASON_SITE_ERROR,
            "%s has no account of the pool %s; check that it is mounted, or run voms-map init",
            store->label, claim->request->pool);
    else if (task->reason == REASON_NONE)
        task_deny(task, REASON_POOL_FULL,
                  "all %zu accounts of the pool %s are leased; the site's admins can add accounts "
                  "or run voms-map expire",
                  claim->size, claim->request->pool);
    return STORE_DENIED;
}

enum store_result store_deny_retired(struct store *store)
{
    task_deny(store->task, REASON_SITE_ERROR,
              "voms-map migrate has retired %s, so it gives and frees no lease; set this host's "
              "lease_store to the store that the leases moved to",
              store->label);
    return STORE_DENIED;
}

int account_order(const char *left, const char *right)
{
    const size_t left_stem = account_stem_length(left);
    const size_t right_stem = account_stem_length(right);
    const int order = strncmp(left, right, left_stem < right_stem ? left_stem : right_stem);

    if (order != 0)
        return order;
    if (left_stem != right_stem)
        return left_stem < right_stem ? -1 : 1;
    if (strlen(left) != strlen(right))
        return strlen(left) < strlen(right) ? -1 : 1;
    return strcmp(left, right);
}
