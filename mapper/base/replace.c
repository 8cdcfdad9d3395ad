#include "mapper/base/replace.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "mapper/base/sitefile.h"

static void discard(struct replacement *replacement)
{
    if (replacement->temporary != NULL)
        (void)unlink(replacement->temporary);
}

TASK_OWNER(own_replacement, struct replacement, discard)

static bool deny_unwritable(struct task *task, const char *path)
{
    return deny(task, REASON_SITE_ERROR, "cannot write %s: %s%s", path, task_strerror(task, errno),
                errno == EACCES && geteuid() != 0 ? "; run this as root" : "");
}

static size_t folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');

    return slash != NULL ? (size_t)(slash + 1 - path) : 0;
}

static bool write_all(int fd, const char *text)
{
    size_t left = strlen(text);

    if (!size_is_allowed(left))
        return false;
    while (left > 0) {
        const ssize_t written = write(fd, text, left);

        if (written < 0 && errno != EINTR)
            return false;
        if (written > 0) {
            text += written;
            left -= (size_t)written;
        }
    }
    return true;
}

static bool copy_attribute(const char *path, int fd, const char *name)
{
    char value[4096];
    const ssize_t size = getxattr(path, name, value, sizeof value);

    if (size < 0)
        return errno == ENODATA || errno == ENOTSUP;
    return fsetxattr(fd, name, value, (size_t)size, 0) == 0 || errno == ENOTSUP;
}

static bool copy_rights(const char *path, int fd, mode_t mode)
{
    struct stat old;

    if (stat(path, &old) != 0)
        return errno == ENOENT && fchmod(fd, mode) == 0;
    return fchown(fd, old.st_uid, old.st_gid) == 0 && fchmod(fd, old.st_mode & ALLPERMS) == 0 &&
           copy_attribute(path, fd, "system.posix_acl_access") &&
           copy_attribute(path, fd, "security.selinux");
}

/* Renaming onto a link would cut it off from the file that other programs go on editing. */
static const char *follow_links(struct task *task, const char *path)
{
    const char *real = task_own(task, realpath(path, NULL), free);
    struct stat status;

    if (lstat(path, &status) != 0 ||
        (real != NULL && stat(real, &status) == 0 && S_ISREG(status.st_mode)))
        return real != NULL ? real : path;
    task_deny(task, REASON_SITE_ERROR,
              "cannot write %s: it is not a regular file, or a link to one", path);
    return NULL;
}

struct replacement *replacement_write(struct task *task, const char *path, const char *text,
                                      mode_t mode)
{
    struct replacement *replacement = own_replacement(task, task_alloc(task, sizeof *replacement));

    if (replacement == NULL || (replacement->path = path = follow_links(task, path)) == NULL)
        return NULL;

    /* Programs that read a whole folder pass over names that start with a dot. */
    const size_t folder = folder_length(path), size = strlen(path) + sizeof "..XXXXXX";
    char *temporary = task_alloc(task, size);
    if (temporary == NULL || task->starved)
        return NULL;
    (void)snprintf(temporary, size, "%.*s.%s.XXXXXX", (int)folder, path, path + folder);

    const int fd = mkostemp(temporary, O_CLOEXEC);
    if (fd >= 0)
        replacement->temporary = temporary;
    bool written =
        (fd >= 0 && write_all(fd, text) && copy_rights(path, fd, mode) && fsync(fd) == 0) ||
        deny_unwritable(task, path);
    if (fd >= 0 && close(fd) != 0 && written)
        written = deny_unwritable(task, path);
    return written ? replacement : NULL;
}

bool replacement_commit(struct task *task, struct replacement *replacement)
{
    const char *path = replacement->path;
    const char *folder = task_printf(task, "%.*s.", (int)folder_length(path), path);

    if (task->starved)
        return false;
    if (rename(replacement->temporary, path) != 0)
        return deny_unwritable(task, path);
    replacement->temporary = NULL;

    const int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd >= 0) {
        (void)fsync(fd);
        (void)close(fd);
    }
    return true;
}

bool replace_file(struct task *task, const char *path, const char *text, mode_t mode)
{
    struct replacement *replacement = replacement_write(task, path, text, mode);

    return replacement != NULL && replacement_commit(task, replacement);
}
