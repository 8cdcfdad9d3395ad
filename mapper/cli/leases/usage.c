#include "mapper/cli/leases/usage.h"

#include <errno.h>
#include <string.h>

#include "mapper/base/accounts.h"
#include "mapper/base/text.h"

TASK_OWNER(own_pools, struct pools, pools_free)

/* A store knows accounts alone, and only the site's files can tell that na62001 is in na62. */
static size_t pool_length(const struct usages *usages, const char *account)
{
    uint32_t number = 0;
    const struct pool *defined = pools_find_name(usages->defined, account, &number);
    size_t length = account_stem_length(account);

    if (defined != NULL)
        return strlen(defined->name);
    for (size_t i = 0; i < usages->named.count; i++)
        if (account_in_pool(account, usages->named.items[i]) &&
            strlen(usages->named.items[i]) > length)
            length = strlen(usages->named.items[i]);
    return length;
}

struct usage *usage_of(const struct usages *usages, const char *account)
{
    if (account == NULL)
        return NULL;

    const size_t length = pool_length(usages, account);
    /* From the end, since accounts come in order. */
    for (size_t i = usages->count; i-- > 0;)
        if (strlen(usages->items[i].pool) == length && starts_with(account, usages->items[i].pool))
            return &usages->items[i];
    return NULL;
}

static struct usage *add_pool(struct task *task, struct usages *usages, const char *account)
{
    struct usage *items = task_grow(task, usages->items, usages->count, sizeof *items);

    if (items == NULL)
        return NULL;
    usages->items = items;
    items[usages->count] =
        (struct usage){.pool = task_strndup(task, account, pool_length(usages, account))};
    return &items[usages->count++];
}

bool usages_count(struct task *task, const struct config *config, const struct leases *leases,
                  struct usages *usages)
{
    const char *previous = "";

    *usages = (struct usages){.defined = own_pools(task, task_alloc(task, sizeof(struct pools)))};
    if (usages->defined == NULL || pools_read(POOLS_PATH, usages->defined, NULL) == ENOMEM)
        return starve(task);
    usages->guessed = !rules_list_pools(task, &config->rules, &usages->named);
    if (usages->guessed) {
        task_warn(task, "%s", task->detail);
        task_forgive(task);
    }
    for (size_t i = 0; i < leases->count; i++) {
        const struct lease *lease = &leases->items[i];

        if (lease->account == NULL || strcmp(lease->account, previous) == 0)
            continue;
        previous = lease->account;

        struct usage *usage = usage_of(usages, lease->account);
        if (usage == NULL && (usage = add_pool(task, usages, lease->account)) == NULL)
            return false;
        usage->size++;
        usage->used += lease->name != NULL;
    }
    return !task->starved;
}

bool usages_keep(struct task *task, struct usages *usages, struct leases *leases, const char *pool)
{
    struct usage *wanted = NULL;
    struct strings names = {0};
    size_t kept = 0;

    pool += *pool == '.'; /* as a rule writes it */
    for (size_t i = 0; i < usages->count; i++) {
        strings_add(task, &names, usages->items[i].pool);
        if (strcmp(usages->items[i].pool, pool) == 0)
            wanted = &usages->items[i];
    }
    if (wanted == NULL)
        return deny(task, REASON_SITE_ERROR, "there is no pool %s; the store has %s", pool,
                    names.count > 0 ? strings_join(task, &names, ", ") : "none");
    for (size_t i = 0; i < leases->count; i++)
        if (usage_of(usages, leases->items[i].account) == wanted)
            leases->items[kept++] = leases->items[i];
    leases->count = kept;
    usages->items = wanted;
    usages->count = 1;
    return true;
}
