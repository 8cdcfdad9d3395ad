/*
 * No timeout of the server's ends a commit's wait for a standby, and the backend keeps its locks
 * and its connection meanwhile. So real work commits without that wait, and a transaction that
 * changes nothing then does the waiting. A standby has the log in order, so one that has this
 * transaction has all before it. Only one waits at a time, which leaves connections for the rest.
 */
#include "mapper/lease/postgresql/standby.h"

#include "mapper/lease/postgresql/database.h"
#include "mapper/lease/postgresql/deadline.h"

/* A commit waits only if it wrote to the log, and locking a row does that. */
static const char barrier[] =
    "SET LOCAL synchronous_commit = on; SET LOCAL client_min_messages = warning;"
    "SELECT FROM store FOR KEY SHARE; SELECT txid_current() % 4294967296";

static bool deny_unconfirmed(struct channel *channel)
{
    return deny(channel->task, REASON_SITE_ERROR,
                "%s: no synchronous standby confirmed the change within lease_store_timeout; the "
                "site's admins can start the standby, or clear synchronous_standby_names",
                channel->uri.label);
}

/* Leaves a transaction open that has the turn to wait, unless `needed` is false. */
static bool take_turn(struct channel *channel, bool *needed)
{
    int pause_ms = 0;

    do {
        const struct rows *rows =
            channel_begin(channel)
                ? channel_query(channel,
                                "SELECT current_setting('synchronous_standby_names') <> '',"
                                " pg_try_advisory_xact_lock(" STANDBY_LOCK ")",
                                NULL)
                : NULL;

        if (rows == NULL)
            return channel_end(channel, false);
        *needed = rows_true(rows, 0, 0);
        if (!*needed)
            return channel_end(channel, true);
        if (rows_true(rows, 0, 1))
            return true;
        channel_rollback(channel);
    } while (channel_pause(channel, &pause_ms));
    return deny_unconfirmed(channel);
}

/* The backend would not notice that its client has gone. */
static void end_backend(struct channel *channel, const char *transaction)
{
    if (channel_connect(channel))
        (void)channel_query(channel,
                            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity"
                            " WHERE backend_xid::text = $1 AND usename = current_user",
                            VALUES(transaction));
}

bool standby_confirm(struct channel *channel)
{
    const int64_t deadline = channel->deadline;
    bool needed = false;

    /* The last quarter of the timeout is for end_backend(). */
    channel->deadline -= channel->timeout * 250LL;

    const bool ready = take_turn(channel, &needed);
    const struct rows *rows = ready && needed ? channel_query(channel, barrier, NULL) : NULL;
    /* If someone cancels the wait, the commit succeeds with a warning. */
    const bool confirmed =
        ready && (!needed || (channel_end(channel, rows != NULL) && !channel->warned));

    channel->deadline = deadline;
    if (confirmed || rows == NULL)
        return confirmed;
    end_backend(channel, rows_text(rows, 0, 0));
    return deny_unconfirmed(channel);
}
