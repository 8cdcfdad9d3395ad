/* A connection to PostgreSQL on which nothing waits past a deadline. Failures are site-error. */
#ifndef VOMS_POSTGRESQL_SESSION_H
#define VOMS_POSTGRESQL_SESSION_H

#include <stdint.h>

#include "mapper/base/text.h"
#include "mapper/lease/postgresql/uri.h"

struct session {
    struct task *task;
    struct libpq libpq;
    struct uri uri;
    PGconn *connection; /* NULL once it is lost */
    int timeout;        /* seconds */
    int64_t deadline;   /* by now_ms() */
    bool patient;       /* each statement has a long deadline of its own, as bulk work needs */
    char sqlstate[6];   /* of the last statement; "" unless the server refused it */
};

/* What a statement returned. The task owns it. */
struct rows {
    const struct libpq *libpq;
    PGresult *result;
    size_t count;
};

/* Starts the deadline, which covers the connection and the statements after it. */
bool session_open(struct task *task, struct session *session, const char *uri, int timeout,
                  bool writer);

/* Safe to repeat. Rows that were read stay valid. */
void session_close(struct session *session);

#define VALUES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Runs one statement with VALUES() bound to $1 and so on, or with NULL any number of statements. */
const struct rows *session_query(struct session *session, const char *sql,
                                 const char *const *values);

/* Ends a transaction, and leaves the task's denial as it is. */
void session_rollback(struct session *session);

/* NULL for SQL's NULL. */
const char *rows_text(const struct rows *rows, size_t row, int column);

/* 0 for SQL's NULL. */
int64_t rows_number(const struct rows *rows, size_t row, int column);

bool rows_true(const struct rows *rows, size_t row, int column);

/* Adds an item to an array that is to be bound as one value. */
void array_add(struct text *array, const char *item);
const char *array_value(const struct text *array);

#endif
