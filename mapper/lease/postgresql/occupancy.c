/* Which nodes have sessions on an account. */
#include <string.h>

#include "mapper/lease/postgresql/methods.h"
#include "mapper/lease/postgresql/schema.h"

static const char record[] =
    "WITH used AS (UPDATE accounts SET last_use = statement_timestamp()"
    "  WHERE account = $1 AND name = $2 RETURNING account, leased)"
    " INSERT INTO occupancies AS known SELECT account, $3, leased, statement_timestamp() FROM used"
    " ON CONFLICT (account, node) DO UPDATE SET leased = excluded.leased,"
    "  since = CASE WHEN known.leased = excluded.leased THEN known.since ELSE excluded.since END"
    " RETURNING 1";

enum store_result database_enter(struct store *store, const char *name, const char *account,
                                 const char *node)
{
    struct session *session = schema_check(store);

    if (session == NULL)
        return STORE_DENIED;

    const struct rows *rows = session_query(session, record, VALUES(account, name, node));
    if (rows == NULL && strcmp(session->sqlstate, "42P01") == 0) {
        task_forgive(store->task);
        if (schema_add_occupancies(session))
            rows = session_query(session, record, VALUES(account, name, node));
    }
    if (rows == NULL)
        return STORE_DENIED;
    return rows->count > 0 ? STORE_DONE : STORE_AGAIN;
}

static bool has_table(struct session *session, bool *found)
{
    const struct rows *rows =
        session != NULL
            ? session_query(session, "SELECT to_regclass('occupancies') IS NOT NULL", NULL)
            : NULL;

    *found = rows != NULL && rows_true(rows, 0, 0);
    return rows != NULL;
}

bool database_leave(struct store *store, const char *account, const char *node)
{
    struct session *session = schema_check(store);
    bool found = false;

    return has_table(session, &found) &&
           (!found ||
            session_query(session, "DELETE FROM occupancies WHERE account = $1 AND node = $2",
                          VALUES(account, node)) != NULL);
}

bool database_list_occupancies(struct store *store, const char *account,
                               struct occupancies *occupancies)
{
    struct session *session = schema_check(store);
    bool found = false;

    if (!has_table(session, &found))
        return false;
    if (!found)
        return true;

    const struct rows *rows = session_query(session,
                                            "SELECT account, node, seconds(since) FROM occupancies "
                                            "JOIN accounts USING (account, leased)"
                                            " WHERE $1 IN ('', account) ORDER BY account, node",
                                            VALUES(account != NULL ? account : ""));
    for (size_t i = 0; rows != NULL && i < rows->count; i++)
        occupancies_add(store->task, occupancies,
                        (struct occupancy){rows_text(rows, i, 0), rows_text(rows, i, 1),
                                           (time_t)rows_number(rows, i, 2)});
    return rows != NULL && !store->task->starved;
}
