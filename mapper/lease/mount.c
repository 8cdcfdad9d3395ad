#include "mapper/lease/mount.h"

#include <errno.h>
#include <limits.h>
#include <mntent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mapper/base/sitefile.h"
#include "mapper/base/text.h"

#define KERNEL_TABLE "/proc/self/mounts"

/* The path without links, as far as it exists, and ending in a slash. */
static const char *resolve(struct task *task, const char *path)
{
    char real[PATH_MAX] = "";
    size_t length = strlen(path);

    while (length > 0 && realpath(task_strndup(task, path, length), real) == NULL)
        while (--length > 0 && path[length] != '/')
            ;
    const char *whole = task_printf(task, "%s%s", length > 0 ? real : "", path + length);
    return ends_with(whole, "/") ? whole : task_printf(task, "%s/", whole);
}

struct mount {
    const char *point;       /* ends in a slash */
    const char *local_locks; /* NULL, or the option by which NFS keeps locks from its server */
};

struct mounts {
    struct mount *items;
    size_t count;
};

static const char *local_locks_of(struct task *task, const struct mntent *entry)
{
    const char *option = hasmntopt(entry, "local_lock");

    if (strcmp(entry->mnt_type, "nfs") != 0 && strcmp(entry->mnt_type, "nfs4") != 0)
        return NULL;
    if (hasmntopt(entry, "nolock") != NULL)
        return "nolock";
    return option != NULL && !starts_with(option, "local_lock=none")
               ? task_strndup(task, option, strcspn(option, ","))
               : NULL;
}

/* Adds the mounts in a table that lie at or above the path, in the table's order. */
static bool list_above(struct task *task, const char *table, const char *path,
                       struct mounts *mounts)
{
    FILE *file = setmntent(table, "r");
    char line[4 * PATH_MAX];
    struct mntent entry;

    if (file == NULL)
        return errno == ENOENT || deny_unreadable(task, table, errno);
    while (getmntent_r(file, &entry, line, sizeof line) != NULL) {
        /* The kernel's table needs no resolving, which would hang on any dead NFS server. */
        const bool resolved = strcmp(table, _PATH_MNTTAB) != 0 || entry.mnt_dir[0] != '/';
        const char *point = strcmp(entry.mnt_dir, "/") == 0 ? "/"
                            : resolved ? task_printf(task, "%s/", entry.mnt_dir)
                                       : resolve(task, entry.mnt_dir);
        struct mount *items = starts_with(path, point)
                                  ? task_grow(task, mounts->items, mounts->count, sizeof *items)
                                  : NULL;

        if (items != NULL) {
            items[mounts->count++] = (struct mount){point, local_locks_of(task, &entry)};
            mounts->items = items;
        }
    }
    const bool failed = ferror(file);
    (void)endmntent(file);
    return failed ? deny(task, REASON_SITE_ERROR, "cannot read %s", table) : !task->starved;
}

static bool is_mounted(const struct mounts *mounted, const char *point)
{
    for (size_t i = 0; i < mounted->count; i++)
        if (strcmp(mounted->items[i].point, point) == 0)
            return true;
    return strcmp(point, "/") == 0;
}

bool find_unmounted(struct task *task, const char *path, const char **point)
{
    const char *real = resolve(task, path);
    struct mounts wanted = {0};
    struct mounts mounted = {0};

    if (!list_above(task, _PATH_MNTTAB, real, &wanted) ||
        (wanted.count > 0 && !list_above(task, KERNEL_TABLE, real, &mounted)))
        return false;
    *point = NULL;
    for (size_t i = 0; i < wanted.count && *point == NULL; i++)
        if (!is_mounted(&mounted, wanted.items[i].point))
            *point = wanted.items[i].point;
    return true;
}

bool require_mounted(struct task *task, const char *path)
{
    const char *point = NULL;

    return find_unmounted(task, path, &point) &&
           (point == NULL ||
            deny(task, REASON_SITE_ERROR,
                 "%s is in %s but is not mounted, so every account in %s would look free; "
                 "mount it first",
                 point, _PATH_MNTTAB, path));
}

/* The mount that holds the path: the deepest, and of those the last. */
static const struct mount *holder(const struct mounts *mounts)
{
    const struct mount *deepest = NULL;

    for (size_t i = 0; i < mounts->count; i++)
        if (deepest == NULL || strlen(mounts->items[i].point) >= strlen(deepest->point))
            deepest = &mounts->items[i];
    return deepest;
}

bool require_shared_locks(struct task *task, const char *path)
{
    static const char *const tables[] = {KERNEL_TABLE, _PATH_MNTTAB};
    const char *real = resolve(task, path);

    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        struct mounts mounts = {0};

        if (!list_above(task, tables[i], real, &mounts))
            return false;

        const struct mount *mount = holder(&mounts);
        if (mount != NULL && mount->local_locks != NULL)
            return deny(task, REASON_SITE_ERROR,
                        "the NFS mount %s has the option %s in %s, so other nodes do not see this "
                        "node's locks and two users could get one account; remove the option, and "
                        "mount it again",
                        mount->point, mount->local_locks, tables[i]);
    }
    return true;
}
