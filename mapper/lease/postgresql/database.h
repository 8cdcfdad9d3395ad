/* The store of leases in PostgreSQL: what its files share. */
#ifndef VOMS_POSTGRESQL_DATABASE_H
#define VOMS_POSTGRESQL_DATABASE_H

#include "mapper/lease/postgresql/session.h"
#include "mapper/lease/store.h"

/* SQL for a time in whole seconds. */
#define EPOCH(time) "floor(extract(epoch FROM " time "))::bigint"

/* SQL for the first key of our advisory locks: "voms" in ASCII. */
#define LOCK_CLASS "1987013987"

struct database {
    struct store store; /* first, so that the methods can cast */
    struct session session;
    const char *reader; /* lease_store_reader; may be NULL */
    bool checked;       /* the schema is one that we know */
};

static inline struct database *database_of(struct store *store)
{
    return (struct database *)store;
}

/* The store's session, if its schema is one that we know. */
struct session *schema_check(struct store *store);

/* Inside a transaction: makes the schema if there is none, and lets the reader read it. */
bool schema_make(struct store *store);

/* The methods of store.h. */
enum store_result database_claim(struct store *store, struct store_claim *claim);
bool database_list(struct store *store, struct leases *leases);
enum store_result database_release(struct store *store, const struct lease *lease,
                                   bool (*prepare)(struct task *task, const struct lease *lease,
                                                   void *context),
                                   void *context);
bool database_init(struct store *store, const struct strings *accounts, size_t *added);
bool database_history(struct store *store, const char *account, time_t when, struct tenure *tenure);

#endif
