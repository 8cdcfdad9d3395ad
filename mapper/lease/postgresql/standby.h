/* Waiting for a synchronous standby, apart from the transaction that it is to confirm. */
#ifndef VOMS_POSTGRESQL_STANDBY_H
#define VOMS_POSTGRESQL_STANDBY_H

#include "mapper/lease/postgresql/channel.h"

/*
 * Returns once all that was committed so far would survive a failover, which is at once if the
 * server has no synchronous standby. Call it outside a transaction.
 */
bool standby_confirm(struct channel *channel);

#endif
