#include "mapper/account/traces.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/text.h"

/* Calls `test` on a folder's entries until it returns an error number, or EEXIST for "found". */
static int search(const char *path, int (*test)(int folder, const char *name, uid_t uid), uid_t uid,
                  char found[NAME_MAX + 1])
{
    DIR *folder = opendir(path);
    int error = 0;

    if (folder == NULL)
        return errno;
    while (error == 0) {
        errno = 0;
        const struct dirent *entry = readdir(folder);
        if (entry == NULL) {
            error = errno;
            break;
        }
        error = test(dirfd(folder), entry->d_name, uid);
        if (error == EEXIST)
            (void)snprintf(found, NAME_MAX + 1, "%s", entry->d_name);
    }
    (void)closedir(folder);
    return error;
}

/* The kernel escapes newlines in a process's name, so that it cannot forge these lines. */
static int test_status(const char *status, uid_t uid)
{
    static const char uid_label[] = "\nUid:";
    const char *ids = strstr(status, uid_label);

    /* A zombie runs nothing, unless it is only the first of several threads. */
    if (strstr(status, "\nState:\tZ") != NULL && strstr(status, "\nThreads:\t1\n") != NULL)
        return 0;
    if (ids == NULL)
        return EPROTO;
    ids += strlen(uid_label);
    /* The real, effective, saved and file-system uids: a set-uid program is still the user's. */
    for (int i = 0; i < 4; i++) {
        char *end = NULL;

        if (strtoul(ids, &end, 10) == uid)
            return EEXIST;
        ids = end;
    }
    return 0;
}

static int test_process(int proc, const char *pid, uid_t uid)
{
    char path[NAME_MAX + sizeof "/status"];
    char status[4096];

    if (!ascii_digit(pid[0]))
        return 0;
    (void)snprintf(path, sizeof path, "%s/status", pid);

    const int fd = openat(proc, path, O_RDONLY | O_CLOEXEC);
    const ssize_t length = fd >= 0 ? read(fd, status, sizeof status - 1) : -1;
    const int error = errno;
    if (fd >= 0)
        (void)close(fd);
    if (length < 0)
        return error == ENOENT || error == ESRCH ? 0 : error; /* it has just ended */
    status[length] = '\0';
    return test_status(status, uid);
}

bool require_no_processes(struct task *task, const struct passwd *user)
{
    char pid[NAME_MAX + 1] = "";
    /* With no /proc, or one that hides others' processes, every account would look idle. */
    const int error = access("/proc/1/status", R_OK) != 0
                          ? errno
                          : search("/proc", test_process, user->pw_uid, pid);

    if (error == EEXIST)
        return deny(task, REASON_SITE_ERROR,
                    "it has running processes, such as %s; end them, or use --force", pid);
    return error == 0 ||
           deny(task, REASON_SITE_ERROR,
                "cannot look for its processes in /proc: %s; run this as root, or use --force",
                task_strerror(task, error));
}

static int test_file(int folder, const char *name, uid_t uid)
{
    (void)folder, (void)uid;
    return strcmp(name, ".") == 0 || strcmp(name, "..") == 0 ? 0 : EEXIST;
}

bool require_empty_home(struct task *task, const struct passwd *user)
{
    char name[NAME_MAX + 1] = "";
    const int error = search(user->pw_dir, test_file, user->pw_uid, name);

    if (error == EEXIST)
        return deny(task, REASON_SITE_ERROR,
                    "it has files in its home, such as %s/%s; remove them, set release_hook, or "
                    "use --force",
                    user->pw_dir, name);
    return error == 0 || error == ENOENT || error == ENOTDIR ||
           deny(task, REASON_SITE_ERROR,
                "cannot look for files in its home %s: %s; check it yourself, and use --force",
                user->pw_dir, task_strerror(task, error));
}
