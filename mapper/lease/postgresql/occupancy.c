/* Which nodes have sessions on an account. */
#include "mapper/lease/postgresql/methods.h"
#include "mapper/lease/postgresql/schema.h"

static const char record[] =
    "WITH used AS (" TOUCH " RETURNING account, leased)"
    " INSERT INTO occupancies AS known SELECT account, $3, leased, statement_timestamp() FROM used"
    " ON CONFLICT (account, node) DO UPDATE SET leased = excluded.leased,"
    "  since = CASE WHEN known.leased = excluded.leased THEN known.since ELSE excluded.since END"
    " RETURNING 1";

static const char records[] =
    "SELECT account, node, seconds(since) FROM occupancies JOIN accounts USING (account, leased)"
    " WHERE $1 = '' OR account = $1 ORDER BY account, node";

/* Whether the last statement failed only because the table is not there yet. */
static bool lacks_table(struct channel *channel)
{
    if (!channel_refused(channel, UNDEFINED_TABLE))
        return false;
    task_forgive(channel->task);
    return !channel->task->starved;
}

/*
 * A session makes the table if init has not. So no session of this version goes unrecorded, and
 * where there is no table, there is no such session.
 */
enum store_result database_enter(struct store *store, const char *name, const char *account,
                                 const char *node)
{
    struct channel *channel = schema_call(store, CALL_OTHER);

    if (channel == NULL)
        return STORE_DENIED;

    const struct rows *rows = channel_query(channel, record, VALUES(account, name, node));
    if (lacks_table(channel) && schema_add_occupancies(channel))
        rows = channel_query(channel, record, VALUES(account, name, node));
    if (channel_refused(channel, INSUFFICIENT_PRIVILEGE))
        task_deny(store->task, REASON_SITE_ERROR,
                  "%s; run voms-map init as the role that owns the tables, and let the role of "
                  "lease_store change pam_voms.occupancies",
                  store->task->detail);
    return rows_changed(rows);
}

bool database_leave(struct store *store, const char *account, const char *node)
{
    struct channel *channel = schema_call(store, CALL_OTHER);

    return channel != NULL &&
           (channel_query(channel, "DELETE FROM occupancies WHERE account = $1 AND node = $2",
                          VALUES(account, node)) != NULL ||
            lacks_table(channel));
}

bool database_list_occupancies(struct store *store, const char *account,
                               struct occupancies *occupancies)
{
    struct channel *channel = schema_call(store, CALL_OTHER);

    if (channel == NULL)
        return false;

    const struct rows *rows =
        channel_query(channel, records, VALUES(account != NULL ? account : ""));
    if (rows == NULL)
        return lacks_table(channel);
    for (size_t i = 0; i < rows->count; i++)
        occupancies_add(store->task, occupancies,
                        (struct occupancy){rows_text(rows, i, 0), rows_text(rows, i, 1),
                                           (time_t)rows_number(rows, i, 2)});
    return !store->task->starved;
}
