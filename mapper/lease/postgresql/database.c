#include "mapper/lease/postgresql/database.h"

/* The server ends a connection whose transaction was left idle for as long as the timeout. */
static void end_open_transaction(struct channel *channel)
{
    if (channel->connection == NULL)
        return;
    channel_rollback(channel);
    (void)channel_connect(channel); /* if it fails, so does the next statement */
}

struct channel *database_call(struct store *store, enum call call)
{
    struct database *database = database_of(store);
    const bool same_decision =
        call != CALL_OTHER &&
        (call > database->last_call || (call == database->last_call && call == CALL_FIND_BY_STEM));

    if (!same_decision) {
        channel_restart(&database->channel, false);
        end_open_transaction(&database->channel);
    }
    database->last_call = call;
    return &database->channel;
}
