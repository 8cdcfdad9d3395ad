/* Looking leases up, and a returning login. */
#include "mapper/base/accounts.h"
#include "mapper/lease/postgresql/bulk.h"
#include "mapper/lease/postgresql/methods.h"
#include "mapper/lease/postgresql/schema.h"

/* The schema's version comes along, which saves a transaction. */
static const char by_names[] =
    "SELECT " SCHEMA_COLUMNS ", account, " UNCONFIRMED
    " FROM store, unnest($1::text[]) WITH ORDINALITY AS names (wanted, place)"
    " LEFT JOIN LATERAL (SELECT account, leased, last_use FROM accounts WHERE name = wanted LIMIT "
    "1)"
    " AS lease ON true ORDER BY place";

/* The range is what the index can find: up to the stem with its last character raised by one. */
#define STEM NAME_START("$1")
static const char by_stem[] =
    "SELECT account, name, seconds(last_use) FROM accounts"
    " WHERE name IS NOT NULL AND starts_with(name, $1) AND NOT " UNCONFIRMED
    " AND ($1 = '' OR " NAME_START("name") " BETWEEN " STEM " AND left(" STEM
                                           ", -1) || chr(ascii(right(" STEM ", 1)) + 1))";

bool database_look_up(struct store *store, const struct strings *names, const char *pool,
                      const char **accounts)
{
    struct database *database = database_of(store);
    struct text array = {.task = store->task};

    for (size_t i = 0; i < names->count; i++)
        array_add(&array, names->items[i]);

    const struct rows *rows =
        channel_query(&database->channel, by_names, VALUES(array_value(&array)));
    if (rows == NULL) {
        /* A table or column that is not there: the version may tell why. */
        if (starts_with(database->channel.sqlstate, "42"))
            (void)schema_check(store);
        return false;
    }
    database->unconfirmed = (struct lease){0};
    for (size_t i = 0; i < rows->count && i < names->count; i++) {
        accounts[i] = rows_text(rows, i, 2);
        /* Such a lease is still new, and so is left to claim(). */
        if (rows_true(rows, i, 3) && account_in_pool(accounts[i], pool)) {
            database->unconfirmed = (struct lease){.account = accounts[i], .name = names->items[i]};
            accounts[i] = NULL;
        }
    }
    return schema_accept(store, rows);
}

bool database_find(struct store *store, const struct strings *names, const char *pool,
                   const char **accounts)
{
    (void)database_call(store, CALL_FIND);
    return database_look_up(store, names, pool, accounts);
}

bool database_find_by_stem(struct store *store, const char *stem, struct leases *leases)
{
    struct channel *channel = schema_call(store, CALL_FIND_BY_STEM);

    return channel != NULL &&
           leases_from_rows(store->task, channel_query(channel, by_stem, VALUES(stem)), leases);
}

enum store_result database_touch(struct store *store, const char *name, const char *account)
{
    return rows_changed(channel_query(database_call(store, CALL_TAKE), TOUCH " RETURNING 1",
                                      VALUES(account, name)));
}
