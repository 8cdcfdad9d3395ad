/*
 * Freeing an account. While the account is cleaned, a hold keeps its holder out: a mark in the
 * account's row, for which a trigger refuses every use of the lease. Unlike a lock, a hold outlasts
 * a lost connection. It lapses unless it is renewed, so a release that froze or died blocks the
 * holder for some seconds only.
 */
#include "mapper/lease/postgresql/bulk.h"
#include "mapper/lease/postgresql/deadline.h"
#include "mapper/lease/postgresql/methods.h"
#include "mapper/lease/postgresql/schema.h"

enum {
    HOLD_TIMEOUTS = 3,   /* how long a hold is sure to last */
    LONGEST_HOLD = 15,   /* seconds */
    SPARE = 2,           /* seconds that it lasts longer, in which the hook is killed */
    LIMIT_TIMEOUTS = 720 /* after which a hook counts as frozen: an hour by default */
};

#define HOLD_END "clock_timestamp() + $2 * interval '1 second'"

/* Setting last_use has the trigger refuse this while another release has a hold. */
static const char take_hold[] =
    "UPDATE accounts SET held_by = txid_current(), held_until = " HOLD_END ", last_use = last_use"
    " WHERE account = $1 AND name = $3 AND seconds(last_use) = $4"
    " RETURNING held_by, (SELECT state = 'active' FROM store)";

static const char renew_hold[] =
    "UPDATE accounts SET held_until = " HOLD_END " WHERE account = $1 AND held_by = $3 RETURNING 1";

static const char drop_hold[] =
    "UPDATE accounts SET held_by = NULL, held_until = NULL WHERE account = $1 AND held_by = $2";

/* A hold that has lapsed will do, as long as no use of the lease has cleared it. */
static const char free_account[] =
    "WITH freed AS (UPDATE accounts SET name = NULL, leased = NULL, last_use = NULL,"
    "  held_by = NULL, held_until = NULL WHERE account = $1 AND held_by = $2"
    "  AND (SELECT state = 'active' FROM store) RETURNING account),"
    " emptied AS (DELETE FROM occupancies WHERE account IN (TABLE freed))"
    " SELECT EXISTS (TABLE freed), state = 'active' FROM store";

static int hold_seconds(const struct channel *channel)
{
    return (int)earlier((int64_t)channel->timeout * HOLD_TIMEOUTS, LONGEST_HOLD);
}

static const char *hold_length(const struct channel *channel)
{
    return task_printf(channel->task, "%d", hold_seconds(channel) + SPARE);
}

/* For statements that are safe to repeat. The connection may be cut while the hook runs. */
static const struct rows *query_anew(struct store *store, const char *sql,
                                     const char *const *values)
{
    struct channel *channel = database_call(store, CALL_OTHER);
    int pause_ms = 0;

    for (;;) {
        const struct rows *rows =
            channel_connect(channel) ? channel_query(channel, sql, values) : NULL;

        if (rows != NULL || channel->connection != NULL || !channel_pause(channel, &pause_ms))
            return rows;
        task_forgive(store->task);
    }
}

bool database_renew(struct store *store, int *seconds)
{
    struct database *database = database_of(store);
    const struct hold *hold = &database->hold;

    if (now_ms() >= hold->limit)
        return deny(store->task, REASON_SITE_ERROR,
                    "it ran for %d times lease_store_timeout; find out why, or raise that timeout",
                    LIMIT_TIMEOUTS);
    *seconds = hold_seconds(&database->channel);

    const struct rows *rows = query_anew(
        store, renew_hold, VALUES(hold->account, hold_length(&database->channel), hold->id));
    return rows != NULL &&
           (rows->count > 0 || deny(store->task, REASON_SITE_ERROR,
                                    "this release stood still or lost touch with %s, and the lease "
                                    "was used or changed meanwhile",
                                    store->label));
}

static enum store_result finish(struct store *store)
{
    struct database *database = database_of(store);
    const struct hold *hold = &database->hold;

    /* Freeing cannot be repeated to learn its result, so the connection is made good first. */
    if (query_anew(store, "SELECT", NULL) == NULL)
        return STORE_DENIED;

    const struct rows *rows =
        channel_query(&database->channel, free_account, VALUES(hold->account, hold->id));
    if (rows == NULL)
        return STORE_DENIED;
    if (!rows_true(rows, 0, 1))
        return store_deny_retired(store);
    return rows_true(rows, 0, 0) ? STORE_DONE : STORE_AGAIN;
}

/* Leaves the task's denial as it is. If this fails, the hold lapses. */
static void give_up(struct store *store)
{
    struct database *database = database_of(store);
    struct task *task = store->task;
    const enum reason reason = task->reason;
    const char *detail = task_printf(task, "%s", task->detail);

    (void)query_anew(store, drop_hold, VALUES(database->hold.account, database->hold.id));
    task_forgive(task);
    if (reason != REASON_NONE)
        task_deny(task, reason, "%s", detail);
}

enum store_result database_release(struct store *store, const struct lease *lease,
                                   release_step *prepare, void *context)
{
    struct database *database = database_of(store);
    struct channel *channel = schema_call(store, CALL_OTHER);

    if (channel == NULL || !(database->extended ||
                             (bulk_begin(channel) && channel_end(channel, schema_extend(store)))))
        return STORE_DENIED;
    channel_restart(channel, false);

    const struct rows *held =
        channel_query(channel, take_hold,
                      VALUES(lease->account, hold_length(channel), lease->name,
                             task_printf(store->task, "%lld", (long long)lease->last_use)));
    enum store_result result = rows_changed(held);
    if (result != STORE_DONE)
        return result;
    database->hold = (struct hold){lease->account, rows_text(held, 0, 0),
                                   now_ms() + (int64_t)channel->timeout * 1000 * LIMIT_TIMEOUTS};
    if (!rows_true(held, 0, 1))
        result = store_deny_retired(store);
    else
        result = prepare(store->task, lease, context) ? finish(store) : STORE_DENIED;
    if (result != STORE_DONE)
        give_up(store);
    return result;
}
