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

/* The store's session, if its schema is one that we know. */
struct session *schema_check(struct store *store);

/* The same check, on rows that have the version in their first column. */
bool schema_accept(struct store *store, const struct rows *rows);

/* Inside a transaction: makes the schema if there is none, and lets the reader read it. */
bool schema_make(struct store *store);

/* Starts a transaction that may run over every account, and so is not held to a login's time. */
bool bulk_begin(struct session *session);

/* Commits work that is good, and undoes the rest. */
bool bulk_end(struct session *session, bool good);

/* Adds the leases that a query gives as account, name and time. */
bool bulk_list(struct store *store, const char *sql, struct leases *leases);

/* The methods of store.h. */
bool database_find(struct store *store, const struct strings *names, const char *pool,
                   const char **accounts);
enum store_result database_claim(struct store *store, struct store_claim *claim);
bool database_list(struct store *store, struct leases *leases);
enum store_result database_release(struct store *store, const struct lease *lease,
                                   bool (*prepare)(struct task *task, const struct lease *lease,
                                                   void *context),
                                   void *context);
bool database_init(struct store *store, const struct strings *accounts, size_t *added);
bool database_history(struct store *store, const char *account, time_t when, struct tenure *tenure);
bool database_list_ended(struct store *store, struct leases *leases);
bool database_get_state(struct store *store, enum store_state *state);
bool database_set_state(struct store *store, enum store_state state);
bool database_import(struct store *store, struct transfer *transfer);

#endif
