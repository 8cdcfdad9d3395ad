#include "mapper/lease/postgresql/session.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mapper/lease/postgresql/connect.h"
#include "mapper/lease/postgresql/deadline.h"

enum {
    MARGIN_MS = 100, /* so that the denial itself comes within the timeout */
    PATIENCE = 60    /* timeouts, for a statement over every account */
};

/* The server rolls back whatever was not committed. */
static void disconnect(void *object)
{
    struct session *session = object;

    if (session->connection != NULL)
        session->libpq.PQfinish(session->connection);
    session->connection = NULL;
}

void session_close(struct session *session)
{
    disconnect(session);
}

bool session_open(struct task *task, struct session *session, const char *uri, int timeout,
                  bool writer)
{
    *session = (struct session){
        .task = task,
        .timeout = timeout,
        .deadline = now_ms() + (int64_t)timeout * 1000 - MARGIN_MS,
    };
    if (libpq_load(task, &session->libpq) &&
        uri_read(task, &session->libpq, uri, timeout, writer, &session->uri) &&
        uri_usable(task, &session->uri) && task_own(task, session, disconnect) != NULL)
        session->connection =
            connect_first(task, &session->libpq, &session->uri, timeout, session->deadline);
    return session->connection != NULL;
}

static bool lose(struct session *session, const char *cause)
{
    task_deny(session->task, REASON_SITE_ERROR, "%s: %s", session->uri.label, cause);
    disconnect(session);
    return false;
}

static bool lose_to_libpq(struct session *session)
{
    return lose(session,
                libpq_message(session->task, session->libpq.PQerrorMessage(session->connection)));
}

/* Sends and receives until PQgetResult() would not block. */
static bool await_result(struct session *session)
{
    const struct libpq *libpq = &session->libpq;

    for (;;) {
        const int unsent = libpq->PQflush(session->connection);
        const int64_t left = session->deadline - now_ms();
        struct pollfd socket = {libpq->PQsocket(session->connection),
                                unsent > 0 ? POLLIN | POLLOUT : POLLIN, 0};

        if (unsent < 0)
            return lose_to_libpq(session);
        if (unsent == 0 && !libpq->PQisBusy(session->connection))
            return true;
        if (left <= 0)
            return lose(session, "no answer within lease_store_timeout");
        if (poll(&socket, 1, left < INT_MAX ? (int)left : INT_MAX) < 0 && errno != EINTR)
            return lose(session, task_strerror(session->task, errno));
        if (!libpq->PQconsumeInput(session->connection))
            return lose_to_libpq(session);
    }
}

static bool send_query(struct session *session, const char *sql, const char *const *values)
{
    int count = 0;

    if (session->connection == NULL)
        return lose(session, "the connection was lost");
    if (session->patient)
        session->deadline = now_ms() + (int64_t)session->timeout * 1000 * PATIENCE;
    while (values != NULL && values[count] != NULL)
        count++;
    if (values == NULL ? session->libpq.PQsendQuery(session->connection, sql)
                       : session->libpq.PQsendQueryParams(session->connection, sql, count, NULL,
                                                          values, NULL, NULL, 0))
        return true;
    return lose_to_libpq(session);
}

static void clear_rows(void *object)
{
    const struct rows *rows = object;

    rows->libpq->PQclear(rows->result);
}

static bool succeeded(struct session *session, const PGresult *result)
{
    const struct libpq *libpq = &session->libpq;
    const ExecStatusType status = libpq->PQresultStatus(result);

    if (status == PGRES_TUPLES_OK || status == PGRES_COMMAND_OK)
        return true;

    const char *sqlstate = libpq->PQresultErrorField(result, PG_DIAG_SQLSTATE);
    const char *message = libpq->PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
    if (sqlstate == NULL || message == NULL)
        return lose_to_libpq(session);
    (void)snprintf(session->sqlstate, sizeof session->sqlstate, "%s", sqlstate);
    return deny(session->task, REASON_SITE_ERROR, "%s: %s", session->uri.label, message);
}

const struct rows *session_query(struct session *session, const char *sql,
                                 const char *const *values)
{
    struct task *task = session->task;
    struct rows *rows = task_alloc(task, sizeof *rows);

    session->sqlstate[0] = '\0';
    if (rows == NULL)
        return NULL;
    rows->libpq = &session->libpq;
    /* A starved task's values may be cut short. */
    if (task_own(task, rows, clear_rows) == NULL || task->starved ||
        !send_query(session, sql, values))
        return NULL;

    /* The last result counts: an error ends the statements, and may come as late as the commit. */
    for (;;) {
        if (!await_result(session))
            return NULL;

        PGresult *next = session->libpq.PQgetResult(session->connection);
        if (next == NULL)
            break;
        clear_rows(rows);
        rows->result = next;
    }
    if (!succeeded(session, rows->result))
        return NULL;
    rows->count = (size_t)session->libpq.PQntuples(rows->result);
    return rows;
}

void session_rollback(struct session *session)
{
    struct task *task = session->task;
    struct task scratch = {0};

    session->task = &scratch;
    if (session_query(session, "ROLLBACK", NULL) == NULL)
        disconnect(session);
    session->task = task;
    task_free(&scratch);
}

const char *rows_text(const struct rows *rows, size_t row, int column)
{
    if (rows->libpq->PQgetisnull(rows->result, (int)row, column))
        return NULL;
    return rows->libpq->PQgetvalue(rows->result, (int)row, column);
}

int64_t rows_number(const struct rows *rows, size_t row, int column)
{
    const char *text = rows_text(rows, row, column);

    return text != NULL ? strtoll(text, NULL, 10) : 0;
}

bool rows_true(const struct rows *rows, size_t row, int column)
{
    const char *text = rows_text(rows, row, column);

    return text != NULL && *text == 't';
}

void array_add(struct text *array, const char *item)
{
    text_add(array, array->length > 0 ? "," : "");
    text_add_enclosed(array, '"', item);
}

const char *array_value(const struct text *array)
{
    return task_printf(array->task, "{%s}", text_string(array));
}
