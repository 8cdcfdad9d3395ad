/* A returning login. */
#include "mapper/lease/postgresql/methods.h"
#include "mapper/lease/postgresql/schema.h"

/* The schema's version comes along, which saves a round trip. */
bool database_find(struct store *store, const struct strings *names, const char *pool,
                   const char **accounts)
{
    struct session *session = &database_of(store)->session;
    struct text array = {.task = store->task};

    (void)pool;
    for (size_t i = 0; i < names->count; i++)
        array_add(&array, names->items[i]);

    const struct rows *rows = session_query(
        session,
        "SELECT version, (SELECT account FROM accounts WHERE name = wanted) FROM store,"
        " unnest($1::text[]) WITH ORDINALITY AS names (wanted, place) ORDER BY place",
        VALUES(array_value(&array)));
    if (rows == NULL) {
        /* A table or column that is not there: the version may tell why. */
        if (starts_with(session->sqlstate, "42"))
            (void)schema_check(store);
        return false;
    }
    for (size_t i = 0; i < rows->count && i < names->count; i++)
        accounts[i] = rows_text(rows, i, 1);
    return schema_accept(store, rows);
}

enum store_result database_touch(struct store *store, const char *name, const char *account)
{
    const struct rows *rows = session_query(&database_of(store)->session,
                                            "UPDATE accounts SET last_use = statement_timestamp()"
                                            " WHERE account = $1 AND name = $2 RETURNING 1",
                                            VALUES(account, name));

    if (rows == NULL)
        return STORE_DENIED;
    return rows->count > 0 ? STORE_DONE : STORE_AGAIN;
}
