/* The groups that FQANs give, and the account that a user ends up with. */
#ifndef VOMS_GROUPS_H
#define VOMS_GROUPS_H

#include <pwd.h>

#include "mapper/rules/rules.h"

struct membership {
    const char *name;
    gid_t gid;
};

struct memberships {
    struct membership *items;
    size_t count;
};

/* What the group mapfile gives. */
struct vo_groups {
    struct membership primary; /* its name is NULL if no rule gives one */
    struct memberships secondaries;
    struct strings in_lease; /* for the lease's name, in LCMAPS's order */
    struct strings by_gid;   /* the same under its --map-to-secondary-groups */
};

struct account {
    const char *name;
    const struct passwd *user;
    uid_t uid;
    gid_t gid;
    struct memberships groups; /* the primary first, and none twice */
    bool unfit;                /* it was refused for what it is, not because a look-up failed */
};

bool groups_map(struct task *task, const struct rules_policy *policy,
                const struct identity *identity, const struct match *match,
                struct vo_groups *groups);

/* Looks the account up and joins the groups to it. Refuses uid 0 and gid 0. */
bool account_resolve(struct task *task, const char *name, const struct match *match,
                     const struct vo_groups *groups, struct account *account);

#endif
