/* The methods of store.h, as PostgreSQL has them. */
#ifndef VOMS_POSTGRESQL_METHODS_H
#define VOMS_POSTGRESQL_METHODS_H

#include "mapper/lease/postgresql/database.h"

bool database_find(struct store *store, const struct strings *names, const char *pool,
                   const char **accounts);
bool database_find_by_stem(struct store *store, const char *stem, struct leases *leases);
enum store_result database_touch(struct store *store, const char *name, const char *account);
enum store_result database_claim(struct store *store, struct store_claim *claim);
bool database_list(struct store *store, struct leases *leases);
enum store_result database_release(struct store *store, const struct lease *lease,
                                   release_step *prepare, void *context);
bool database_renew(struct store *store, int *seconds);
enum store_result database_enter(struct store *store, const char *name, const char *account,
                                 const char *node);
bool database_leave(struct store *store, const char *account, const char *node);
bool database_list_occupancies(struct store *store, const char *account,
                               struct occupancies *occupancies);
bool database_init(struct store *store, const struct strings *accounts, size_t *added);
bool database_history(struct store *store, const char *account, time_t when, struct tenure *tenure);
bool database_list_ended(struct store *store, struct leases *leases);
bool database_list_recycled(struct store *store, struct leases *accounts);
bool database_get_state(struct store *store, enum store_state *state);
bool database_set_state(struct store *store, enum store_state state);
bool database_import(struct store *store, struct transfer *transfer);

/* The part of close() that lets other migrations in again. */
void database_end_migration(struct store *store);

/* find() as a part of another method. */
bool database_look_up(struct store *store, const struct strings *names, const char *pool,
                      const char **accounts);

#endif
