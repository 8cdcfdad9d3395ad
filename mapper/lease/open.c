/* Picking the store that the configuration names. */
#include "mapper/lease/store.h"

struct store *store_open(struct task *task, const struct lease_policy *policy, bool as_reader)
{
    if (policy->store == NULL)
        return gridmapdir_open(task, policy->gridmapdir);
    return postgresql_open(task, policy, as_reader);
}
