/* Work that may run over every account. */
#ifndef VOMS_POSTGRESQL_BULK_H
#define VOMS_POSTGRESQL_BULK_H

#include "mapper/lease/postgresql/database.h"

/* Starts a transaction that may run over every account, and so is not held to a login's time. */
bool bulk_begin(struct channel *channel);

/* Adds the leases of rows that give account, name and time. False if `rows` is NULL. */
bool leases_from_rows(struct task *task, const struct rows *rows, struct leases *leases);

/* A whole method: adds the leases that such a query gives. */
bool bulk_list(struct store *store, const char *sql, struct leases *leases);

#endif
