/* Looking leases up, and a returning login. */
#include <string.h>

#include "mapper/base/accounts.h"
#include "mapper/lease/postgresql/bulk.h"
#include "mapper/lease/postgresql/methods.h"
#include "mapper/lease/postgresql/schema.h"

/* The schema's version comes along, which saves a transaction. */
static const char by_names[] = "SELECT " SCHEMA_COLUMNS ", name, account, " UNCONFIRMED
                               " FROM store LEFT JOIN accounts ON name = ANY ($1::text[])";

/* The range is what the index can find: up to the stem with its last character raised by one. */
#define STEM "left($1, " INDEXED_LENGTH ")"
#define PAST_STEM "left(" STEM ", -1) || chr(ascii(right(" STEM ", 1)) + 1)"
static const char by_stem[] =
    "SELECT account, name, seconds(last_use) FROM accounts"
    " WHERE name IS NOT NULL AND starts_with(name, $1) AND NOT " UNCONFIRMED " AND " NAME_START
    " BETWEEN " STEM " AND " PAST_STEM;

static const struct rows *ask(struct store *store, const struct strings *names)
{
    struct text array = {.task = store->task};

    for (size_t i = 0; i < names->count; i++)
        array_add(&array, names->items[i]);
    return channel_query(&database_of(store)->channel, by_names, VALUES(array_value(&array)));
}

/* The row of a name, or rows->count. */
static size_t row_of(const struct rows *rows, const char *name)
{
    size_t row = 0;

    while (row < rows->count &&
           (rows_text(rows, row, 2) == NULL || strcmp(rows_text(rows, row, 2), name) != 0))
        row++;
    return row;
}

bool database_look_up(struct store *store, const struct strings *names, const char *pool,
                      const char **accounts)
{
    struct database *database = database_of(store);
    const struct rows *rows = ask(store, names);

    if (rows == NULL)
        return false;
    database->unconfirmed = (struct lease){0};
    for (size_t i = 0; i < names->count; i++) {
        const size_t row = row_of(rows, names->items[i]);

        accounts[i] = row < rows->count ? rows_text(rows, row, 3) : NULL;
        /* Such a lease is still new, and so is left to claim(). */
        if (accounts[i] != NULL && rows_true(rows, row, 4) && account_in_pool(accounts[i], pool)) {
            database->unconfirmed = (struct lease){.account = accounts[i], .name = names->items[i]};
            accounts[i] = NULL;
        }
    }
    return schema_accept(store, rows);
}

/* The transaction stays open for touch(), which saves a returning login two round trips. */
bool database_find(struct store *store, const struct strings *names, const char *pool,
                   const char **accounts)
{
    struct channel *channel = database_call(store, CALL_FIND);

    if (channel_begin(channel) && database_look_up(store, names, pool, accounts))
        return true;
    channel_rollback(channel);
    /* A table or column that is not there: the version may tell why. */
    if (starts_with(channel->sqlstate, "42"))
        (void)schema_check(store);
    return false;
}

bool database_find_by_stem(struct store *store, const char *stem, struct leases *leases)
{
    struct channel *channel = schema_call(store, CALL_FIND_BY_STEM);

    return channel != NULL &&
           leases_from_rows(store->task, channel_query(channel, by_stem, VALUES(stem)), leases);
}

enum store_result database_touch(struct store *store, const char *name, const char *account)
{
    return rows_changed(channel_query_last(database_call(store, CALL_TAKE), TOUCH " RETURNING 1",
                                           VALUES(account, name)));
}
