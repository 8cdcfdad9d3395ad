/* /etc/subuid and /etc/subgid: the ids that a local user may take on in a user namespace. */
#ifndef VOMS_LINT_SUBIDS_H
#define VOMS_LINT_SUBIDS_H

#include <stdint.h>

#include "mapper/base/task.h"

#define SUBUID_PATH "/etc/subuid"
#define SUBGID_PATH "/etc/subgid"

struct subid_range {
    const char *owner;
    uint64_t first, count;
    size_t line;
};

struct subids {
    struct subid_range *items;
    size_t count;
};

/* A missing file has no ranges. A broken line is skipped, as newuidmap skips it. */
bool subids_read(struct task *task, const char *path, struct subids *subids);

/* A range that holds any of the `count` ids from `first` on, or NULL. */
const struct subid_range *subids_find(const struct subids *subids, uint64_t first, uint64_t count);

#endif
