#include "mapper/lease/postgresql/bulk.h"

#include "mapper/lease/postgresql/schema.h"

bool bulk_begin(struct channel *channel)
{
    channel_restart(channel, true);
    return channel_begin(channel);
}

bool leases_from_rows(struct task *task, const struct rows *rows, struct leases *leases)
{
    for (size_t i = 0; rows != NULL && i < rows->count; i++)
        leases_add(task, leases,
                   (struct lease){rows_text(rows, i, 0), rows_text(rows, i, 1),
                                  (time_t)rows_number(rows, i, 2)});
    return rows != NULL && !task->starved;
}

bool bulk_list(struct store *store, const char *sql, struct leases *leases)
{
    struct channel *channel = schema_call(store, CALL_OTHER);

    if (channel == NULL)
        return false;
    channel_restart(channel, true);
    return leases_from_rows(store->task, channel_query(channel, sql, NULL), leases);
}
