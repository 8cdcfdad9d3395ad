/* Who held an account in the past. */
#include "mapper/base/clock.h"
#include "mapper/lease/postgresql/bulk.h"
#include "mapper/lease/postgresql/methods.h"
#include "mapper/lease/postgresql/schema.h"

/* $2 stands for a whole second, and the last holder within it is named. */
static const char holder_at[] =
    "SELECT name, seconds(last_use), seconds(leased), seconds(released),"
    "  seconds(least(leased, (SELECT greatest(added, imported) FROM accounts WHERE account = $1))),"
    "  seconds(retired)"
    " FROM store LEFT JOIN ("
    "  SELECT * FROM ("
    "    SELECT name, last_use, leased, released FROM history WHERE account = $1 UNION ALL"
    "    SELECT name, last_use, leased, NULL FROM accounts WHERE account = $1) AS tenures"
    "  WHERE seconds(leased) <= $2 AND (released IS NULL OR seconds(released) >= $2)"
    "  ORDER BY leased DESC LIMIT 1) AS tenure ON true";

bool database_history(struct store *store, const char *account, time_t when, struct tenure *tenure)
{
    struct task *task = store->task;
    struct channel *channel = schema_call(store, CALL_OTHER);

    if (channel == NULL)
        return false;

    const struct rows *rows = channel_query(
        channel, holder_at, VALUES(account, task_printf(task, "%lld", (long long)when)));
    if (rows == NULL)
        return false;

    const time_t retired = (time_t)rows_number(rows, 0, 5);
    if (retired != 0 && when > retired)
        return deny(task, REASON_SITE_ERROR,
                    "the history in %s ends at %s, when its leases moved to a gridmapdir; for "
                    "later times, ask that store",
                    store->label, clock_format(task, retired));
    *tenure = (struct tenure){
        .lease = {account, rows_text(rows, 0, 0), (time_t)rows_number(rows, 0, 1)},
        .start = (time_t)rows_number(rows, 0, 2),
        .end = (time_t)rows_number(rows, 0, 3),
        .known_since = (time_t)rows_number(rows, 0, 4),
    };
    return true;
}

bool database_list_ended(struct store *store, struct leases *leases)
{
    return bulk_list(store,
                     "SELECT account, name, seconds(max(released)) FROM history"
                     " GROUP BY account, name",
                     leases);
}

bool database_list_recycled(struct store *store, struct leases *accounts)
{
    static const char marked[] = "SELECT account, NULL, NULL FROM accounts WHERE recycled";
    /* Until init has extended the schema. */
    static const char in_history[] =
        "SELECT account, NULL, NULL FROM accounts WHERE account IN (SELECT account FROM history)";

    return schema_call(store, CALL_OTHER) != NULL &&
           bulk_list(store, database_of(store)->extended ? marked : in_history, accounts);
}
