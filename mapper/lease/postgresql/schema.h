/* The tables, their version, and who may read them. */
#ifndef VOMS_POSTGRESQL_SCHEMA_H
#define VOMS_POSTGRESQL_SCHEMA_H

#include "mapper/lease/postgresql/database.h"

/* The store's session, if its schema is one that we know. */
struct session *schema_check(struct store *store);

/* The same check, on rows that have the version in their first column. */
bool schema_accept(struct store *store, const struct rows *rows);

/* Makes the table of the nodes that have sessions, if it is missing. */
bool schema_add_occupancies(struct session *session);

/* Inside a transaction: makes the schema if there is none, and lets the reader read it. */
bool schema_make(struct store *store);

#endif
