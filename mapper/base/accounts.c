#include "mapper/base/accounts.h"

#include <errno.h>
#include <string.h>

#include "mapper/base/text.h"

enum {
    FIRST_BUFFER = 1024,
    LARGEST_BUFFER = 64 << 20
};

struct query {
    enum {
        USER_BY_NAME,
        USER_BY_ID,
        GROUP_BY_NAME,
        GROUP_BY_ID
    } kind;
    const char *name;
    unsigned id;
    struct passwd *user;
    struct group *group;
};

struct answer {
    struct passwd user;
    struct group group;
    char buffer[];
};

static int ask(struct query *query, struct answer *answer, size_t size)
{
    if (query->kind == USER_BY_NAME)
        return getpwnam_r(query->name, &answer->user, answer->buffer, size, &query->user);
    if (query->kind == USER_BY_ID)
        return getpwuid_r(query->id, &answer->user, answer->buffer, size, &query->user);
    if (query->kind == GROUP_BY_NAME)
        return getgrnam_r(query->name, &answer->group, answer->buffer, size, &query->group);
    return getgrgid_r(query->id, &answer->group, answer->buffer, size, &query->group);
}

static bool look_up(struct task *task, struct query *query)
{
    int error = ERANGE;

    for (size_t size = FIRST_BUFFER; error == ERANGE && size <= LARGEST_BUFFER; size *= 4) {
        struct answer *answer = task_alloc(task, sizeof *answer + size);

        if (answer == NULL)
            return false;
        error = ask(query, answer, size);
    }
    /* Some NSS modules say "no such name" with an error number. */
    if (error == 0 || error == ENOENT || error == ESRCH)
        return true;
    return deny(task, REASON_SITE_ERROR, "cannot look up the %s %s: %s; check nsswitch.conf",
                query->kind <= USER_BY_ID ? "account" : "group", query->name,
                task_strerror(task, error));
}

bool user_by_name(struct task *task, const char *name, const struct passwd **user)
{
    struct query query = {.kind = USER_BY_NAME, .name = name};
    const bool answered = look_up(task, &query);

    *user = query.user;
    return answered;
}

bool user_by_id(struct task *task, uid_t uid, const struct passwd **user)
{
    struct query query = {.kind = USER_BY_ID, .name = task_printf(task, "%u", uid), .id = uid};
    const bool answered = look_up(task, &query);

    *user = query.user;
    return answered;
}

bool group_by_name(struct task *task, const char *name, const struct group **group)
{
    struct query query = {.kind = GROUP_BY_NAME, .name = name};
    const bool answered = look_up(task, &query);

    *group = query.group;
    return answered;
}

bool group_by_id(struct task *task, gid_t gid, const struct group **group)
{
    struct query query = {.kind = GROUP_BY_ID, .name = task_printf(task, "%u", gid), .id = gid};
    const bool answered = look_up(task, &query);

    *group = query.group;
    return answered;
}

/* Errors that a name service which works would not leave. ESPIPE is glibc's for a failed seek. */
static bool is_host_fault(int error)
{
    return error == ENOMEM || error == EIO || error == ESTALE || error == EMFILE ||
           error == ENFILE || error == ESPIPE;
}

bool user_groups(struct task *task, const struct passwd *user, const gid_t **gids, size_t *count)
{
    for (int room = 64;;) {
        gid_t *found = task_alloc(task, (size_t)room * sizeof *found);
        int needed = room;

        if (found == NULL)
            return false;
        /* If a source fails, the list is merely shorter, and only errno tells. */
        errno = 0;
        const int listed = getgrouplist(user->pw_name, user->pw_gid, found, &needed);
        if (is_host_fault(errno))
            return deny(task, REASON_SITE_ERROR, "cannot look up the groups of %s: %s; try again",
                        user->pw_name, task_strerror(task, errno));
        if (listed >= 0) {
            *gids = found;
            *count = (size_t)needed;
            return true;
        }
        if (needed <= room)
            return starve(task);
        room = needed;
    }
}

bool user_in_group(struct task *task, const struct passwd *user, const char *group, bool *member)
{
    const struct group *entry = NULL;
    const gid_t *gids = NULL;
    size_t count = 0;

    *member = false;
    if (!group_by_name(task, group, &entry))
        return false;
    if (entry == NULL)
        return true;
    /* getgrouplist() hides errors, and a directory may hide members, so ask both ways. */
    for (char *const *name = entry->gr_mem; *name != NULL; name++)
        *member |= strcmp(*name, user->pw_name) == 0;
    if (!*member && !user_groups(task, user, &gids, &count))
        return false;
    for (size_t i = 0; i < count; i++)
        *member |= gids[i] == entry->gr_gid;
    return true;
}

bool account_in_pool(const char *account, const char *pool)
{
    return starts_with(account, pool) && ascii_number(account + strlen(pool));
}

size_t account_stem_length(const char *account)
{
    size_t length = strlen(account);

    while (length > 0 && ascii_digit(account[length - 1]))
        length--;
    return length;
}

bool account_is_numbered(const char *account)
{
    return account[account_stem_length(account)] != '\0';
}
