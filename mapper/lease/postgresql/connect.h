/* Finds a server within a deadline. */
#ifndef VOMS_POSTGRESQL_CONNECT_H
#define VOMS_POSTGRESQL_CONNECT_H

#include <stdint.h>

#include "mapper/lease/postgresql/uri.h"

/* Connects to the first of the URI's servers that will do. `timeout` is in seconds. */
PGconn *connect_first(struct task *task, const struct libpq *libpq, const struct uri *uri,
                      int timeout, int64_t deadline);

/* Ends a connection, or does nothing with NULL. */
void connect_finish(const struct libpq *libpq, const struct uri *uri, PGconn *connection);

#endif
