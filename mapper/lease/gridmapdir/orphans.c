#include "mapper/lease/gridmapdir/orphans.h"

#include <string.h>

#include "mapper/base/accounts.h"

/* What the folder tells of a pool's groups. It is gathered once, and only if it is needed. */
struct inquiry {
    const struct folder *folder;
    const struct lease_request *request;
    bool gathered;
    bool has_links;          /* some lease is still linked to its account */
    struct strings own;      /* the groups that this pool's leases are known to have */
    struct strings innocent; /* the groups that were found to be another pool's */
};

static const char *primary_group(struct task *task, const char *file)
{
    const char *colon = strchr(file, ':');

    return colon != NULL && strstr(file, "%%") == NULL
               ? task_strndup(task, colon + 1, strcspn(colon + 1, ":,"))
               : NULL;
}

static bool add_group_of(struct task *task, const char *account, struct strings *groups)
{
    const struct passwd *user = NULL;
    const struct group *group = NULL;

    if (!user_by_name(task, account, &user) ||
        (user != NULL && !group_by_id(task, user->pw_gid, &group)))
        return false;
    if (group != NULL)
        strings_add(task, groups, group->gr_name);
    return true;
}

static bool gather(struct inquiry *inquiry)
{
    const struct folder *folder = inquiry->folder;
    const struct lease_request *request = inquiry->request;
    struct task *task = folder->store.task;

    inquiry->gathered = true;
    strings_add(task, &inquiry->own, request->pool);
    if (request->groups.count > 0)
        strings_add(task, &inquiry->own, request->groups.items[0]);
    for (size_t i = 0; i < folder->leases.count; i++) {
        const struct entry *lease = &folder->leases.items[i];
        const struct entry *account = entries_find(&folder->accounts, lease->inode);
        const char *group = account != NULL && account_in_pool(account->name, request->pool)
                                ? primary_group(task, lease->name)
                                : NULL;

        inquiry->has_links |= account != NULL;
        if (group != NULL)
            strings_add_once(task, &inquiry->own, group);
    }
    for (size_t i = 0; i < folder->accounts.count; i++)
        if (account_in_pool(folder->accounts.items[i].name, request->pool))
            return add_group_of(task, folder->accounts.items[i].name, &inquiry->own);
    return true;
}

/*
 * Whether the group is that of a VO that was removed: its pool has no files, and either the host
 * still has that pool's accounts, or the group has gone with them.
 */
static bool was_removed(const struct folder *folder, const char *name, bool *removed)
{
    enum {
        MOST_DIGITS = 5
    };
    struct task *task = folder->store.task;
    const struct passwd *user = NULL;
    const struct group *group = NULL;

    *removed = false;
    for (size_t i = 0; i < folder->accounts.count; i++)
        if (account_in_pool(folder->accounts.items[i].name, name))
            return true;
    if (!group_by_name(task, name, &group))
        return false;
    for (int digits = 1; digits <= MOST_DIGITS && group != NULL && user == NULL; digits++)
        if (!user_by_name(task, task_printf(task, "%s%0*d", name, digits, 1), &user))
            return false;
    *removed = group == NULL || user != NULL;
    return true;
}

/*
 * Whether leases with this group are another pool's. A pool may serve any group, so if the folder
 * has no link left, it is not enough that this pool is not known to serve it.
 */
static bool is_foreign_group(struct inquiry *inquiry, const char *group, bool *foreign)
{
    *foreign = strings_contain(&inquiry->innocent, group);
    if (*foreign)
        return true;
    if (!inquiry->gathered && !gather(inquiry))
        return false;
    if (strings_contain(&inquiry->own, group))
        return true;
    *foreign = inquiry->has_links;
    if (!*foreign && !was_removed(inquiry->folder, group, foreign))
        return false;
    if (*foreign)
        strings_add(inquiry->folder->store.task, &inquiry->innocent, group);
    return !inquiry->folder->store.task->starved;
}

static bool check_orphan(struct inquiry *inquiry, const char *file)
{
    const struct folder *folder = inquiry->folder;
    const char *pool = inquiry->request->pool;
    struct statx status = {.stx_nlink = 1};
    bool harmless = false;

    /* A release that is caught midway shows a single link too. */
    for (int tries = 0; tries < 3 && status.stx_nlink == 1; tries++)
        if (!folder_stat(folder, file, &status))
            return false;
    if (status.stx_nlink != 1)
        return true;

    const char *account = hint_read(folder, file).account;
    const char *named_pool = lease_name_read(folder->store.task, file).pool;
    const char *group = primary_group(folder->store.task, file);
    if (account != NULL) {
        if (!folder_stat(folder, account, &status))
            return false;
        harmless = status.stx_nlink == 0 || !account_in_pool(account, pool);
    } else if (named_pool != NULL && strstr(file, "%%") == NULL) {
        harmless = strcmp(named_pool, pool) != 0;
    } else if (group != NULL && !is_foreign_group(inquiry, group, &harmless)) {
        return false;
    }
    return harmless || deny_orphan(folder, file);
}

bool check_orphans(const struct folder *folder, const struct lease_request *request)
{
    struct inquiry inquiry = {.folder = folder, .request = request};

    for (size_t i = 0; i < folder->leases.count; i++)
        if (entries_find(&folder->accounts, folder->leases.items[i].inode) == NULL &&
            !check_orphan(&inquiry, folder->leases.items[i].name))
            return false;
    return true;
}
