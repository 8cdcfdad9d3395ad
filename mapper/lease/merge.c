/*
 * The target ends up with the leases of both stores, except obsolete ones. A lease is obsolete if a
 * retired store still shows it, and the other store has released it since.
 */
#include "mapper/lease/merge.h"

#include <stdlib.h>
#include <string.h>

struct holdings {
    const struct merge_side *side;
    struct leases held, ended; /* by_account() */
};

struct claimant {
    const struct lease *lease;
    const char *store;
};

struct claimants {
    struct claimant *items;
    size_t count;
};

static int by_account(const void *left, const void *right)
{
    const struct lease *first = left;
    const struct lease *second = right;
    const int order = strcmp(first->account, second->account);

    return order != 0 ? order : strcmp(first->name, second->name);
}

static void sort_leases(struct leases *leases)
{
    if (leases->count > 1)
        qsort(leases->items, leases->count, sizeof *leases->items, by_account);
}

static const struct lease *look_up(const struct leases *leases, const struct lease *lease)
{
    return leases->count > 0
               ? bsearch(lease, leases->items, leases->count, sizeof *lease, by_account)
               : NULL;
}

/* Why the lease could not serve its holder in the other store, or NULL. */
static const char *fault_of(const struct lease *lease)
{
    if (lease->account == NULL)
        return "is linked to no account";
    if (lease->name[0] != '%' || strpbrk(lease->name, "/\n") != NULL)
        return "is not named like a lease";
    return strstr(lease->name, "%%") != NULL ? "has lost the whole of its hashed name" : NULL;
}

/* `accounts` may be NULL. */
static bool read_holdings(struct holdings *holdings, struct strings *accounts, struct merge *merge)
{
    struct store *store = holdings->side->store;
    struct task *task = store->task;
    struct leases all = {0};

    if (!store->methods->list(store, &all) || !store->methods->list_ended(store, &holdings->ended))
        return false;
    for (size_t i = 0; i < all.count; i++) {
        const struct lease *lease = &all.items[i];
        const char *fault = lease->name != NULL ? fault_of(lease) : NULL;

        if (accounts != NULL && lease->account != NULL)
            strings_add(task, accounts, lease->account);
        if (fault != NULL)
            strings_add(task, &merge->conflicts,
                        task_printf(task, "%s in %s %s", lease->name, store->label, fault));
        else if (lease->name != NULL)
            leases_add(task, &holdings->held, *lease);
    }
    sort_leases(&holdings->held);
    sort_leases(&holdings->ended);
    return true;
}

/* For a lease that the other store lacks. */
static bool is_obsolete(const struct lease *lease, const struct holdings *own,
                        const struct holdings *other)
{
    /*
     * The gridmapdir was given this lease, and so must have released it. But a gridmapdir with no
     * lease at all is more likely new, or has been lost.
     */
    if (own->side->state == STORE_LEFT)
        return other->held.count > 0;
    if (own->side->state == STORE_ACTIVE || other->side->state == STORE_LEFT)
        return false;

    /* A later use, on a node that was not switched, means that it still has a holder. */
    const struct lease *ended = look_up(&other->ended, lease);
    return ended != NULL && ended->last_use >= lease->last_use;
}

static void keep(struct claimants *kept, const struct lease *lease, const struct store *store)
{
    struct claimant *items = task_grow(store->task, kept->items, kept->count, sizeof *items);

    if (items == NULL)
        return;
    items[kept->count++] = (struct claimant){lease, store->label};
    kept->items = items;
}

static int same_account(const void *left, const void *right)
{
    return strcmp(((const struct claimant *)left)->lease->account,
                  ((const struct claimant *)right)->lease->account);
}

static int same_name(const void *left, const void *right)
{
    return strcmp(((const struct claimant *)left)->lease->name,
                  ((const struct claimant *)right)->lease->name);
}

static void find_clashes(struct task *task, const struct claimants *kept,
                         int (*order)(const void *, const void *), struct strings *conflicts)
{
    if (kept->count > 1)
        qsort(kept->items, kept->count, sizeof *kept->items, order);
    for (size_t i = 1; i < kept->count; i++) {
        const struct claimant *one = &kept->items[i - 1];
        const struct claimant *other = &kept->items[i];

        if (order(one, other) == 0)
            strings_add(task, conflicts,
                        task_printf(task, "%s holds %s in %s, but %s holds %s in %s",
                                    one->lease->name, one->lease->account, one->store,
                                    other->lease->name, other->lease->account, other->store));
    }
}

bool merge_plan(const struct merge_side *source, const struct merge_side *target,
                struct merge *merge)
{
    struct task *task = source->store->task;
    struct holdings from = {.side = source};
    struct holdings to = {.side = target};
    struct claimants kept = {0};

    *merge = (struct merge){0};
    if (!read_holdings(&from, &merge->accounts, merge) || !read_holdings(&to, NULL, merge))
        return false;
    for (size_t i = 0; i < to.held.count; i++) {
        const struct lease *lease = &to.held.items[i];

        if (look_up(&from.held, lease) == NULL && is_obsolete(lease, &to, &from))
            leases_add(task, &merge->transfer.dropped, *lease);
        else
            keep(&kept, lease, target->store);
    }
    for (size_t i = 0; i < from.held.count; i++) {
        const struct lease *lease = &from.held.items[i];
        const struct lease *twin = look_up(&to.held, lease);

        if (twin != NULL) {
            merge->same++;
            if (twin->last_use < lease->last_use)
                leases_add(task, &merge->transfer.used, *lease);
        } else if (is_obsolete(lease, &from, &to)) {
            merge->obsolete++;
        } else {
            leases_add(task, &merge->transfer.added, *lease);
            keep(&kept, lease, source->store);
        }
    }
    find_clashes(task, &kept, same_account, &merge->conflicts);
    find_clashes(task, &kept, same_name, &merge->conflicts);
    return !task->starved;
}
