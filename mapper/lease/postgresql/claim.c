/*
 * A first login: one transaction that locks the user's name and one free account. Other users
 * pass over that account rather than wait for it.
 */
#include "mapper/base/accounts.h"
#include "mapper/lease/postgresql/methods.h"
#include "mapper/lease/postgresql/schema.h"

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

/* The lowest free account after $2, if any, beside whether the store is active. */
#define NEXT_FREE(locking)                                                                         \
    "SELECT state = 'active', (SELECT account " FREE_IN_POOL                                       \
    " AND (length(account), account) > (length($2), $2)" LOWEST_FIRST " LIMIT 1 " locking          \
    ") FROM store"

static const char peek[] = NEXT_FREE("");
static const char lock_or_skip[] = NEXT_FREE("FOR UPDATE SKIP LOCKED");
static const char lock_or_wait[] = NEXT_FREE("FOR UPDATE");

/* Counting stops once the pool is plainly not nearly full. */
static const char measure[] =
    "SELECT size, (SELECT count(*) FROM (SELECT " FREE_IN_POOL LOWEST_FIRST
    " LIMIT size / 10 + 2) AS free) FROM (SELECT " POOL_SIZE " AS size OFFSET 0) AS pool";

static bool measure_pool(struct session *session, struct store_claim *claim)
{
    const struct rows *rows = session_query(session, measure, VALUES(claim->request->pool));

    if (rows == NULL)
        return false;

    const size_t spare = (size_t)rows_number(rows, 0, 1);
    claim->size = (size_t)rows_number(rows, 0, 0);
    claim->used = spare < claim->size ? claim->size - spare : 0;
    return true;
}

/* Sets claim->account to the first account that is accepted, or to NULL if there is none. */
static enum store_result choose(struct store *store, struct store_claim *claim, const char *sql)
{
    const char *account = "";
    enum store_result result = STORE_AGAIN;

    while (result == STORE_AGAIN) {
        const struct rows *rows =
            session_query(&database_of(store)->session, sql, VALUES(claim->request->pool, account));

        if (rows == NULL)
            return STORE_DENIED;
        if (!rows_true(rows, 0, 0))
            return store_deny_retired(store);
        account = rows_text(rows, 0, 1);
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
        session_query(&database_of(store)->session,
                      "SELECT pg_advisory_xact_lock(" LOCK_CLASS ", hashtext($1))",
                      VALUES(claim->names->first)) == NULL ||
        !database_find(store, names, pool, accounts))
        return STORE_DENIED;
    for (size_t i = 0; i < names->count; i++)
        if (accounts[i] != NULL &&
            (names->items[i] == claim->name || account_in_pool(accounts[i], pool)))
            return STORE_AGAIN;
    return STORE_DONE;
}

static bool commit_lease(struct session *session, struct store_claim *claim)
{
    return session_query(session,
                         "UPDATE accounts SET name = $2, leased = statement_timestamp(),"
                         " last_use = statement_timestamp() WHERE account = $1",
                         VALUES(claim->account, claim->name)) != NULL &&
           measure_pool(session, claim) && session_query(session, "COMMIT", NULL) != NULL;
}

static enum store_result take(struct store *store, struct store_claim *claim, const char *sql)
{
    struct session *session = &database_of(store)->session;
    enum store_result result =
        session_query(session, "BEGIN", NULL) != NULL ? lock_user(store, claim) : STORE_DENIED;

    if (result == STORE_DONE)
        result = choose(store, claim, sql);
    if (result == STORE_DONE && claim->account != NULL) {
        if (commit_lease(session, claim))
            return STORE_DONE;
        result = STORE_DENIED;
    }
    session_rollback(session);
    return result;
}

enum store_result database_claim(struct store *store, struct store_claim *claim)
{
    struct session *session = schema_check(store);
    const bool preview = claim->request->mode != LEASE_TAKE;
    enum store_result result = STORE_DONE;

    if (session == NULL)
        return STORE_DENIED;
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
    if (!measure_pool(session, claim))
        return STORE_DENIED;
    if (claim->account == NULL)
        return store_deny_full(store, claim);
    claim->used++;
    return STORE_DONE;
}
