/* Clearing this node of what the last holders of pool accounts have left, for voms-map enforce. */
#ifndef VOMS_ACCOUNT_HANDOVER_H
#define VOMS_ACCOUNT_HANDOVER_H

#include "mapper/lease/store.h"

/*
 * Sets aside the leftovers in each account that is free, or that has changed hands since this node
 * last let someone in. Once an account is clean, the node remembers its new holder. It ends no
 * process and touches no home. It goes on past an account that it cannot clear, and then denies.
 *
 * `lines` gets sentences that say what was done. They hold users' bytes, so escape them.
 */
bool handover_enforce(struct store *store, bool dry_run, struct strings *lines);

#endif
