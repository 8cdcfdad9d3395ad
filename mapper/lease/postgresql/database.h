/* The store of leases in PostgreSQL: what its files share. */
#ifndef VOMS_POSTGRESQL_DATABASE_H
#define VOMS_POSTGRESQL_DATABASE_H

#include "mapper/lease/postgresql/session.h"
#include "mapper/lease/store.h"

/* SQL for the first key of our advisory locks: "voms" in ASCII. */
#define LOCK_CLASS "1987013987"

enum {
    BATCH = 5000 /* accounts a statement */
};

struct database {
    struct store store; /* first, so that the methods can cast */
    struct session session;
    const char *reader; /* lease_store_reader */
    bool checked;       /* the schema is one that we know */
};

static inline struct database *database_of(struct store *store)
{
    return (struct database *)store;
}

#endif
