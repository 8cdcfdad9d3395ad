/* Clearing this node of what the last holders of pool accounts have left, for voms-map enforce. */
#ifndef VOMS_ACCOUNT_HANDOVER_H
#define VOMS_ACCOUNT_HANDOVER_H

#include "mapper/lease/store.h"

/*
 * Sets aside the leftovers in each account that is free, or that has changed hands since this node
 * last let someone in. It ends no process and touches no home. Adds sentences that say what it did;
 * they hold users' bytes. Goes on past an account that it cannot clear, and then denies.
 */
bool handover_enforce(struct store *store, bool dry_run, struct strings *lines);

#endif
