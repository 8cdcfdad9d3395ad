/* Work that may run over every account. */
#ifndef VOMS_POSTGRESQL_BULK_H
#define VOMS_POSTGRESQL_BULK_H

#include "mapper/lease/postgresql/database.h"

/* Starts a transaction that may run over every account, and so is not held to a login's time. */
bool bulk_begin(struct session *session);

/* Commits work that is good, and undoes the rest. */
bool bulk_end(struct session *session, bool good);

/* Adds the leases that a query gives as account, name and time. */
bool bulk_list(struct store *store, const char *sql, const char *const *values,
               struct leases *leases);

#endif
