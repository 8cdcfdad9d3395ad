#include "mapper/lease/gridmapdir/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/sitefile.h"
#include "mapper/base/text.h"
#include "mapper/lease/backoff.h"

enum {
    STALE_TRIES = 3,
    LARGEST_HINT = 16 << 20
};

void folder_deny(const struct folder *folder, const char *action, const char *name)
{
    struct task *task = folder->store.task;
    const bool squashed = (errno == EACCES || errno == EPERM) && geteuid() == 0;
    const char *cause = task_strerror(task, errno);

    task_deny(task, REASON_SITE_ERROR, "cannot %s %s/%s: %s%s", action, folder->store.label, name,
              cause, squashed ? "; if it is on NFS, export it with no_root_squash" : "");
}

bool deny_orphan(const struct folder *folder, const char *file)
{
    return deny(
        folder->store.task, REASON_SITE_ERROR,
        "the lease %s/%s is linked to no account, so a taken account may look free; restore "
        "the folder with its hard links, or remove the lease if its account is gone",
        folder->store.label, file);
}

/*
 * An NFS client answers from its cache, for half a minute by default. AT_STATX_FORCE_SYNC makes it
 * ask the server under any mount option, and costs nothing on a local disk.
 */
static bool ask_server(int fd, const char *name, struct statx *status)
{
    return statx(fd, name != NULL ? name : "",
                 AT_STATX_FORCE_SYNC | AT_SYMLINK_NOFOLLOW | (name == NULL ? AT_EMPTY_PATH : 0),
                 STATX_BASIC_STATS | STATX_BTIME, status) == 0;
}

bool file_stat(int fd, struct statx *status)
{
    return ask_server(fd, NULL, status);
}

/* A client that learns of a change to a folder forgets the names that it has cached for it. */
static bool refresh_names(const struct folder *folder, const char *name)
{
    const char *slash = strchr(name, '/');
    char subfolder[NAME_MAX + 1] = "";
    struct statx status;

    if (!file_stat(folder->fd, &status))
        return false;
    if (slash == NULL)
        return true;
    (void)snprintf(subfolder, sizeof subfolder, "%.*s", (int)(slash - name), name);
    return ask_server(folder->fd, subfolder, &status);
}

/* On NFS a name that another host has just changed is stale once, and then looked up afresh. */
static bool look_up(const struct folder *folder, const char *name, struct statx *status)
{
    for (int tries = 0; tries < STALE_TRIES; tries++) {
        if (refresh_names(folder, name) && ask_server(folder->fd, name, status))
            return true;
        if (errno != ESTALE)
            break;
    }
    *status = (struct statx){0};
    return errno == ENOENT;
}

bool folder_stat(const struct folder *folder, const char *name, struct statx *status)
{
    return (look_up(folder, name, status) || folder_fail(folder, "read", name)) &&
           (status->stx_nlink > 0 || !folder->store.task->starved);
}

/* On NFS a removal can fail after it took effect, so what counts is what is there afterwards. */
bool folder_remove(const struct folder *folder, const char *name, int flags)
{
    struct statx status;

    /* A client that remembers the name as missing would not even ask the server. */
    (void)refresh_names(folder, name);
    if (unlinkat(folder->fd, name, flags) == 0 || errno == ENOENT)
        return true;

    const int error = errno;
    if (look_up(folder, name, &status) && status.stx_nlink == 0)
        return true;
    errno = error;
    return folder_fail(folder, "remove", name);
}

bool is_account_file(const char *name)
{
    return *name != '\0' && *name != '%' && *name != '.' && strpbrk(name, "/~") == NULL;
}

static int by_inode(const void *left, const void *right)
{
    const ino_t first = ((const struct entry *)left)->inode;
    const ino_t second = ((const struct entry *)right)->inode;

    return (first > second) - (first < second);
}

static void sort_entries(struct entries *entries)
{
    if (entries->count > 1)
        qsort(entries->items, entries->count, sizeof *entries->items, by_inode);
}

const struct entry *entries_find(const struct entries *entries, ino_t inode)
{
    const struct entry wanted = {.inode = inode};

    return entries->count > 0
               ? bsearch(&wanted, entries->items, entries->count, sizeof wanted, by_inode)
               : NULL;
}

static void add_entry(struct task *task, struct entries *entries, const struct dirent *found)
{
    struct entry *items = task_grow(task, entries->items, entries->count, sizeof *items);

    if (items == NULL)
        return;
    items[entries->count++] =
        (struct entry){task_strndup(task, found->d_name, strlen(found->d_name)), found->d_ino};
    entries->items = items;
}

bool folder_scan(const struct folder *folder, struct entries *accounts, struct entries *leases)
{
    struct task *task = folder->store.task;
    const int fd = folder_stat(folder, ".", &(struct statx){0})
                       ? openat(folder->fd, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC)
                       : -1;
    DIR *stream = fd >= 0 ? fdopendir(fd) : NULL;
    const struct dirent *found = NULL;

    *accounts = *leases = (struct entries){0};
    if (stream == NULL) {
        folder_deny(folder, "list", "");
        if (fd >= 0)
            (void)close(fd);
        return false;
    }
    while (errno = 0, (found = readdir(stream)) != NULL) {
        if (found->d_type != DT_REG && found->d_type != DT_UNKNOWN)
            continue;
        if (found->d_name[0] == '%')
            add_entry(task, leases, found);
        else if (is_account_file(found->d_name))
            add_entry(task, accounts, found);
    }
    const bool whole = errno == 0 || folder_fail(folder, "list", "");
    (void)closedir(stream);
    sort_entries(accounts);
    sort_entries(leases);
    return whole && !task->starved;
}

bool entries_restat(const struct folder *folder, struct entries *entries)
{
    for (size_t i = 0; i < entries->count; i++) {
        struct entry *entry = &entries->items[i];
        struct statx status;

        /* The scan has refreshed the names, so the cache will do for an inode's number. */
        if (statx(folder->fd, entry->name, AT_SYMLINK_NOFOLLOW, STATX_INO, &status) != 0 &&
            !folder_stat(folder, entry->name, &status))
            return false;
        entry->inode = status.stx_ino;
    }
    sort_entries(entries);
    return true;
}

struct hint hint_read(const struct folder *folder, const char *name)
{
    const int fd =
        openat(folder->fd, name, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NOCTTY | O_NONBLOCK);
    struct hint hint = {0};
    struct statx status;
    char *text = NULL;

    if (fd < 0)
        return hint;
    if (file_stat(fd, &status) && status.stx_size > 0 && status.stx_size <= LARGEST_HINT)
        text = task_alloc(folder->store.task, (size_t)status.stx_size + 1);
    if (text != NULL && pread(fd, text, (size_t)status.stx_size, 0) == (ssize_t)status.stx_size) {
        const char *account = strsep(&text, "\n");
        const char *lease = strsep(&text, "\n");

        if (is_account_file(account) && strlen(account) <= NAME_MAX)
            hint = (struct hint){account, lease != NULL && *lease == '%' ? lease : NULL};
    }
    (void)close(fd);
    return hint;
}

bool hint_write(struct task *task, int fd, const char *account, const char *lease)
{
    const char *text = lease != NULL ? task_printf(task, "%s\n%s\n", account, lease)
                                     : task_printf(task, "%s\n", account);
    const ssize_t length = (ssize_t)strlen(text);

    return length > 0 && size_is_allowed((size_t)length) &&
           pwrite(fd, text, (size_t)length, 0) == length && ftruncate(fd, length) == 0;
}

/* These locks work over NFS, tell threads apart, and die with their process. */
enum store_result account_lock(const struct folder *folder, const char *account, bool exclusive,
                               int *fd)
{
    const struct flock lock = {.l_type = exclusive ? F_WRLCK : F_RDLCK, .l_whence = SEEK_SET};

    *fd = openat(folder->fd, account,
                 (exclusive ? O_RDWR : O_RDONLY) | O_CLOEXEC | O_NOFOLLOW | O_NOCTTY | O_NONBLOCK);
    if (*fd >= 0 && fcntl(*fd, F_OFD_SETLK, &lock) == 0)
        return STORE_DONE;

    const bool passing =
        errno == ESTALE || errno == EAGAIN || errno == (*fd >= 0 ? EACCES : ENOENT);
    if (!passing)
        folder_deny(folder, *fd >= 0 ? "lock" : exclusive ? "write to" : "read", account);
    if (*fd >= 0)
        (void)close(*fd);
    *fd = -1;
    return passing ? STORE_AGAIN : STORE_DENIED;
}

bool account_await(const struct folder *folder, const char *account, int *fd)
{
    struct backoff backoff = {0};
    enum store_result result = STORE_AGAIN;

    while ((result = account_lock(folder, account, true, fd)) == STORE_AGAIN &&
           backoff_wait(&backoff))
        continue;
    if (result == STORE_AGAIN)
        return deny(folder->store.task, REASON_SITE_ERROR, "%s/%s " STAYED_LOCKED,
                    folder->store.label, account);
    return result == STORE_DONE;
}
