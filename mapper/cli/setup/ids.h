/* Which uids and gids are free on this host. */
#ifndef VOMS_SETUP_IDS_H
#define VOMS_SETUP_IDS_H

#include <stdint.h>

#include "mapper/base/task.h"

struct id_range {
    uint64_t first, count;
    const char *holder; /* a noun phrase for messages */
    uint64_t spare;     /* the ids after it that a new pool leaves free, so that it can grow */
};

struct ids {
    struct task *task;
    bool groups; /* gids, not uids */
    struct id_range *taken;
    size_t count;
};

/* The system's own ids, those of users or groups that are no pool's, and the subordinate ones. */
bool ids_read(struct task *task, bool groups, struct ids *ids);

void ids_take(struct ids *ids, struct id_range range);

/* Who has one of these ids, or NULL if all are free. */
const char *ids_holder(const struct ids *ids, uint64_t first, uint64_t count);

/*
 * The first of `count` free ids with as many free after them, or 0. It tries `from`, and then
 * every `step` above it, up to `end`.
 */
uint32_t ids_find(const struct ids *ids, uint32_t count, uint64_t from, uint64_t step,
                  uint64_t end);

/* The same, in ranges from which no other tool hands out ids. It spaces the pools widely. */
uint32_t ids_pick(const struct ids *ids, uint32_t count);

#endif
