/* The tables, their version, and who may read them. */
#ifndef VOMS_POSTGRESQL_SCHEMA_H
#define VOMS_POSTGRESQL_SCHEMA_H

#include "mapper/lease/postgresql/database.h"

/* SQL for the first two columns that schema_accept() reads, from the table `store`. */
#define SCHEMA_COLUMNS "version, to_regclass('unused_first') IS NOT NULL"

/* SQL for the part of a name that has an index. A B-tree's entries are limited in size. */
#define INDEXED_LENGTH "255"
#define NAME_START "left(name, " INDEXED_LENGTH ")"

/* Starts a method as database_call() does. NULL unless the schema is one that we know. */
struct channel *schema_call(struct store *store, enum call call);

/* The check alone. */
bool schema_check(struct store *store);

/* The same check, on rows that start with SCHEMA_COLUMNS. */
bool schema_accept(struct store *store, const struct rows *rows);

/* Inside a transaction: makes the schema if there is none, extends it, and admits the reader. */
bool schema_make(struct store *store);

/* Inside a transaction: adds what the first release's init did not make, if that is missing. */
bool schema_extend(struct store *store);

/* Makes one of those additions, the table of the nodes that have sessions. It blocks no login. */
bool schema_add_occupancies(struct channel *channel);

#endif
