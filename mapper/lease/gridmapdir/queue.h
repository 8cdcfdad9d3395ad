/* The order in which a pool's free accounts are offered: those that were never used go first. */
#ifndef VOMS_GRIDMAPDIR_QUEUE_H
#define VOMS_GRIDMAPDIR_QUEUE_H

#include "mapper/lease/gridmapdir/folder.h"

enum wear {
    WEAR_NONE,
    WEAR_LIKELY, /* its file's times suggest that another program has leased it */
    WEAR_KNOWN
};

/* Set `folder`, `pool` and `may_write`, and then add the accounts and count `pool_size`. */
struct queue {
    const struct folder *folder;
    const char *pool;
    size_t pool_size;
    bool may_write;

    struct spare *spares;
    size_t count;

    bool started, gave;
    enum wear wear; /* of the account that was given last */
    size_t next;
    bool marked; /* the mark of this wear is up to date */

    /* Every free account with a number below marks[W] is known to have more wear than W. */
    unsigned long long marks[WEAR_KNOWN];
};

void queue_add(struct queue *queue, const char *account);

/* Gives each account once, and then NULL. A fault changes the order, and denies nothing. */
const char *queue_next(struct queue *queue);

bool folder_list_recycled(struct store *store, struct leases *accounts);

#endif
