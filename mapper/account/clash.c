#include "mapper/account/clash.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mapper/base/sitefile.h"

bool group_is_for_admins(const char *name)
{
    static const char *const names[] = {"root", "sudo",   "wheel",  "adm", "disk",
                                        "kmem", "shadow", "docker", "lxd", "libvirt"};

    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strcmp(name, names[i]) == 0)
            return true;
    return false;
}

/*
 * Finds a line of /etc/passwd or /etc/group that gives the id to another name. NSS would tell only
 * the first that has it, and takes ten times as long to list them all.
 */
static bool find_other(struct task *task, const char *path, const char *name, unsigned id,
                       const char **other)
{
    const char *field = task_printf(task, ":%u:", id);
    FILE *file = fopen(path, "re");
    char *line = NULL;
    size_t size = 0;

    *other = NULL;
    if (file == NULL)
        return errno == ENOENT || deny_unreadable(task, path, errno);
    while (*other == NULL && getline(&line, &size, file) >= 0) {
        char *password = strchr(line, ':');
        const char *number = password != NULL ? strchr(password + 1, ':') : NULL;

        if (number == NULL || *line == '#' || strncmp(number, field, strlen(field)) != 0)
            continue;
        *password = '\0';
        if (strcmp(line, name) != 0)
            *other = task_printf(task, "%s", line);
    }

    const bool good = *other != NULL || feof(file) || deny_unreadable(task, path, errno);
    free(line);
    (void)fclose(file);
    return good && !task->starved;
}

bool uid_is_unique(struct task *task, const struct passwd *user)
{
    const struct passwd *first = NULL;
    const char *other = NULL;

    if (!user_by_id(task, user->pw_uid, &first))
        return false;
    if (first != NULL && strcmp(first->pw_name, user->pw_name) != 0)
        other = first->pw_name;
    else if (!find_other(task, "/etc/passwd", user->pw_name, user->pw_uid, &other))
        return false;
    return other == NULL ||
           deny(task, REASON_ACCOUNT_REFUSED,
                "the account %s has uid %u, and so has the user %s; the site's admins must give "
                "one of them another uid",
                user->pw_name, user->pw_uid, other);
}

const char *clash_of_group(struct task *task, const struct pool *pool, const struct group *group)
{
    if (group == NULL || (strcmp(group->gr_name, pool->group) == 0) == (group->gr_gid == pool->gid))
        return NULL;
    return task_printf(task,
                       "the group %s (gid %u) clashes with the group %s (gid %u) of another NSS "
                       "source; make name and gid both agree, or both differ",
                       pool->group, pool->gid, group->gr_name, group->gr_gid);
}

/* `pool` is NULL for an account that pam_voms.pools does not define. */
static bool check_group(struct task *task, const struct passwd *user, const struct pool *pool)
{
    const struct group *by_id = NULL;
    const struct group *by_name = NULL;
    const char *other = NULL;

    if (!group_by_id(task, user->pw_gid, &by_id))
        return false;
    if (by_id != NULL && group_is_for_admins(by_id->gr_name))
        return deny(task, REASON_ACCOUNT_REFUSED,
                    "the account %s has gid %u, which is the group %s; the site's admins must give "
                    "its pool a group of its own",
                    user->pw_name, user->pw_gid, by_id->gr_name);
    if (pool == NULL)
        return true;
    if (!group_by_name(task, pool->group, &by_name) ||
        !find_other(task, "/etc/group", pool->group, pool->gid, &other))
        return false;

    const struct group listed = {.gr_name = (char *)other, .gr_gid = pool->gid};
    const struct group *const groups[] = {by_id, by_name, other != NULL ? &listed : NULL};
    for (size_t i = 0; i < COUNT_OF(groups); i++) {
        const char *clash = clash_of_group(task, pool, groups[i]);

        if (clash != NULL)
            return deny(task, REASON_ACCOUNT_REFUSED, POOLS_PATH ":%zu: %s", pool->line, clash);
    }
    return true;
}

static bool check_user(struct task *task, const struct passwd *user, const struct pools *pools)
{
    uint32_t number = 0;
    const struct pool *pool = pools_find_name(pools, user->pw_name, &number);

    if (pool != NULL && user->pw_uid != pool->first_uid + number - 1)
        return deny(task, REASON_ACCOUNT_REFUSED,
                    POOLS_PATH
                    ":%zu: another user, with uid %u, has the name %s; the site's admins "
                    "must rename that user or the pool",
                    pool->line, user->pw_uid, user->pw_name);
    return uid_is_unique(task, user);
}

/* A file that is missing or refused defines no account, here as for NSS. */
static bool read_pools(struct task *task, struct pools *pools)
{
    const int error = pools_read(POOLS_PATH, pools, NULL);

    return (error != ENOMEM && error != EMFILE && error != ENFILE && error != EIO) ||
           deny_unreadable(task, POOLS_PATH, error);
}

bool clash_check_user(struct task *task, const struct passwd *user)
{
    struct pools pools;
    const bool own = read_pools(task, &pools) && check_user(task, user, &pools);

    pools_free(&pools);
    return own;
}

enum fitness clash_vet(struct task *task, const struct passwd *user)
{
    struct pools pools;
    uint32_t number = 0;
    const bool own = read_pools(task, &pools) && check_user(task, user, &pools);
    const struct pool *pool = pools_find_name(&pools, user->pw_name, &number);
    const bool fit = own && check_group(task, user, pool);
    const bool pool_at_fault = own && pool != NULL;

    pools_free(&pools);
    if (fit)
        return ACCOUNT_FIT;
    return task->reason == REASON_ACCOUNT_REFUSED && !pool_at_fault ? ACCOUNT_UNFIT
                                                                    : ACCOUNT_UNKNOWN;
}
