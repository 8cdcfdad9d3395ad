/* The database's part in a migration: retiring it, and taking leases in. */
#include <string.h>

#include "mapper/lease/postgresql/bulk.h"
#include "mapper/lease/postgresql/methods.h"
#include "mapper/lease/postgresql/schema.h"
#include "mapper/lease/postgresql/standby.h"

static const char *const states[] = {
    [STORE_ACTIVE] = "active", [STORE_LEAVING] = "leaving", [STORE_LEFT] = "left"};

#define FROM_BATCH                                                                                 \
    " FROM unnest($1::text[], $2::text[], $3::bigint[]) AS batch (id, holder, used)"               \
    " WHERE account = id"

static const char drop_batch[] =
    "UPDATE accounts SET name = NULL, leased = NULL, last_use = NULL" FROM_BATCH
    " AND name = holder RETURNING 1";

/* All that is known of the lease's start is that it was no later than its last use. */
static const char add_batch[] =
    "UPDATE accounts SET name = holder, leased = least(to_timestamp(used), now()),"
    " last_use = to_timestamp(used)" FROM_BATCH " AND name IS NULL RETURNING 1";

static const char use_batch[] =
    "UPDATE accounts SET last_use = greatest(last_use, to_timestamp(used))" FROM_BATCH
    " AND name = holder RETURNING 1";

/* Behind a pooler, a lock lasts for one transaction. So a second connection keeps one open. */
static bool lock_out_others(struct database *database)
{
    struct channel *guard = &database->migration;
    struct task *task = database->store.task;

    if (guard->connection != NULL)
        return true;
    if (!channel_open(task, guard, database->policy.store, database->policy.timeout, true) ||
        !channel_begin(guard))
        return false;

    const struct rows *rows = channel_query(guard,
                                            "SET LOCAL idle_in_transaction_session_timeout = 0;"
                                            "SELECT pg_try_advisory_xact_lock(" MIGRATION_LOCK ")",
                                            NULL);
    if (rows != NULL && rows_true(rows, 0, 0))
        return true;
    database_end_migration(&database->store);
    return rows != NULL &&
           deny(task, REASON_SITE_ERROR, "another voms-map migrate is at work on %s; wait for it",
                database->store.label);
}

/* The lock is gone if its connection is. */
static bool others_are_locked_out(struct store *store)
{
    struct channel *guard = &database_of(store)->migration;

    if (guard->task == NULL)
        return true;
    channel_restart(guard, false);
    return channel_query(guard, "SELECT", NULL) != NULL;
}

void database_end_migration(struct store *store)
{
    struct channel *guard = &database_of(store)->migration;

    if (guard->connection == NULL)
        return;
    channel_restart(guard, false);
    channel_close(guard);
}

bool database_get_state(struct store *store, enum store_state *state)
{
    struct channel *channel = schema_call(store, CALL_OTHER);
    const struct rows *rows = channel != NULL && lock_out_others(database_of(store))
                                  ? channel_query(channel, "SELECT state FROM store", NULL)
                                  : NULL;

    if (rows == NULL)
        return false;

    const char *name = rows_text(rows, 0, 0);
    for (size_t i = 0; name != NULL && i < COUNT_OF(states); i++)
        if (strcmp(name, states[i]) == 0) {
            *state = (enum store_state)i;
            return true;
        }
    return deny(store->task, REASON_SITE_ERROR, "%s is in an unknown state", store->label);
}

/* A failover must not undo a step of a migration. */
static bool commit_for_good(struct channel *channel, bool good)
{
    if (!channel_end(channel, good))
        return false;
    channel_restart(channel, false);
    return standby_confirm(channel);
}

bool database_set_state(struct store *store, enum store_state state)
{
    static const char change[] =
        "UPDATE store SET state = $1,"
        " retired = CASE WHEN $1 <> 'active' THEN coalesce(retired, clock_timestamp()) END,"
        " imported = CASE WHEN state = 'left' AND $1 = 'active' THEN now() ELSE imported END";
    struct channel *channel = schema_call(store, CALL_OTHER);

    if (channel == NULL || !bulk_begin(channel))
        return false;

    /* Claims and releases read the state while they hold a weaker lock on that table. */
    const bool good = (state != STORE_LEAVING ||
                       channel_query(channel, "LOCK accounts IN EXCLUSIVE MODE", NULL) != NULL) &&
                      channel_query(channel, change, VALUES(states[state])) != NULL &&
                      others_are_locked_out(store);
    return commit_for_good(channel, good);
}

static bool apply(struct channel *channel, const char *sql, const struct leases *leases,
                  struct transfer *transfer)
{
    struct task *task = channel->task;

    for (size_t start = 0; start < leases->count; start += BATCH) {
        const size_t count = leases->count - start < BATCH ? leases->count - start : BATCH;
        struct text accounts = {.task = task};
        struct text names = {.task = task};
        struct text times = {.task = task};

        for (size_t i = start; i < start + count; i++) {
            array_add(&accounts, leases->items[i].account);
            array_add(&names, leases->items[i].name);
            array_add(&times, task_printf(task, "%lld", (long long)leases->items[i].last_use));
        }

        const struct rows *changed = channel_query(
            channel, sql, VALUES(array_value(&accounts), array_value(&names), array_value(&times)));
        if (changed == NULL)
            return false;
        if (changed->count != count)
            return deny(task, REASON_SITE_ERROR, "a lease in %s changed during the copy",
                        channel->uri.label);
        transfer_advance(transfer, count);
    }
    return true;
}

static bool mark_recycled(struct channel *channel, const struct leases *recycled)
{
    struct text accounts = {.task = channel->task};

    for (size_t i = 0; i < recycled->count; i++)
        array_add(&accounts, recycled->items[i].account);
    return channel_query(channel,
                         "UPDATE accounts SET recycled = true FROM unnest($1::text[]) AS id"
                         " WHERE account = id AND name IS NULL AND NOT recycled",
                         VALUES(array_value(&accounts))) != NULL;
}

bool database_import(struct store *store, struct transfer *transfer)
{
    struct channel *channel = schema_call(store, CALL_OTHER);
    const bool adds = transfer->added.count > 0;

    if (channel == NULL || !bulk_begin(channel))
        return false;

    const bool good =
        apply(channel, drop_batch, &transfer->dropped, transfer) &&
        apply(channel, add_batch, &transfer->added, transfer) &&
        apply(channel, use_batch, &transfer->used, transfer) &&
        mark_recycled(channel, &transfer->recycled) &&
        (!adds || channel_query(channel, "UPDATE store SET imported = now()", NULL) != NULL) &&
        others_are_locked_out(store);
    if (!commit_for_good(channel, good))
        return false;

    /* Or the next first login would wade through every account that was free until now. */
    channel_restart(channel, true);
    if (adds && channel_query_bare(channel, "VACUUM ANALYZE pam_voms.accounts", NULL) == NULL) {
        task_warn(store->task, "%s; first logins are slower until autovacuum has run",
                  store->task->detail);
        task_forgive(store->task);
    }
    return !store->task->starved;
}
