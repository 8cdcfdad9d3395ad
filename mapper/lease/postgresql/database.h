/* The store of leases in PostgreSQL: what its files share. */
#ifndef VOMS_POSTGRESQL_DATABASE_H
#define VOMS_POSTGRESQL_DATABASE_H

#include "mapper/lease/postgresql/channel.h"
#include "mapper/lease/store.h"

/* SQL for the keys of our advisory locks. The first is "voms" in ASCII. */
#define LOCK_CLASS "1987013987"
#define MIGRATION_LOCK LOCK_CLASS " + 1"
#define STANDBY_LOCK LOCK_CLASS " + 2"

/*
 * SQL for the mark of a lease that no standby has confirmed yet: its last use lies a microsecond
 * before its start. That needs no column, so it works in a database that init has not extended.
 */
#define MICROSECOND "interval '1 microsecond'"
#define UNCONFIRMED "(last_use = leased - " MICROSECOND ")"

/* SQL that marks the lease named $2, of the account $1, as used. */
#define TOUCH                                                                                      \
    "UPDATE accounts SET last_use = statement_timestamp()"                                         \
    " WHERE account = $1 AND name = $2 AND NOT " UNCONFIRMED

enum {
    BATCH = 5000 /* accounts a statement */
};

/*
 * The calls of one decision come in this order, and share one deadline. find() leaves a transaction
 * open for the calls that follow it.
 */
enum call {
    CALL_OPEN,
    CALL_FIND,
    CALL_FIND_BY_STEM, /* may repeat */
    CALL_TAKE,
    CALL_OTHER /* has a deadline of its own */
};

/* What keeps the holder out while a release is under way. See release.c. */
struct hold {
    const char *account;
    const char *id;
    int64_t limit; /* when the release must end, by now_ms() */
};

struct database {
    struct store store; /* first, so that the methods can cast */
    struct channel channel;
    struct lease_policy policy;
    enum call last_call;
    bool checked;  /* the schema is one that we know */
    bool extended; /* and it has all that schema_extend() adds */

    struct lease unconfirmed; /* the user's lease that no standby has confirmed, or zeros */
    struct hold hold;
    struct channel migration; /* an open transaction that keeps other migrations out */
};

static inline struct database *database_of(struct store *store)
{
    return (struct database *)store;
}

/* The result of a statement that returns a row if the lease was as expected. */
static inline enum store_result rows_changed(const struct rows *rows)
{
    if (rows == NULL)
        return STORE_DENIED;
    return rows->count > 0 ? STORE_DONE : STORE_AGAIN;
}

/* Every method starts with this. */
struct channel *database_call(struct store *store, enum call call);

#endif
