#include "mapper/lease/postgresql/bulk.h"

#include "mapper/lease/postgresql/schema.h"

bool bulk_begin(struct session *session)
{
    session->patient = true;
    return session_query(session,
                         "BEGIN; SET statement_timeout = 0;"
                         "SET idle_in_transaction_session_timeout = 0",
                         NULL) != NULL;
}

bool bulk_end(struct session *session, bool good)
{
    if (good && session_query(session, "COMMIT", NULL) != NULL)
        return true;
    session_rollback(session);
    return false;
}

bool bulk_list(struct store *store, const char *sql, const char *const *values,
               struct leases *leases)
{
    struct session *session = schema_check(store);

    if (session == NULL || !bulk_begin(session))
        return false;

    const struct rows *rows = session_query(session, sql, values);
    if (!bulk_end(session, rows != NULL))
        return false;
    for (size_t i = 0; i < rows->count; i++)
        leases_add(store->task, leases,
                   (struct lease){rows_text(rows, i, 0), rows_text(rows, i, 1),
                                  (time_t)rows_number(rows, i, 2)});
    return !store->task->starved;
}
