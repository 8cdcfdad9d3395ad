/*
 * A first login: one transaction that locks the user's name and one free account. Other users
 * pass over that account rather than wait for it.
 */
#include "mapper/base/accounts.h"
#include "mapper/lease/postgresql/methods.h"
#include "mapper/lease/postgresql/schema.h"
#include "mapper/lease/postgresql/standby.h"

/*
 * SQL for the accounts of the pool $1. A pool's name may end in digits, so one stem (an account
 * without its digits) can serve several pools.
 */
#define IN_POOL "stem = rtrim($1, '0123456789') AND starts_with(account, $1) AND account <> $1"
#define FREE_IN_POOL "FROM accounts WHERE name IS NULL AND " IN_POOL
#define LOWEST_FIRST " ORDER BY stem, length(account), account"
#define POOL_SIZE                                                                                  \
    "CASE WHEN $1 = rtrim($1, '0123456789')"                                                       \
    " THEN (SELECT coalesce(max(size), 0) FROM sizes WHERE stem = $1)"                             \
    " ELSE (SELECT count(*) FROM accounts"                                                         \
    "       WHERE account >= $1 || '0' AND account < $1 || ':' AND " IN_POOL ") END"

/*
 * The first free account after $2, if any, beside whether the store is active. `rank` is SQL that
 * puts the accounts which were never used first, and $3 is the rank of $2.
 */
#define NEXT_FREE(rank)                                                                            \
    "SELECT state = 'active', account, rank FROM store LEFT JOIN (SELECT account, " rank           \
    " AS rank " FREE_IN_POOL " AND (" rank ", length(account), account) > ($3, length($2), $2)"    \
    " ORDER BY stem, rank, length(account), account LIMIT 1 %s) AS free ON true"

static const char next_unused_first[] = NEXT_FREE("recycled");
static const char next_lowest[] = NEXT_FREE("false"); /* until init has extended the schema */

static const char peek[] = "";
static const char lock_or_skip[] = "FOR UPDATE SKIP LOCKED";
static const char lock_or_wait[] = "FOR UPDATE";

/* The lease starts as unconfirmed if there is a synchronous standby: see channel_begin(). */
static const char lease_it[] =
    "UPDATE accounts SET name = $2, leased = statement_timestamp(),"
    " last_use = statement_timestamp() - CASE current_setting('synchronous_commit')"
    "  WHEN 'local' THEN " MICROSECOND " ELSE '0' END"
    " WHERE account = $1 RETURNING " UNCONFIRMED;

/* Counting stops once the pool is plainly not nearly full. */
static const char measure[] =
    "SELECT size, (SELECT count(*) FROM (SELECT " FREE_IN_POOL LOWEST_FIRST
    " LIMIT size / 10 + 2) AS free) FROM (SELECT " POOL_SIZE " AS size OFFSET 0) AS pool";

static bool measure_pool(struct channel *channel, struct store_claim *claim)
{
    const struct rows *rows = channel_query(channel, measure, VALUES(claim->request->pool));

    if (rows == NULL)
        return false;

    const size_t spare = (size_t)rows_number(rows, 0, 1);
    claim->size = (size_t)rows_number(rows, 0, 0);
    claim->used = spare < claim->size ? claim->size - spare : 0;
    return true;
}

/* Sets claim->account to the first account that is accepted, or to NULL if there is none. */
static enum store_result choose(struct store *store, struct store_claim *claim, const char *locking)
{
    const char *sql = task_printf(
        store->task, database_of(store)->extended ? next_unused_first : next_lowest, locking);
    const char *account = "";
    const char *rank = "f";
    enum store_result result = STORE_AGAIN;

    while (result == STORE_AGAIN) {
        const struct rows *rows = channel_query(&database_of(store)->channel, sql,
                                                VALUES(claim->request->pool, account, rank));

        if (rows == NULL)
            return STORE_DENIED;
        if (!rows_true(rows, 0, 0))
            return store_deny_retired(store);
        account = rows_text(rows, 0, 1);
        rank = rows_text(rows, 0, 2);
        result = account != NULL ? store_offer(store, claim, account) : STORE_DONE;
    }
    claim->account = account;
    return result;
}

/* Queues behind the same user's other logins, and then looks at what they did. */
static enum store_result lock_user(struct store *store, const struct store_claim *claim)
{
    const struct strings *names = &claim->names->all;
    const char *pool = claim->request->pool;
    const char **accounts = task_alloc(store->task, names->count * sizeof *accounts);

    if (accounts == NULL ||
        channel_query(&database_of(store)->channel,
                      "SELECT pg_advisory_xact_lock(" LOCK_CLASS ", hashtext($1))",
                      VALUES(claim->names->first)) == NULL ||
        !database_look_up(store, names, pool, accounts))
        return STORE_DENIED;
    for (size_t i = 0; i < names->count; i++)
        if (accounts[i] != NULL &&
            (names->items[i] == claim->name || account_in_pool(accounts[i], pool)))
            return STORE_AGAIN;
    return database_of(store)->unconfirmed.account != NULL ? STORE_AGAIN : STORE_DONE;
}

/* STORE_AGAIN if another login of this user was quicker, or if a failover has lost the lease. */
static enum store_result confirm(struct channel *channel, const struct store_claim *claim)
{
    if (!standby_confirm(channel))
        return STORE_DENIED;
    return rows_changed(channel_query(channel,
                                      "UPDATE accounts SET last_use = statement_timestamp()"
                                      " WHERE account = $1 AND name = $2 AND " UNCONFIRMED
                                      " RETURNING 1",
                                      VALUES(claim->account, claim->name)));
}

static enum store_result commit_lease(struct channel *channel, struct store_claim *claim)
{
    const struct rows *rows = channel_query(channel, lease_it, VALUES(claim->account, claim->name));

    if (!channel_end(channel, rows != NULL && measure_pool(channel, claim)))
        return STORE_DENIED;
    return rows_true(rows, 0, 0) ? confirm(channel, claim) : STORE_DONE;
}

static enum store_result take(struct store *store, struct store_claim *claim, const char *locking)
{
    struct channel *channel = &database_of(store)->channel;
    enum store_result result = channel_begin(channel) ? lock_user(store, claim) : STORE_DENIED;

    if (result == STORE_DONE)
        result = choose(store, claim, locking);
    if (result == STORE_DONE && claim->account != NULL)
        return commit_lease(channel, claim);
    channel_rollback(channel);
    return result;
}

/* Goes on with the lease of an earlier login, which was denied because no standby confirmed it. */
static enum store_result resume(struct store *store, struct store_claim *claim)
{
    struct database *database = database_of(store);

    claim->account = database->unconfirmed.account;
    claim->name = database->unconfirmed.name;
    if (store_offer(store, claim, claim->account) != STORE_DONE)
        return STORE_DENIED;
    return claim->request->mode == LEASE_TAKE ? confirm(&database->channel, claim) : STORE_DONE;
}

enum store_result database_claim(struct store *store, struct store_claim *claim)
{
    struct channel *channel = schema_call(store, CALL_TAKE);
    const bool preview = claim->request->mode != LEASE_TAKE;
    enum store_result result = STORE_DONE;

    if (channel == NULL)
        return STORE_DENIED;
    channel_rollback(channel); /* what find() began */
    if (database_of(store)->unconfirmed.account != NULL)
        return resume(store, claim);
    claim->account = NULL;
    if (preview)
        result = choose(store, claim, peek);
    else if (claim->request->wanted == NULL)
        result = take(store, claim, lock_or_skip);

    /*
     * A locked account is free again if its login is denied, so wait before refusing anyone. The
     * new transaction locks accounts in rising order alone, and so cannot deadlock.
     */
    if (!preview && result == STORE_DONE && claim->account == NULL)
        result = take(store, claim, lock_or_wait);

    if (result != STORE_DONE || (!preview && claim->account != NULL))
        return result;
    if (!measure_pool(channel, claim))
        return STORE_DENIED;
    if (claim->account == NULL)
        return store_deny_full(store, claim);
    claim->used++;
    return STORE_DONE;
}
