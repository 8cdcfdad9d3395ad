#include "mapper/lease/mount.h"

#include <errno.h>
#include <limits.h>
#include <mntent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mapper/base/sitefile.h"
#include "mapper/base/text.h"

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

/* Adds the mount points in a table that lie at or above the path. */
static bool list_above(struct task *task, const char *table, const char *path,
                       struct strings *points)
{
    FILE *file = setmntent(table, "r");
    char line[4 * PATH_MAX];
    struct mntent entry;

    if (file == NULL)
        return errno == ENOENT || deny_unreadable(task, table, errno);
    while (getmntent_r(file, &entry, line, sizeof line) != NULL) {
        /* The kernel's table needs no resolving, which would hang on any dead NFS server. */
        const bool resolved = strcmp(table, _PATH_MNTTAB) != 0 || entry.mnt_dir[0] != '/';
        const char *point =
            resolved ? task_printf(task, "%s/", entry.mnt_dir) : resolve(task, entry.mnt_dir);

        if (strcmp(entry.mnt_dir, "/") != 0 && starts_with(path, point))
            strings_add(task, points, point);
    }
    const bool failed = ferror(file);
    (void)endmntent(file);
    return !failed || deny(task, REASON_SITE_ERROR, "cannot read %s", table);
}

bool require_mounted(struct task *task, const char *path)
{
    const char *real = resolve(task, path);
    struct strings wanted = {0};
    struct strings mounted = {0};

    if (!list_above(task, _PATH_MNTTAB, real, &wanted) ||
        (wanted.count > 0 && !list_above(task, "/proc/self/mounts", real, &mounted)))
        return false;
    for (size_t i = 0; i < wanted.count; i++)
        if (!strings_contain(&mounted, wanted.items[i]))
            return deny(task, REASON_SITE_ERROR,
                        "%s is in %s but is not mounted, so every account in %s would look free; "
                        "mount it first",
                        wanted.items[i], _PATH_MNTTAB, path);
    return !task->starved;
}
