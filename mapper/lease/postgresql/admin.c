/* The methods that voms-map alone uses. They may run over every account, and so are patient. */
#include <stdlib.h>

#include "mapper/lease/postgresql/database.h"

enum {
    BATCH = 5000 /* accounts a statement */
};

/* The server's own limits are for logins. */
static bool begin(struct session *session)
{
    session->patient = true;
    return session_query(session,
                         "BEGIN; SET LOCAL statement_timeout = 0;"
                         "SET LOCAL idle_in_transaction_session_timeout = 0",
                         NULL) != NULL;
}

/* Commits work that is good, and undoes the rest. */
static bool end(struct session *session, bool good)
{
    if (good && session_query(session, "COMMIT", NULL) != NULL)
        return true;
    session_rollback(session);
    return false;
}

static int lease_order(const void *left, const void *right)
{
    return account_order(((const struct lease *)left)->account,
                         ((const struct lease *)right)->account);
}

bool database_list(struct store *store, struct leases *leases)
{
    struct session *session = schema_check(store);

    if (session == NULL || !begin(session))
        return false;

    const struct rows *rows =
        session_query(session, "SELECT account, name, " EPOCH("last_use") " FROM accounts", NULL);
    if (!end(session, rows != NULL))
        return false;
    for (size_t i = 0; i < rows->count; i++) {
        struct lease *items = task_grow(store->task, leases->items, leases->count, sizeof *items);

        if (items == NULL)
            return false;
        items[leases->count++] = (struct lease){rows_text(rows, i, 0), rows_text(rows, i, 1),
                                                (time_t)rows_number(rows, i, 2)};
        leases->items = items;
    }
    if (rows->count > 0)
        qsort(leases->items + leases->count - rows->count, rows->count, sizeof *leases->items,
              lease_order);
    return true;
}

enum store_result database_release(struct store *store, const struct lease *lease,
                                   bool (*prepare)(struct task *task, const struct lease *lease,
                                                   void *context),
                                   void *context)
{
    struct session *session = schema_check(store);

    if (session == NULL || !begin(session))
        return STORE_DENIED;

    /* The row stays locked, and the holder's logins wait, until `prepare` is done. */
    const struct rows *freed =
        session_query(session,
                      "UPDATE accounts SET name = NULL, leased = NULL, last_use = NULL"
                      " WHERE account = $1 AND name = $2 AND " EPOCH("last_use") " = $3"
                                                                                 " RETURNING 1",
                      VALUES(lease->account, lease->name,
                             task_printf(store->task, "%lld", (long long)lease->last_use)));
    if (freed != NULL && freed->count == 0) {
        session_rollback(session);
        return STORE_AGAIN;
    }
    return end(session, freed != NULL && (prepare == NULL || prepare(store->task, lease, context)))
               ? STORE_DONE
               : STORE_DENIED;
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
    return begin(session) &&
           end(session, schema_make(store) && add_accounts(session, accounts, added));
}

bool database_history(struct store *store, const char *account, time_t when, struct tenure *tenure)
{
    /* `when` stands for a whole second, and the last holder within it is named. */
    static const char sql[] =
        "SELECT name, floor(extract(epoch FROM last_use)), floor(extract(epoch FROM leased)),"
        "  floor(extract(epoch FROM released)), floor(extract(epoch FROM least(leased,"
        "    (SELECT greatest(added, imported) FROM accounts WHERE account = $1))))"
        " FROM store LEFT JOIN ("
        "  SELECT * FROM ("
        "    SELECT name, last_use, leased, released FROM history WHERE account = $1 UNION ALL"
        "    SELECT name, last_use, leased, NULL FROM accounts WHERE account = $1) AS every"
        "  WHERE leased < to_timestamp($2::bigint + 1)"
        "    AND (released IS NULL OR released >= to_timestamp($2::bigint))"
        "  ORDER BY leased DESC LIMIT 1) AS tenure ON true";
    struct session *session = schema_check(store);
    const struct rows *rows =
        session == NULL
            ? NULL
            : session_query(session, sql,
                            VALUES(account, task_printf(store->task, "%lld", (long long)when)));

    if (rows == NULL)
        return false;
    *tenure = (struct tenure){
        .lease = {account, rows_text(rows, 0, 0), (time_t)rows_number(rows, 0, 1)},
        .start = (time_t)rows_number(rows, 0, 2),
        .end = (time_t)rows_number(rows, 0, 3),
        .known_since = (time_t)rows_number(rows, 0, 4),
    };
    return true;
}
