/*
 * A connection to PostgreSQL on which nothing waits past a deadline. Failures are site-error.
 *
 * A pooler may give each transaction to another backend, so nothing is kept in the backend between
 * transactions: no setting, no lock and no prepared statement.
 */
#ifndef VOMS_POSTGRESQL_CHANNEL_H
#define VOMS_POSTGRESQL_CHANNEL_H

#include <stdint.h>

#include "mapper/lease/postgresql/rows.h"
#include "mapper/lease/postgresql/uri.h"

/* The SQLSTATEs that the store acts on. */
#define INSUFFICIENT_PRIVILEGE "42501"
#define UNDEFINED_TABLE "42P01"
#define OBJECT_IN_USE "55006"

struct channel {
    struct task *task;
    struct libpq libpq;
    struct uri uri;
    PGconn *connection; /* NULL once it is lost */
    int timeout;        /* seconds */
    int64_t deadline;   /* by now_ms() */
    bool patient;       /* each statement has a long deadline of its own, as bulk work needs */
    bool warned;        /* the server sent a notice during the last statement */
    char sqlstate[6];   /* of the last statement; "" unless the server refused it */
};

/* Starts the deadline, which covers the connection and the statements after it. */
bool channel_open(struct task *task, struct channel *channel, const char *uri, int timeout,
                  bool writer);

/* Connects again, unless the connection stands. */
bool channel_connect(struct channel *channel);

/* Safe to repeat. Rows that were read stay valid. */
void channel_close(struct channel *channel);

/* Starts a new deadline. */
void channel_restart(struct channel *channel, bool patient);

/* Sleeps before another try, longer each time. False if the deadline is too near. Start with 0. */
bool channel_pause(const struct channel *channel, int *pause_ms);

/* Starts a transaction with the store's settings. Its commit waits for the disk, but no standby. */
bool channel_begin(struct channel *channel);

/* Undoes the transaction, if one is open. Leaves the task's denial as it is. */
void channel_rollback(struct channel *channel);

/* Commits work that is good, and undoes the rest. */
bool channel_end(struct channel *channel, bool good);

#define VALUES(...) ((const char *const[]){__VA_ARGS__, NULL})

/*
 * Runs one statement with VALUES() bound to $1 and so on, or with NULL any number of statements.
 * Outside a transaction it makes its own, and tries that again while the answer is OBJECT_IN_USE.
 */
const struct rows *channel_query(struct channel *channel, const char *sql,
                                 const char *const *values);

/* The same, but it also commits a transaction that is open. That must have changed nothing yet. */
const struct rows *channel_query_last(struct channel *channel, const char *sql,
                                      const char *const *values);

/* The same with no transaction and so with none of the settings, for VACUUM. */
const struct rows *channel_query_bare(struct channel *channel, const char *sql,
                                      const char *const *values);

/* Whether the server refused the last statement with this SQLSTATE. */
bool channel_refused(const struct channel *channel, const char *sqlstate);

#endif
