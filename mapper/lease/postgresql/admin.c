/* Listing, releasing and adding accounts. */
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
    if (!bulk_list(store, "SELECT account, name, seconds(last_use) FROM accounts", NULL, leases))
        return false;
    if (leases->count > 1)
        qsort(leases->items, leases->count, sizeof *leases->items, lease_order);
    return true;
}

bool database_find_by_stem(struct store *store, const char *stem, struct leases *leases)
{
    return bulk_list(
        store, "SELECT account, name, seconds(last_use) FROM accounts WHERE starts_with(name, $1)",
        VALUES(stem), leases);
}

enum store_result database_release(struct store *store, const struct lease *lease,
                                   bool (*prepare)(struct task *task, const struct lease *lease,
                                                   void *context),
                                   void *context)
{
    struct session *session = schema_check(store);

    if (session == NULL || !bulk_begin(session))
        return STORE_DENIED;

    /* The row stays locked, and the holder's logins wait, until `prepare` is done. */
    const struct rows *held =
        session_query(session,
                      "SELECT (SELECT state = 'active' FROM store) FROM accounts"
                      " WHERE account = $1 AND name = $2 AND seconds(last_use) = $3 FOR UPDATE",
                      VALUES(lease->account, lease->name,
                             task_printf(store->task, "%lld", (long long)lease->last_use)));
    if (held != NULL && (held->count == 0 || !rows_true(held, 0, 0))) {
        session_rollback(session);
        return held->count == 0 ? STORE_AGAIN : store_deny_retired(store);
    }
    const bool freed =
        held != NULL && prepare(store->task, lease, context) &&
        session_query(
            session,
            "UPDATE accounts SET name = NULL, leased = NULL, last_use = NULL WHERE account = $1",
            VALUES(lease->account)) != NULL;
    return bulk_end(session, freed) ? STORE_DONE : STORE_DENIED;
}

static bool add_accounts(struct session *session, const struct strings *accounts, size_t *added)
{
    for (size_t start = 0; start < accounts->count; start += BATCH) {
        struct text batch = {.task = session->task};

        for (size_t i = start; i < accounts->count && i < start + BATCH; i++)
            array_add(&batch, accounts->items[i]);

        const struct rows *rows =
            session_query(session,
                          "INSERT INTO accounts (account) SELECT unnest($1::text[])"
                          " ON CONFLICT (account) DO NOTHING RETURNING 1",
                          VALUES(array_value(&batch)));
        if (rows == NULL)
            return false;
        *added += rows->count;
    }
    return session_query(session,
                         "DELETE FROM sizes; INSERT INTO sizes SELECT stem, count(*) FROM accounts"
                         " WHERE stem <> account GROUP BY stem; ANALYZE accounts, sizes, store",
                         NULL) != NULL;
}

bool database_init(struct store *store, const struct strings *accounts, size_t *added)
{
    struct session *session = &database_of(store)->session;

    *added = 0;
    return bulk_begin(session) &&
           bulk_end(session, schema_make(store) && add_accounts(session, accounts, added));
}
