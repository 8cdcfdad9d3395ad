/* Opens the store, and serves a returning login. */
#include "mapper/lease/postgresql/database.h"

static bool find(struct store *store, const char *name, const char **account)
{
    struct session *session = schema_check(store);
    const struct rows *rows =
        session != NULL
            ? session_query(session, "SELECT account FROM accounts WHERE name = $1", VALUES(name))
            : NULL;

    if (rows == NULL)
        return false;
    *account = rows->count > 0 ? rows_text(rows, 0, 0) : NULL;
    return true;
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
    .find = find,
    .touch = touch,
    .claim = database_claim,
    .list = database_list,
    .release = database_release,
    .init = database_init,
    .history = database_history,
};

struct store *postgresql_open(struct task *task, const char *uri, int timeout)
{
    struct database *database = task_alloc(task, sizeof *database);

    if (database == NULL || !session_open(task, &database->session, uri, timeout, true))
        return NULL;
    database->store = (struct store){&methods, task, database->session.uri.label};
    return &database->store;
}
