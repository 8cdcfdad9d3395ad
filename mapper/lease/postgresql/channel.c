#include "mapper/lease/postgresql/channel.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>

#include "mapper/lease/postgresql/connect.h"
#include "mapper/lease/postgresql/deadline.h"

enum {
    MARGIN_MS = 100, /* so that the denial itself comes within the timeout */
    PATIENCE = 60,   /* timeouts, for a statement over every account */
    LONGEST_PAUSE_MS = 100
};

static int64_t allowed_ms(const struct channel *channel)
{
    return (int64_t)channel->timeout * 1000 * (channel->patient ? PATIENCE : 1);
}

void channel_restart(struct channel *channel, bool patient)
{
    channel->patient = patient;
    channel->deadline = now_ms() + allowed_ms(channel) - MARGIN_MS;
}

bool channel_pause(const struct channel *channel, int *pause_ms)
{
    *pause_ms = 2 * *pause_ms < LONGEST_PAUSE_MS ? 2 * *pause_ms + 1 : LONGEST_PAUSE_MS;
    if (now_ms() + *pause_ms + MARGIN_MS >= channel->deadline)
        return false;
    (void)poll(NULL, 0, *pause_ms);
    return true;
}

/* The server rolls back whatever was not committed. */
static void disconnect(struct channel *channel)
{
    connect_finish(&channel->libpq, &channel->uri, channel->connection);
    channel->connection = NULL;
}

/* A pooler would end the backend of a client that leaves in a transaction. */
void channel_close(struct channel *channel)
{
    channel_rollback(channel);
    disconnect(channel);
}

static void close_owned(void *channel)
{
    channel_close(channel);
}

static void note_warning(void *channel, const char *message)
{
    (void)message;
    ((struct channel *)channel)->warned = true;
}

bool channel_connect(struct channel *channel)
{
    if (channel->connection == NULL)
        channel->connection = connect_first(channel->task, &channel->libpq, &channel->uri,
                                            channel->timeout, channel->deadline);
    if (channel->connection == NULL)
        return false;
    (void)channel->libpq.PQsetNoticeProcessor(channel->connection, note_warning, channel);
    return true;
}

bool channel_open(struct task *task, struct channel *channel, const char *uri, int timeout,
                  bool writer)
{
    *channel = (struct channel){.task = task, .timeout = timeout};
    channel_restart(channel, false);
    return libpq_load(task, &channel->libpq) &&
           uri_read(task, &channel->libpq, uri, writer, &channel->uri) &&
           uri_usable(task, &channel->uri) && task_own(task, channel, close_owned) != NULL &&
           channel_connect(channel);
}

static bool lose(struct channel *channel, const char *cause)
{
    task_deny(channel->task, REASON_SITE_ERROR, "%s: %s", channel->uri.label, cause);
    disconnect(channel);
    return false;
}

static bool lose_to_libpq(struct channel *channel)
{
    return lose(channel,
                libpq_message(channel->task, channel->libpq.PQerrorMessage(channel->connection)));
}

/* Sends and receives until PQgetResult() would not block. */
static bool await_result(struct channel *channel)
{
    const struct libpq *libpq = &channel->libpq;

    for (;;) {
        const int unsent = libpq->PQflush(channel->connection);
        const int64_t left = channel->deadline - now_ms();
        struct pollfd socket = {libpq->PQsocket(channel->connection),
                                unsent > 0 ? POLLIN | POLLOUT : POLLIN, 0};

        if (unsent < 0)
            return lose_to_libpq(channel);
        if (unsent == 0 && !libpq->PQisBusy(channel->connection))
            return true;
        if (left <= 0)
            return lose(channel, NO_ANSWER);
        if (poll(&socket, 1, left < INT_MAX ? (int)left : INT_MAX) < 0 && errno != EINTR)
            return lose(channel, task_strerror(channel->task, errno));
        if (!libpq->PQconsumeInput(channel->connection))
            return lose_to_libpq(channel);
    }
}

static bool send_query(struct channel *channel, const char *sql, const char *const *values)
{
    int count = 0;

    if (channel->connection == NULL)
        return lose(channel, "the connection was lost");
    if (channel->patient)
        channel_restart(channel, true);
    while (values != NULL && values[count] != NULL)
        count++;
    if (values == NULL ? channel->libpq.PQsendQuery(channel->connection, sql)
                       : channel->libpq.PQsendQueryParams(channel->connection, sql, count, NULL,
                                                          values, NULL, NULL, 0))
        return true;
    return lose_to_libpq(channel);
}

static void clear_rows(void *object)
{
    const struct rows *rows = object;

    rows->libpq->PQclear(rows->result);
}

static bool succeeded(struct channel *channel, const PGresult *result)
{
    const struct libpq *libpq = &channel->libpq;
    const ExecStatusType status = libpq->PQresultStatus(result);

    if (status == PGRES_TUPLES_OK || status == PGRES_COMMAND_OK)
        return true;

    const char *sqlstate = libpq->PQresultErrorField(result, PG_DIAG_SQLSTATE);
    const char *message = libpq->PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
    if (sqlstate == NULL || message == NULL)
        return lose_to_libpq(channel);
    (void)snprintf(channel->sqlstate, sizeof channel->sqlstate, "%s", sqlstate);
    return deny(channel->task, REASON_SITE_ERROR, "%s: %s", channel->uri.label, message);
}

const struct rows *channel_query_bare(struct channel *channel, const char *sql,
                                      const char *const *values)
{
    struct task *task = channel->task;
    struct rows *rows = task_alloc(task, sizeof *rows);

    channel->sqlstate[0] = '\0';
    channel->warned = false;
    if (rows == NULL)
        return NULL;
    rows->libpq = &channel->libpq;
    /* A starved task's values may be cut short. */
    if (task_own(task, rows, clear_rows) == NULL || task->starved ||
        !send_query(channel, sql, values))
        return NULL;

    /* The last result counts: an error ends the statements, and may come as late as the commit. */
    for (;;) {
        if (!await_result(channel))
            return NULL;

        PGresult *next = channel->libpq.PQgetResult(channel->connection);
        if (next == NULL)
            break;
        clear_rows(rows);
        rows->result = next;
    }
    if (!succeeded(channel, rows->result))
        return NULL;
    rows->count = (size_t)channel->libpq.PQntuples(rows->result);
    return rows;
}

bool channel_refused(const struct channel *channel, const char *sqlstate)
{
    return strcmp(channel->sqlstate, sqlstate) == 0;
}

/*
 * Sets what the store counts on, however the server and the role are set up. Where there is no
 * synchronous standby, "on" and "local" are the same.
 */
bool channel_begin(struct channel *channel)
{
    const int limit = (int)earlier(allowed_ms(channel), INT_MAX);
    const char *begin = task_printf(
        channel->task,
        "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL statement_timeout = %d;"
        "SET LOCAL idle_in_transaction_session_timeout = %d;"
        "SET LOCAL search_path = pam_voms; SET LOCAL jit = off;"
        "SELECT set_config('synchronous_commit', CASE current_setting('synchronous_standby_names')"
        " WHEN '' THEN 'on' ELSE 'local' END, true)",
        limit, limit);

    return channel_query_bare(channel, begin, NULL) != NULL || channel_end(channel, false);
}

static bool in_transaction(const struct channel *channel)
{
    if (channel->connection == NULL)
        return false;

    const PGTransactionStatusType status = channel->libpq.PQtransactionStatus(channel->connection);

    return status == PQTRANS_INTRANS || status == PQTRANS_INERROR;
}

void channel_rollback(struct channel *channel)
{
    struct task scratch = {0};
    struct channel copy = *channel; /* so that the denial and the SQLSTATE stay */

    copy.task = &scratch;
    if (in_transaction(channel) && channel_query_bare(&copy, "ROLLBACK", NULL) == NULL)
        disconnect(&copy);
    channel->connection = copy.connection;
    task_free(&scratch);
}

bool channel_end(struct channel *channel, bool good)
{
    if (good && channel_query_bare(channel, "COMMIT", NULL) != NULL)
        return true;
    channel_rollback(channel);
    return false;
}

const struct rows *channel_query_last(struct channel *channel, const char *sql,
                                      const char *const *values)
{
    int pause_ms = 0;

    while (in_transaction(channel) || channel_begin(channel)) {
        const struct rows *rows = channel_query_bare(channel, sql, values);

        if (channel_end(channel, rows != NULL))
            return rows;
        if (!channel_refused(channel, OBJECT_IN_USE) || !channel_pause(channel, &pause_ms))
            break;
        task_forgive(channel->task);
    }
    return NULL;
}

const struct rows *channel_query(struct channel *channel, const char *sql,
                                 const char *const *values)
{
    return (in_transaction(channel) ? channel_query_bare : channel_query_last)(channel, sql,
                                                                               values);
}
