#include "mapper/rules/groups.h"

#include <stdlib.h>

#include "mapper/base/accounts.h"
#include "mapper/rules/candidates.h"
#include "mapper/rules/match.h"
#include "mapper/rules/odd_line.h"

static void join(struct task *task, struct memberships *groups, struct membership group)
{
    for (size_t i = 0; i < groups->count; i++)
        if (groups->items[i].gid == group.gid)
            return;

    struct membership *items = task_grow(task, groups->items, groups->count, sizeof *items);
    if (items == NULL)
        return;
    items[groups->count++] = group;
    groups->items = items;
}

/* A group that has no name goes by its number. */
static bool group_of_id(struct task *task, gid_t gid, struct membership *membership)
{
    const struct group *group = NULL;

    if (!group_by_id(task, gid, &group))
        return false;
    *membership =
        (struct membership){group != NULL ? group->gr_name : task_printf(task, "%u", gid), gid};
    return true;
}

static bool group_of_fqan(struct task *task, const char *path, const struct candidates *lines,
                          const struct fqan *fqan, struct membership *membership)
{
    *membership = (struct membership){0};
    for (size_t i = 0; i < lines->count; i++) {
        const struct rule *rule = &lines->items[i];
        const struct group *group = NULL;

        if (rule->fault != NULL && !odd_line_spares_fqan(task, rule, fqan))
            return false;
        if (!match_any(rule->patterns[0], &fqan->spellings))
            continue;
        const struct strings names = rule_targets(task, rule, LINES_FIXED);
        if (names.count == 0)
            continue;
        if (!group_by_name(task, names.items[0], &group))
            return false;
        if (group == NULL)
            return deny(task, REASON_SITE_ERROR, "%s:%zu: there is no group %s; create it", path,
                        rule->line, names.items[0]);
        if (group->gr_gid == 0)
            return deny(task, REASON_ACCOUNT_REFUSED,
                        "%s:%zu: the group %s has gid 0; name another", path, rule->line,
                        names.items[0]);
        /* LCMAPS names a lease by the gid's own name, which differs where two groups share it. */
        return group_of_id(task, group->gr_gid, membership);
    }
    return true;
}

static int by_gid(const void *left, const void *right)
{
    const gid_t first = ((const struct membership *)left)->gid;
    const gid_t second = ((const struct membership *)right)->gid;

    return (first > second) - (first < second);
}

/* Adds each group once, by ascending gid. */
static void add_by_gid(struct task *task, const struct membership *each, size_t count,
                       struct strings *names)
{
    struct memberships groups = {0};

    for (size_t i = 0; i < count; i++)
        if (each[i].name != NULL)
            join(task, &groups, each[i]);
    if (groups.count > 1)
        qsort(groups.items, groups.count, sizeof *groups.items, by_gid);
    for (size_t i = 0; i < groups.count; i++)
        strings_add(task, names, groups.items[i].name);
}

/* LCMAPS takes the first FQAN's group as primary, whichever FQAN was mapped. */
static void name_for_lease(struct task *task, const struct membership *each, size_t count,
                           struct vo_groups *groups)
{
    strings_add(task, &groups->in_lease, each[0].name != NULL ? each[0].name : "");
    add_by_gid(task, each + 1, count - 1, &groups->in_lease);
    add_by_gid(task, each, count, &groups->by_gid);
}

bool groups_map(struct task *task, const struct rules_policy *policy,
                const struct identity *identity, const struct match *match,
                struct vo_groups *groups)
{
    const struct source *source = &policy->group_mapfile;
    const struct fqans *fqans = &identity->fqans;
    struct strings spellings = {0};
    struct candidates lines;

    *groups = (struct vo_groups){0};
    if (source->path == NULL)
        return true;
    add_fqan_spellings(task, fqans, fqans->count, &spellings);
    if (!candidates_find(task, policy->cache, source, &spellings, &lines))
        return false;
    if (match->fqan == NULL)
        return true;

    struct membership *each = task_alloc(task, fqans->count * sizeof *each);
    if (each == NULL)
        return false;
    for (size_t i = 0; i < fqans->count; i++) {
        if (!group_of_fqan(task, source->path, &lines, &fqans->items[i], &each[i]))
            return false;
        if (&fqans->items[i] == match->fqan)
            groups->primary = each[i];
        else if (each[i].name != NULL)
            join(task, &groups->secondaries, each[i]);
    }
    name_for_lease(task, each, fqans->count, groups);
    return !task->starved;
}

static bool join_own_groups(struct task *task, const struct passwd *user, struct account *account)
{
    const gid_t *gids = NULL;
    size_t count = 0;

    if (!user_groups(task, user, &gids, &count))
        return false;
    for (size_t i = 0; i < count; i++) {
        struct membership own;

        if (!group_of_id(task, gids[i], &own))
            return false;
        join(task, &account->groups, own);
    }
    return true;
}

static bool is_privileged(const struct passwd *user, const struct account *account)
{
    bool privileged = user->pw_uid == 0 || user->pw_gid == 0;

    for (size_t i = 0; i < account->groups.count; i++)
        privileged |= account->groups.items[i].gid == 0;
    return privileged;
}

bool account_resolve(struct task *task, const char *name, const struct match *match,
                     const struct vo_groups *groups, struct account *account)
{
    const struct passwd *user = NULL;
    struct membership primary = groups->primary;

    *account = (struct account){0};
    if (!user_by_name(task, name, &user))
        return false;
    account->unfit = user == NULL;
    if (user == NULL)
        return deny(task, REASON_SITE_ERROR, "%s:%zu: there is no account %s; create it",
                    match->path, match->line, name);
    if (primary.name == NULL && !group_of_id(task, user->pw_gid, &primary))
        return false;
    join(task, &account->groups, primary);
    for (size_t i = 0; i < groups->secondaries.count; i++)
        join(task, &account->groups, groups->secondaries.items[i]);

    const size_t from_rules = account->groups.count;
    if ((match->pool == NULL || match->fqan == NULL) && !join_own_groups(task, user, account))
        return false;
    account->unfit = is_privileged(user, account);
    /*
     * As under LCMAPS, a VO's pool or a VO's primary group goes without the account's own groups.
     */
    if (groups->primary.name != NULL)
        account->groups.count = from_rules;
    if (account->unfit)
        return deny(task, REASON_ACCOUNT_REFUSED,
                    "%s:%zu: the account %s has uid 0 or gid 0; name another", match->path,
                    match->line, name);
    account->name = name;
    account->user = user;
    account->uid = user->pw_uid;
    account->gid = primary.gid;
    return !task->starved;
}
