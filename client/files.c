#include "client/files.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "mapper/base/text.h"

bool deny_errno(struct task *task, const char *what, const char *path)
{
    return deny(task, REASON_SITE_ERROR, "cannot %s %s: %s", what, path,
                task_strerror(task, errno));
}

void folder_make(struct task *task, const char *path)
{
    if (mkdir(path, S_IRWXU) == 0 || errno != ENOENT)
        return;
    for (const char *slash = strchr(path + 1, '/'); slash != NULL; slash = strchr(slash + 1, '/'))
        (void)mkdir(task_strndup(task, path, (size_t)(slash - path)), S_IRWXU);
    (void)mkdir(path, S_IRWXU);
}

bool file_is_younger(const char *path, time_t age)
{
    struct stat status;

    /* A file server's clock may be a little ahead of ours. */
    return lstat(path, &status) == 0 && llabs((long long)(time(NULL) - status.st_mtime)) < age;
}

void folder_prune(struct task *task, const char *path, time_t age)
{
    DIR *folder = opendir(path);

    if (folder == NULL)
        return;
    for (const struct dirent *entry = readdir(folder); entry != NULL; entry = readdir(folder)) {
        const char *file = task_printf(task, "%s/%s", path, entry->d_name);

        if (entry->d_name[0] != '.' && !file_is_younger(file, age))
            (void)unlink(file);
    }
    (void)closedir(folder);
}

bool file_write(struct task *task, const char *path, const char *text)
{
    struct text name = {.task = task};

    text_add(&name, task_printf(task, "%s-XXXXXX", path));
    const int fd = task->starved ? -1 : mkstemp(name.bytes);
    if (fd < 0)
        return deny_errno(task, "write", path);

    const bool written = dprintf(fd, "%s", text) >= 0;
    if (close(fd) == 0 && written && rename(name.bytes, path) == 0)
        return true;
    (void)deny_errno(task, "write", path);
    (void)unlink(name.bytes);
    return false;
}

const char *read_all(struct task *task, int fd, size_t limit)
{
    char *bytes = task_alloc(task, limit + 1);
    size_t length = 0;

    while (bytes != NULL && length < limit) {
        const ssize_t count = read(fd, bytes + length, limit - length);

        if (count == 0 || (count < 0 && errno != EINTR))
            break;
        length += count > 0 ? (size_t)count : 0;
    }
    return bytes != NULL ? bytes : "";
}

const char *find_line(struct task *task, const char *text, const char *prefix)
{
    for (; *text != '\0'; text += strspn(text, "\r\n")) {
        const size_t length = strcspn(text, "\r\n");

        if (starts_with(text, prefix))
            return task_strndup(task, text + strlen(prefix), length - strlen(prefix));
        text += length;
    }
    return NULL;
}
