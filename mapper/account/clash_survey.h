/* The thorough search for clashes of whole pools, for an admin's verbs. It is not thread-safe. */
#ifndef VOMS_ACCOUNT_CLASH_SURVEY_H
#define VOMS_ACCOUNT_CLASH_SURVEY_H

#include "mapper/account/clash.h"

struct clash {
    const struct pool *pool;
    const char *text; /* what clashes, and the cure */
    bool harmless;    /* another source has the very same account, with the same ids */
};

struct clashes {
    struct clash *items;
    size_t count;
};

/*
 * Holds the pools against every user and group that NSS lists, and against a sample of look-ups for
 * directories that allow no listing. The pools need not be in pam_voms.pools yet. Of the users that
 * clash with a pool in the same way, it adds only the first.
 */
void clashes_survey(struct task *task, const struct pools *pools, struct clashes *clashes);

/* The first clash of this pool that is not harmless, or NULL. */
const struct clash *clashes_find(const struct clashes *clashes, const struct pool *pool);

#endif
