/*
 * The gridmapdir's part in a migration: retiring it, and taking leases in.
 *
 * A retired gridmapdir has the subfolder .retired, with a link to each free account. We heed the
 * subfolder. LCMAPS knows nothing of it, but sees two links to every account and finds none free.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <unistd.h>

#include "mapper/lease/backoff.h"
#include "mapper/lease/gridmapdir/subfolder.h"

#define RETIRED ".retired"

typedef bool locked_work(const struct folder *folder, const struct lease *lease, int fd);

static bool remove_file(const struct folder *folder, const char *file, int flags)
{
    return !folder->store.task->starved && folder_remove(folder, file, flags);
}

/* Gives the account's link count. On NFS link() can fail after it took effect. */
static bool add_link(const struct folder *folder, const char *account, const struct folder *into,
                     const char *file, uint32_t *links)
{
    const int error = linkat(folder->fd, account, into->fd, file, 0) == 0 ? 0 : errno;
    struct statx old;
    struct statx new;

    if (!folder_stat(folder, account, &old) || !folder_stat(into, file, &new))
        return false;
    *links = new.stx_nlink;
    errno = error != 0 ? error : ESTALE;
    return (new.stx_nlink > 0 && new.stx_ino == old.stx_ino) || folder_fail(into, "link", file);
}

static bool with_lock(const struct folder *folder, const struct lease *lease, locked_work *work)
{
    int fd = -1;

    if (!account_await(folder, lease->account, &fd))
        return false;

    const bool done = work(folder, lease, fd);
    (void)close(fd);
    return done;
}

/* The other store is about to rely on what was done here. */
static bool flush(const struct folder *folder)
{
    const int fd = openat(folder->fd, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    const bool flushed = (fd >= 0 && syncfs(fd) == 0) || folder_fail(folder, "flush", "");

    if (fd >= 0)
        (void)close(fd);
    return flushed;
}

/* LCMAPS takes no lock. If it links at the same moment, either or both of us back off. */
static bool park_in(const struct folder *retired, const struct folder *folder, const char *account)
{
    struct backoff backoff = {0};
    struct statx status;

    do {
        if (!folder_stat(folder, account, &status) ||
            (status.stx_nlink == 1 &&
             !add_link(folder, account, retired, account, &status.stx_nlink)))
            return false;
        if (status.stx_nlink <= 2)
            return true;
    } while (remove_file(retired, account, 0) && backoff_wait(&backoff));
    return deny(folder->store.task, REASON_SITE_ERROR,
                "%s/%s keeps more than two links; list them with find -samefile",
                folder->store.label, account);
}

/* Gives a free account its link in .retired. */
static bool park(const struct folder *folder, const struct lease *lease, int fd)
{
    struct folder retired;

    (void)fd;
    if (!subfolder_open(folder, RETIRED, true, &retired))
        return false;

    const bool parked = park_in(&retired, folder, lease->account);
    (void)close(retired.fd);
    return parked;
}

bool folder_retired_since(const struct folder *folder, time_t *since)
{
    struct statx status;

    if (!folder_stat(folder, RETIRED, &status))
        return false;
    *since = ((status.stx_mask & STATX_BTIME) != 0 ? status.stx_btime : status.stx_mtime).tv_sec;
    return true;
}

bool folder_get_state(struct store *store, enum store_state *state)
{
    struct statx status;

    if (!folder_stat((struct folder *)store, RETIRED, &status))
        return false;
    *state = status.stx_nlink > 0 ? STORE_LEAVING : STORE_ACTIVE;
    return true;
}

bool folder_active(struct store *store)
{
    enum store_state state = STORE_ACTIVE;

    return folder_get_state(store, &state) &&
           (state == STORE_ACTIVE || store_deny_retired(store) == STORE_DONE);
}

static bool retire(const struct folder *folder, const struct entries *accounts)
{
    struct folder retired;

    if (!subfolder_open(folder, RETIRED, true, &retired))
        return false;
    (void)close(retired.fd);
    /* Taking each lock waits out the claims and releases that began before. */
    for (size_t i = 0; i < accounts->count; i++)
        if (!with_lock(folder, &(struct lease){.account = accounts->items[i].name}, park))
            return false;
    return flush(folder);
}

static bool reopen(const struct folder *folder)
{
    struct strings parked = {0};

    if (!subfolder_list(folder, RETIRED, "", &parked))
        return false;
    for (size_t i = 0; i < parked.count; i++)
        if (is_account_file(parked.items[i]) && !record_remove(folder, RETIRED, parked.items[i]))
            return false;
    return remove_file(folder, RETIRED, AT_REMOVEDIR);
}

bool folder_set_state(struct store *store, enum store_state state)
{
    const struct folder *folder = (struct folder *)store;
    struct entries accounts;
    struct entries leases;

    if (state == STORE_ACTIVE)
        return reopen(folder);
    return state == STORE_LEFT ||
           (folder_scan(folder, &accounts, &leases) && retire(folder, &accounts));
}

static bool drop_lease(const struct folder *folder, const struct lease *lease, int fd)
{
    return remove_file(folder, lease_file_name(folder->store.task, lease->name), 0) &&
           (ftruncate(fd, 0) == 0 || folder_fail(folder, "empty", lease->account)) &&
           park(folder, lease, fd);
}

static bool set_last_use(const struct folder *folder, const struct lease *lease, int fd)
{
    const struct timespec times[2] = {{.tv_nsec = UTIME_OMIT}, {.tv_sec = lease->last_use}};

    return futimens(fd, times) == 0 || folder_fail(folder, "set the time of", lease->account);
}

static bool add_lease(const struct folder *folder, const struct lease *lease, int fd)
{
    struct task *task = folder->store.task;
    const char *file = lease_file_name(task, lease->name);
    struct statx status;

    if (!record_remove(folder, RETIRED, lease->account) ||
        !folder_stat(folder, lease->account, &status))
        return false;
    if (status.stx_nlink == 1) {
        if (!hint_write(task, fd, lease->account, file != lease->name ? lease->name : NULL))
            return folder_fail(folder, "write to", lease->account);
        if (!set_last_use(folder, lease, fd) ||
            !add_link(folder, lease->account, folder, file, &status.stx_nlink))
            return false;
        if (status.stx_nlink == 2)
            return true;
        if (!remove_file(folder, file, 0))
            return false;
    }
    return deny(task, REASON_SITE_ERROR, "%s/%s was leased during the copy", folder->store.label,
                lease->account);
}

/* A hint is the sign of an earlier holder. The time stays, since the account may be held here. */
static bool mark_recycled(const struct folder *folder, const struct lease *lease, int fd)
{
    struct statx status;

    if (!file_stat(fd, &status) ||
        (status.stx_size == 0 && !hint_write(folder->store.task, fd, lease->account, NULL)))
        return folder_fail(folder, "write to", lease->account);
    return status.stx_size > 0 ||
           set_last_use(folder, &(struct lease){lease->account, NULL, status.stx_mtime.tv_sec}, fd);
}

static bool apply(const struct folder *folder, const struct leases *leases, locked_work *work,
                  struct transfer *transfer)
{
    for (size_t i = 0; i < leases->count; i++) {
        if (!with_lock(folder, &leases->items[i], work))
            return false;
        transfer_advance(transfer, 1);
    }
    return true;
}

bool folder_import(struct store *store, struct transfer *transfer)
{
    const struct folder *folder = (struct folder *)store;

    if (!apply(folder, &transfer->dropped, drop_lease, transfer) ||
        !apply(folder, &transfer->added, add_lease, transfer) ||
        !apply(folder, &transfer->used, set_last_use, transfer))
        return false;
    for (size_t i = 0; i < transfer->recycled.count; i++)
        if (!with_lock(folder, &transfer->recycled.items[i], mark_recycled))
            return false;
    return flush(folder);
}
