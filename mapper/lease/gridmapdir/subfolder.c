#include "mapper/lease/gridmapdir/subfolder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/text.h"

enum {
    SAFELY = O_CLOEXEC | O_NOFOLLOW | O_NOCTTY | O_NONBLOCK
};

/* Whoever may use the gridmapdir may use what we add to it, whatever our umask. */
static void inherit(int parent, int fd, mode_t bits)
{
    struct statx status;

    if (!file_stat(parent, &status))
        return;
    /* Where the group cannot be kept, its rights must not go to another. */
    if (fchown(fd, (uid_t)-1, status.stx_gid) != 0)
        bits &= ~(mode_t)S_IWGRP;
    (void)fchmod(fd, status.stx_mode & bits);
}

bool subfolder_open(const struct folder *folder, const char *name, bool create, struct folder *sub)
{
    struct task *task = folder->store.task;
    struct statx status;

    *sub = (struct folder){
        .store = {.task = task, .label = task_printf(task, "%s/%s", folder->store.label, name)},
        .fd = -1};
    if (task->starved || !folder_stat(folder, name, &status))
        return false;

    const bool missing = status.stx_nlink == 0;
    if (missing && !create)
        return true;
    if (missing && mkdirat(folder->fd, name, 0755) != 0 && errno != EEXIST)
        return folder_fail(folder, "create", name);
    sub->fd = openat(folder->fd, name, O_RDONLY | O_DIRECTORY | SAFELY);
    if (sub->fd < 0)
        return folder_fail(folder, "open", name);
    if (missing)
        inherit(folder->fd, sub->fd, S_ISGID | 0775);
    return true;
}

static int by_name(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

bool subfolder_list(const struct folder *folder, const char *subfolder, const char *prefix,
                    struct strings *names)
{
    struct task *task = folder->store.task;
    const struct dirent *found = NULL;
    struct folder sub;

    if (!subfolder_open(folder, subfolder, false, &sub))
        return false;
    if (sub.fd < 0)
        return true;

    DIR *stream = fdopendir(sub.fd);
    while (stream != NULL && (errno = 0, found = readdir(stream)) != NULL)
        if (found->d_type != DT_DIR && starts_with(found->d_name, prefix))
            strings_add(task, names, task_strndup(task, found->d_name, strlen(found->d_name)));

    const bool whole = (stream != NULL && errno == 0) || folder_fail(folder, "list", subfolder);
    (void)(stream != NULL ? closedir(stream) : close(sub.fd));
    if (names->count > 1)
        qsort(names->items, names->count, sizeof *names->items, by_name);
    return whole && !task->starved;
}

/* A second link would let whoever can write to the gridmapdir lead root to another file. */
static bool is_plain(int fd, struct statx *status)
{
    if (!file_stat(fd, status))
        return false;
    errno = S_ISREG(status->stx_mode) ? EMLINK : EINVAL;
    return S_ISREG(status->stx_mode) && status->stx_nlink <= 1;
}

bool record_open(const struct folder *folder, const char *subfolder, const char *name, int flags,
                 int *fd, struct statx *status)
{
    const bool create = (flags & O_CREAT) != 0;
    struct folder sub;

    *fd = -1;
    if (!subfolder_open(folder, subfolder, create, &sub))
        return false;
    if (sub.fd < 0)
        return true;
    *fd = openat(sub.fd, name, (flags & ~O_CREAT) | SAFELY);
    if (*fd < 0 && errno == ENOENT && create &&
        (*fd = openat(sub.fd, name, flags | SAFELY, 0644)) >= 0 && is_plain(*fd, status))
        inherit(sub.fd, *fd, 0664);

    const bool sound = *fd >= 0 ? is_plain(*fd, status) : errno == ENOENT && !create;
    if (!sound) {
        folder_deny(&sub, create ? "write to" : "read", name);
        if (*fd >= 0)
            (void)close(*fd);
        *fd = -1;
    }
    (void)close(sub.fd);
    return sound;
}

bool record_remove(const struct folder *folder, const char *subfolder, const char *name)
{
    struct folder sub;

    if (!subfolder_open(folder, subfolder, false, &sub))
        return false;
    if (sub.fd < 0)
        return true;

    const bool removed = folder_remove(&sub, name, 0);
    (void)close(sub.fd);
    return removed;
}
