#include "mapper/account/clash.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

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

/* Who has an id in /etc/passwd or /etc/group. */
struct listing {
    const char *name; /* that should have it */
    unsigned id;

    bool listed;       /* the answer: that name has it there */
    const char *other; /* another name that has it, or NULL */
};

/* The id is a line's third field. */
static void search_lines(struct task *task, const char *lines, size_t length,
                         struct listing *listing)
{
    char field[16];
    const size_t size = (size_t)snprintf(field, sizeof field, ":%u:", listing->id);
    const char *end = lines + length;

    for (const char *hit = lines;
         listing->other == NULL && (hit = memmem(hit, (size_t)(end - hit), field, size)) != NULL;
         hit++) {
        const char *newline = memrchr(lines, '\n', (size_t)(hit - lines));
        const char *line = newline != NULL ? newline + 1 : lines;
        const char *colon = memchr(line, ':', (size_t)(hit - line));

        if (*line == '#' || colon == NULL || memrchr(line, ':', (size_t)(hit - line)) != colon)
            continue;

        const char *name = task_strndup(task, line, (size_t)(colon - line));
        if (strcmp(name, listing->name) == 0)
            listing->listed = true;
        else
            listing->other = name;
    }
}

/* NSS would tell only the first name that has the id, and is too slow at listing them all. */
static bool search_file(struct task *task, const char *path, struct listing *listing)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    char buffer[16384];
    size_t kept = 0;
    ssize_t got = 1;

    if (fd < 0)
        return errno == ENOENT || deny_unreadable(task, path, errno);
    while (got > 0 &&
           (got = TEMP_FAILURE_RETRY(read(fd, buffer + kept, sizeof buffer - kept))) >= 0) {
        const size_t length = kept + (size_t)got;
        const char *newline = memrchr(buffer, '\n', length);
        /* A line that is cut short waits for its rest, unless it fills the buffer. */
        const size_t whole = newline != NULL                       ? (size_t)(newline + 1 - buffer)
                             : got == 0 || length == sizeof buffer ? length
                                                                   : 0;

        search_lines(task, buffer, whole, listing);
        kept = length - whole;
        memmove(buffer, buffer + whole, kept);
    }

    const bool good = got == 0 || deny_unreadable(task, path, errno);
    (void)close(fd);
    return good && !task->starved;
}

static bool uid_is_unique(struct task *task, const struct passwd *user)
{
    struct listing listing = {.name = user->pw_name, .id = user->pw_uid};
    const struct passwd *first = NULL;

    /* For a user who is in the file, NSS would only read it again. */
    if (!search_file(task, "/etc/passwd", &listing) ||
        (!listing.listed && !user_by_id(task, user->pw_uid, &first)))
        return false;

    const char *other = first != NULL && strcmp(first->pw_name, user->pw_name) != 0 ? first->pw_name
                                                                                    : listing.other;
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

    if (!group_by_id(task, user->pw_gid, &by_id))
        return false;
    if (by_id != NULL && group_is_for_admins(by_id->gr_name))
        return deny(task, REASON_ACCOUNT_REFUSED,
                    "the account %s has gid %u, which is the group %s; the site's admins must give "
                    "its pool a group of its own",
                    user->pw_name, user->pw_gid, by_id->gr_name);
    if (pool == NULL)
        return true;

    struct listing listing = {.name = pool->group, .id = pool->gid};
    if (!group_by_name(task, pool->group, &by_name) || !search_file(task, "/etc/group", &listing))
        return false;

    const struct group listed = {.gr_name = (char *)listing.other, .gr_gid = pool->gid};
    const struct group *const groups[] = {by_id, by_name, listing.other != NULL ? &listed : NULL};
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
