/*
 * Root does this in folders that users can change. So it works through open folders, follows no
 * link, and judges each file by its descriptor.
 */
#include "mapper/account/move.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/sendfile.h>
#include <unistd.h>

/* Closes the descriptor, if there is one, and keeps errno. */
static void let_go(int fd)
{
    const int error = errno;

    if (fd >= 0)
        (void)close(fd);
    errno = error;
}

/* Makes the folders that lead to the copy of `path`, and opens the last. Returns -1 on failure. */
static int open_parent(const char *folder, const char *path)
{
    int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    char name[NAME_MAX + 1] = "files";

    while (fd >= 0) {
        const int above = fd;
        const bool made = mkdirat(above, name, 0700) == 0 ? fsync(above) == 0 : errno == EEXIST;

        fd = made ? openat(above, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC) : -1;
        let_go(above);

        const char *end = strchr(++path, '/');
        if (end == NULL)
            break;
        (void)snprintf(name, sizeof name, "%.*s", (int)(end - path), path);
        path = end;
    }
    return fd;
}

/* Holes stay holes, or one sparse file could fill the disk. */
static bool copy_bytes(int from, int to, off_t size)
{
    for (off_t at = 0; at < size;) {
        at = lseek(from, at, SEEK_DATA);
        if (at < 0 && errno == ENXIO)
            break;

        const off_t end = at >= 0 ? lseek(from, at, SEEK_HOLE) : -1;
        if (end < 0 || lseek(to, at, SEEK_SET) < 0)
            return false;
        while (at < end) {
            const ssize_t sent = sendfile(to, from, &at, (size_t)(end - at));

            if (sent == 0)
                errno = EAGAIN;
            if (sent <= 0)
                return false;
        }
    }
    return ftruncate(to, size) == 0;
}

static bool copy_file(const struct walk_entry *file, int parent)
{
    const int from =
        openat(file->folder, file->name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    struct stat status;
    int to = -1;
    bool good = from >= 0 && fstat(from, &status) == 0;

    if (good && (status.st_ino != file->status.st_ino || status.st_uid != file->status.st_uid ||
                 !S_ISREG(status.st_mode))) {
        errno = EAGAIN;
        good = false;
    }
    if (good)
        to = openat(parent, file->name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    good = to >= 0 && copy_bytes(from, to, status.st_size) &&
           futimens(to, (struct timespec[]){status.st_atim, status.st_mtim}) == 0 && fsync(to) == 0;
    if (!good && to >= 0) {
        const int error = errno;

        (void)unlinkat(parent, file->name, 0);
        errno = error;
    }
    let_go(from);
    let_go(to);
    return good;
}

static bool copy_link(const struct walk_entry *file, int parent)
{
    char target[PATH_MAX + 1] = "";

    return readlinkat(file->folder, file->name, target, PATH_MAX) > 0 &&
           symlinkat(target, parent, file->name) == 0;
}

/* What is still in the folder belongs to others. It stays, and the folder becomes root's. */
static bool remove_folder(const struct walk_entry *file)
{
    struct stat status;

    if (unlinkat(file->folder, file->name, AT_REMOVEDIR) == 0)
        return true;
    if (errno != ENOTEMPTY)
        return false;

    const int fd =
        openat(file->folder, file->name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    const bool good = fd >= 0 && fstat(fd, &status) == 0 && status.st_uid == file->status.st_uid &&
                      fchown(fd, 0, 0) == 0 && fchmod(fd, 0700) == 0;
    let_go(fd);
    return good;
}

bool leftover_move(const struct leftover *leftover, const char *folder)
{
    const struct walk_entry *file = leftover->file;
    const mode_t mode = file->status.st_mode;

    if (S_ISDIR(mode) && leftover->kind == LEFTOVER_FILE)
        return remove_folder(file);

    const int parent = open_parent(folder, leftover->path);
    bool good = parent >= 0;
    if (good && S_ISDIR(mode)) /* a maildir */
        good = renameat(file->folder, file->name, parent, file->name) == 0;
    else if (good)
        good = (!S_ISREG(mode) || copy_file(file, parent)) &&
               (!S_ISLNK(mode) || copy_link(file, parent)) && fsync(parent) == 0 &&
               unlinkat(file->folder, file->name, 0) == 0;
    let_go(parent);
    return good;
}
