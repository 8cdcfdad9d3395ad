/* Works out what a migration must change, from what the two stores hold. Changes nothing. */
#ifndef VOMS_LEASE_MERGE_H
#define VOMS_LEASE_MERGE_H

#include "mapper/lease/store.h"

struct merge_side {
    struct store *store;
    enum store_state state; /* as the migration found it */
};

struct merge {
    struct strings conflicts; /* a sentence each; if there are any, the rest means nothing */
    struct strings accounts;  /* that the source has */
    struct transfer transfer;
    size_t same;     /* leases that the target has already */
    size_t obsolete; /* leases that the source shows and the target has released since */
};

bool merge_plan(const struct merge_side *source, const struct merge_side *target,
                struct merge *merge);

#endif
