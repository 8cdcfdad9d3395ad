#include "mapper/base/fresh.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The client is also built on systems that lack statx(). It reads no ban file. */
#ifdef AT_STATX_FORCE_SYNC
#include <sys/vfs.h>

enum {
    NFS_TYPE = 0x6969,
    MOST_LINKS = 40 /* as many as the kernel follows */
};

/* A path that is missing is judged by the nearest folder above it that exists. */
static bool is_on_nfs(const char *path)
{
    char above[PATH_MAX];
    struct statfs system;

    while (statfs(path, &system) != 0) {
        const char *slash = strrchr(path, '/');

        if (errno != ENOENT || slash == path || strcmp(path, ".") == 0 ||
            strlen(path) >= sizeof above)
            return errno == ESTALE;
        if (slash == NULL) {
            path = ".";
        } else {
            const size_t length = (size_t)(slash - path);

            path = memmove(above, path, length);
            above[length] = '\0';
        }
    }
    return system.f_type == NFS_TYPE;
}

/* A client that learns of a change to a folder forgets the names that it has cached for it. */
static bool ask_server(const char *path, struct statx *status)
{
    return statx(AT_FDCWD, path, AT_STATX_FORCE_SYNC | AT_SYMLINK_NOFOLLOW, STATX_BASIC_STATS,
                 status) == 0;
}

/* Replaces the link that lies between `start` and `end` of the path with its target. */
static bool expand(char *path, size_t start, size_t end, const char *link)
{
    char target[PATH_MAX];
    const ssize_t length = readlink(link, target, sizeof target);
    const size_t rest = strlen(path + end) + 1;

    if (length <= 0 || start + (size_t)length + rest > PATH_MAX)
        return false;
    if (*target == '/')
        start = 0;
    memmove(path + start + length, path + end, rest);
    memcpy(path + start, target, (size_t)length);
    return true;
}

/* Goes down the path as the kernel would, and asks about each part before it looks up the next. */
void path_refresh(const char *path)
{
    char whole[PATH_MAX];
    char part[PATH_MAX];
    struct statx status;
    size_t end = 0;

    if (!is_on_nfs(path) || snprintf(whole, sizeof whole, "%s", path) >= PATH_MAX)
        return;
    (void)ask_server(*path == '/' ? "/" : ".", &status);
    for (int links = 0; whole[end] != '\0';) {
        const size_t start = end + strspn(whole + end, "/");

        end = start + strcspn(whole + start, "/");
        memcpy(part, whole, end);
        part[end] = '\0';
        if (!ask_server(part, &status))
            return;
        if (!S_ISLNK(status.stx_mode))
            continue;
        if (++links > MOST_LINKS || !expand(whole, start, end, part))
            return;
        end = 0;
    }
}
#else
void path_refresh(const char *path)
{
    (void)path;
}
#endif
