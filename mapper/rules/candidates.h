/* The few lines of a file that could match a user, found through its index where there is one. */
#ifndef VOMS_CANDIDATES_H
#define VOMS_CANDIDATES_H

#include "mapper/base/index.h"
#include "mapper/rules/mapfile.h"

struct candidates {
    struct rule *items;
    size_t count;
};

/*
 * Gives, in the file's order, every line with wildcards and every literal line whose key is among
 * `keys`. The key of an FQAN is its text and that of a DN is dn_key(), blurred in a ban file. Fails
 * if any line of the file is wrong.
 */
bool candidates_find(struct task *task, const struct cache *cache, const struct source *source,
                     const struct strings *keys, struct candidates *found);

#endif
