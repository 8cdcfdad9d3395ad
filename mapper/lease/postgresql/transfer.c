/* The database's part in a migration: retiring it, and taking leases in. */
#include <string.h>

#include "mapper/lease/postgresql/bulk.h"
#include "mapper/lease/postgresql/methods.h"
#include "mapper/lease/postgresql/schema.h"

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

bool database_get_state(struct store *store, enum store_state *state)
{
    struct session *session = schema_check(store);
    const struct rows *rows =
        session != NULL
            ? session_query(session, "SELECT pg_try_advisory_lock(" LOCK_CLASS " + 1)", NULL)
            : NULL;

    if (rows == NULL)
        return false;
    if (!rows_true(rows, 0, 0))
        return deny(store->task, REASON_SITE_ERROR,
                    "another voms-map migrate is at work on %s; wait for it", store->label);
    if ((rows = session_query(session, "SELECT state FROM store", NULL)) == NULL)
        return false;

    const char *name = rows_text(rows, 0, 0);
    for (size_t i = 0; name != NULL && i < COUNT_OF(states); i++)
        if (strcmp(name, states[i]) == 0) {
            *state = (enum store_state)i;
            return true;
        }
    return deny(store->task, REASON_SITE_ERROR, "%s is in an unknown state", store->label);
}

bool database_set_state(struct store *store, enum store_state state)
{
    static const char change[] =
        "UPDATE store SET state = $1,"
        " retired = CASE WHEN $1 <> 'active' THEN coalesce(retired, clock_timestamp()) END,"
        " imported = CASE WHEN state = 'left' AND $1 = 'active' THEN now() ELSE imported END";
    struct session *session = schema_check(store);

    /* Claims and releases read the state while they hold a weaker lock on that table. */
    return session != NULL && bulk_begin(session) &&
           bulk_end(session,
                    (state != STORE_LEAVING ||
                     session_query(session, "LOCK accounts IN EXCLUSIVE MODE", NULL) != NULL) &&
                        session_query(session, change, VALUES(states[state])) != NULL);
}

static bool apply(struct session *session, const char *sql, const struct leases *leases,
                  struct transfer *transfer)
{
    struct task *task = session->task;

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

        const struct rows *changed = session_query(
            session, sql, VALUES(array_value(&accounts), array_value(&names), array_value(&times)));
        if (changed == NULL)
            return false;
        if (changed->count != count)
            return deny(task, REASON_SITE_ERROR, "a lease in %s changed during the copy",
                        session->uri.label);
        transfer_advance(transfer, count);
    }
    return true;
}

bool database_import(struct store *store, struct transfer *transfer)
{
    struct session *session = schema_check(store);
    const bool adds = transfer->added.count > 0;

    if (session == NULL || !bulk_begin(session))
        return false;

    const bool good =
        apply(session, drop_batch, &transfer->dropped, transfer) &&
        apply(session, add_batch, &transfer->added, transfer) &&
        apply(session, use_batch, &transfer->used, transfer) &&
        (!adds || session_query(session, "UPDATE store SET imported = now()", NULL) != NULL);
    /* Or the next first login would wade through every account that was free until now. */
    return bulk_end(session, good) &&
           (!adds || session_query(session, "VACUUM ANALYZE accounts", NULL) != NULL);
}
