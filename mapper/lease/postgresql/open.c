/* Opens the store. */
#include "mapper/lease/postgresql/methods.h"

static void database_close(struct store *store)
{
    database_end_migration(store);
    channel_close(&database_of(store)->channel);
}

static const struct store_methods methods = {
    .find = database_find,
    .find_by_stem = database_find_by_stem,
    .touch = database_touch,
    .claim = database_claim,
    .list = database_list,
    .release = database_release,
    .renew = database_renew,
    .enter = database_enter,
    .leave = database_leave,
    .list_occupancies = database_list_occupancies,
    .init = database_init,
    .history = database_history,
    .list_ended = database_list_ended,
    .list_recycled = database_list_recycled,
    .get_state = database_get_state,
    .set_state = database_set_state,
    .import = database_import,
    .close = database_close,
};

struct store *postgresql_open(struct task *task, const struct lease_policy *policy, bool as_reader)
{
    struct database *database = task_alloc(task, sizeof *database);

    if (database == NULL ||
        !channel_open(task, &database->channel, as_reader ? policy->store_reader : policy->store,
                      policy->timeout, !as_reader))
        return NULL;
    database->store =
        (struct store){.methods = &methods, .task = task, .label = database->channel.uri.label};
    database->policy = *policy;
    return &database->store;
}
