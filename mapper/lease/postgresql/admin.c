/* Listing and adding accounts. */
#include <stdlib.h>

#include "mapper/lease/postgresql/bulk.h"
#include "mapper/lease/postgresql/methods.h"
#include "mapper/lease/postgresql/schema.h"

static int lease_order(const void *left, const void *right)
{
    return account_order(((const struct lease *)left)->account,
                         ((const struct lease *)right)->account);
}

bool database_list(struct store *store, struct leases *leases)
{
    if (!bulk_list(store, "SELECT account, name, seconds(last_use) FROM accounts", leases))
        return false;
    if (leases->count > 1)
        qsort(leases->items, leases->count, sizeof *leases->items, lease_order);
    return true;
}

static bool add_accounts(struct channel *channel, const struct strings *accounts, size_t *added)
{
    if (channel_query(channel, "SELECT pg_advisory_xact_lock(" LOCK_CLASS ")", NULL) == NULL)
        return false;
    for (size_t start = 0; start < accounts->count; start += BATCH) {
        struct text batch = {.task = channel->task};

        for (size_t i = start; i < accounts->count && i < start + BATCH; i++)
            array_add(&batch, accounts->items[i]);

        const struct rows *rows =
            channel_query(channel,
                          "INSERT INTO accounts (account) SELECT unnest($1::text[])"
                          " ON CONFLICT (account) DO NOTHING RETURNING 1",
                          VALUES(array_value(&batch)));
        if (rows == NULL)
            return false;
        *added += rows->count;
    }
    return channel_query(channel,
                         "DELETE FROM sizes; INSERT INTO sizes SELECT stem, count(*) FROM accounts"
                         " WHERE stem <> account GROUP BY stem; ANALYZE accounts, sizes, store",
                         NULL) != NULL;
}

bool database_init(struct store *store, const struct strings *accounts, size_t *added)
{
    struct channel *channel = database_call(store, CALL_OTHER);

    /* Two transactions, since logins wait for one that extends the schema. */
    *added = 0;
    return bulk_begin(channel) && channel_end(channel, schema_make(store)) && bulk_begin(channel) &&
           channel_end(channel, add_accounts(channel, accounts, added));
}
