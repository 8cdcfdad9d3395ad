/* Opens the store, and serves a returning login. */
#include "mapper/lease/postgresql/database.h"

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

static enum store_result touch(struct store *store, const char *name, const char *account)
{
    const struct rows *rows = session_query(&database_of(store)->session,
                                            "UPDATE accounts SET last_use = statement_timestamp()"
                                            " WHERE account = $1 AND name = $2 RETURNING 1",
                                            VALUES(account, name));

    if (rows == NULL)
        return STORE_DENIED;
    return rows->count > 0 ? STORE_DONE : STORE_AGAIN;
}

static const struct store_methods methods = {
    .find = database_find,
    .touch = touch,
    .claim = database_claim,
    .list = database_list,
    .release = database_release,
    .init = database_init,
    .history = database_history,
    .list_ended = database_list_ended,
    .get_state = database_get_state,
    .set_state = database_set_state,
    .import = database_import,
};

struct store *postgresql_open(struct task *task, const struct lease_policy *policy, bool as_reader)
{
    struct database *database = task_alloc(task, sizeof *database);

    if (database == NULL ||
        !session_open(task, &database->session, as_reader ? policy->store_reader : policy->store,
                      policy->timeout, !as_reader))
        return NULL;
    database->store = (struct store){&methods, task, database->session.uri.label};
    database->reader = policy->store_reader;
    return &database->store;
}
