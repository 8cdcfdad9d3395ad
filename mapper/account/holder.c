/* An account's file has two lines: the mark of the folder of homes, and the DN. */
#include "mapper/account/holder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/replace.h"
#include "mapper/base/sitefile.h"
#include "mapper/base/text.h"
#include "mapper/credential/dn.h"

bool holder_read(struct task *task, const char *account, struct holder *holder)
{
    struct sitefile *file =
        sitefile_open(task, task_printf(task, HOLDERS_DIR "/%s", account), MAY_BE_MISSING);

    *holder = (struct holder){0};
    if (file == NULL || file->missing)
        return file != NULL;

    const char *text = sitefile_bytes(file);
    sitefile_close(file);
    if (text == NULL)
        return false;

    /* A file that a crash has cut short names no one. */
    const char *dn = strstr(text, "\n/");
    if (dn != NULL && ends_with(dn, "\n"))
        *holder = (struct holder){task_strndup(task, dn + 1, strlen(dn) - 2),
                                  task_strndup(task, text, (size_t)(dn - text))};
    return !task->starved;
}

/* OpenSSL 1 parted a multi-valued RDN with `/` where OpenSSL 3 has `+`. */
bool holder_is(struct task *task, const char *dn, const char *other)
{
    const char *left = dn_key(task, dn);
    const char *right = dn_key(task, other);

    for (; *left != '\0' && *right != '\0'; left++, right++)
        if (*left != *right && (strchr("+/", *left) == NULL || strchr("+/", *right) == NULL))
            return false;
    return *left == *right && !task->starved;
}

/* One file serves all accounts, with a byte for each uid. */
bool holder_lock(struct task *task, const struct passwd *user)
{
    static const char path[] = HOLDERS_DIR "/.lock";
    struct flock byte = {
        .l_type = F_WRLCK, .l_start = (off_t)(user->pw_uid & INT32_MAX), .l_len = 1};
    int *fd = task_alloc(task, sizeof *fd);

    if (fd == NULL || !state_folder_make(task, HOLDERS_DIR))
        return false;
    *fd = -1;
    if (!task_own_descriptor(task, fd))
        return false;
    *fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    return (*fd >= 0 && TEMP_FAILURE_RETRY(fcntl(*fd, F_OFD_SETLKW, &byte)) == 0) ||
           deny(task, REASON_SITE_ERROR, "cannot lock %s: %s", path, task_strerror(task, errno));
}

/*
 * A first record is not flushed to the disk, since a first login would have to wait for that. If a
 * crash loses it, the holder's next login writes it again. One that replaces another is flushed.
 */
bool holder_write(struct task *task, const struct passwd *user, const char *dn)
{
    const char *path = task_printf(task, HOLDERS_DIR "/%s", user->pw_name);
    struct homes homes = {.mark = ""};

    if (!homes_find(task, user->pw_dir, &homes))
        task_forgive(task);

    const char *text = task_printf(task, "%s\n%s\n", homes.mark, dn);
    const int fd = !task->starved && size_is_allowed(strlen(text))
                       ? open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600)
                       : -1;
    const bool written = fd >= 0 && write(fd, text, strlen(text)) == (ssize_t)strlen(text);

    if (fd >= 0)
        (void)close(fd);
    if (written || replace_file(task, path, text, 0600))
        return true;
    (void)unlink(path);
    return false;
}

bool homes_find(struct task *task, const char *home, struct homes *homes)
{
    size_t length = strlen(home);
    struct stat status;
    struct stat root;

    for (homes->is_parent = true;; homes->is_parent = false) {
        while (length > 0 && home[length - 1] == '/')
            length--;
        while (length > 0 && home[--length] != '/')
            continue;
        homes->path = length > 0 ? task_strndup(task, home, length) : "/";
        if (stat(homes->path, &status) == 0)
            break;
        if (errno != ENOENT || length == 0)
            return deny_unreadable(task, homes->path, errno);
    }
    homes->on_root = stat("/", &root) == 0 && root.st_dev == status.st_dev;
    homes->mark = homes->on_root ? task_printf(task, HOMES_ON_ROOT "%ju", (uintmax_t)status.st_ino)
                                 : task_printf(task, "%ju:%ju", (uintmax_t)status.st_dev,
                                               (uintmax_t)status.st_ino);
    return !task->starved;
}
