/* The gridmapdir as a store of leases. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/magic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statfs.h>
#include <unistd.h>

#include "mapper/base/accounts.h"
#include "mapper/base/sitefile.h"
#include "mapper/lease/backoff.h"
#include "mapper/lease/gridmapdir/history.h"
#include "mapper/lease/gridmapdir/occupancy.h"
#include "mapper/lease/gridmapdir/queue.h"

static bool find(struct store *store, const struct strings *names, const char *pool,
                 const char **accounts)
{
    ((struct folder *)store)->scanned = false;
    for (size_t i = 0; i < names->count; i++) {
        if (!folder_find((struct folder *)store, lease_file_name(store->task, names->items[i]),
                         &accounts[i]))
            return false;
        if (accounts[i] != NULL && account_in_pool(accounts[i], pool))
            break;
    }
    return true;
}

/* Whether the locked account is linked to this lease, and to it alone. */
static enum store_result check_held(const struct folder *folder, int fd, const char *file,
                                    struct statx *account)
{
    struct statx lease;

    if (!file_stat(fd, account))
        return errno == ESTALE || folder_fail(folder, "read", file) ? STORE_AGAIN : STORE_DENIED;
    if (!folder_stat(folder, file, &lease))
        return STORE_DENIED;
    return lease.stx_nlink == 2 && lease.stx_ino == account->stx_ino ? STORE_DONE : STORE_AGAIN;
}

static void add_hint(const struct folder *folder, const char *account)
{
    const int fd = openat(folder->fd, account, O_WRONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);

    if (fd >= 0) {
        (void)hint_write(folder->store.task, fd, account, NULL);
        (void)close(fd);
    }
}

/* Marks a lease as used, under its lock. With a `node`, also records that it has sessions. */
static enum store_result use(const struct folder *folder, const char *name, const char *account,
                             const char *node)
{
    struct task *task = folder->store.task;
    struct statx status;
    int fd = -1;
    enum store_result result = account_lock(folder, account, false, &fd);

    if (result != STORE_DONE)
        return result;
    result = check_held(folder, fd, lease_file_name(task, name), &status);
    if (result == STORE_DONE && node != NULL && !occupancy_add(folder, account, node))
        result = STORE_DENIED;
    if (result == STORE_DONE && status.stx_size == 0)
        add_hint(folder, account);
    /* The lease is sound even on a read-only disk, but it will look unused. */
    if (result == STORE_DONE && futimens(fd, NULL) != 0)
        task_warn(task, "cannot record the use of %s/%s: %s", folder->store.label, account,
                  task_strerror(task, errno));
    else if (result == STORE_DONE)
        history_record(folder, &(struct deed){account, fd, &status, name, name});
    (void)close(fd);
    return result;
}

static enum store_result touch(struct store *store, const char *name, const char *account)
{
    return use((struct folder *)store, name, account, NULL);
}

static enum store_result enter(struct store *store, const char *name, const char *account,
                               const char *node)
{
    const struct folder *folder = (struct folder *)store;
    struct backoff backoff = {0};

    do {
        const char *held = NULL;

        if (!folder_find(folder, lease_file_name(store->task, name), &held))
            return STORE_DENIED;
        if (held == NULL || strcmp(held, account) != 0)
            return STORE_AGAIN;

        const enum store_result result = use(folder, name, account, node);
        if (result != STORE_AGAIN)
            return result;
    } while (backoff_wait(&backoff));
    task_deny(store->task, REASON_SITE_ERROR, "%s/%s " STAYED_LOCKED, store->label, account);
    return STORE_DENIED;
}

static bool add_lease(const struct folder *folder, const char *account, const char *file,
                      struct leases *leases)
{
    struct lease lease = {.account = account};
    struct statx status = {0};

    if (file != NULL && !folder_stat(folder, file, &status))
        return false;
    if (status.stx_nlink > 0)
        lease = (struct lease){account, folder_lease_name(folder, file), status.stx_mtime.tv_sec};
    if (lease.account != NULL || lease.name != NULL)
        leases_add(folder->store.task, leases, lease);
    return !folder->store.task->starved;
}

static int by_account(const void *left, const void *right)
{
    const struct lease *first = left;
    const struct lease *second = right;

    if (first->account != NULL && second->account != NULL)
        return account_order(first->account, second->account);
    if (first->account == NULL && second->account == NULL)
        return strcmp(first->name, second->name);
    return first->account == NULL ? 1 : -1;
}

static bool list(struct store *store, struct leases *leases)
{
    const struct folder *folder = (struct folder *)store;
    struct entries accounts;
    struct entries links;

    if (!folder_scan(folder, &accounts, &links) || !entries_restat(folder, &accounts) ||
        !entries_restat(folder, &links))
        return false;
    for (size_t i = 0; i < links.count; i++) {
        const struct entry *account = entries_find(&accounts, links.items[i].inode);

        if (!add_lease(folder, account != NULL ? account->name : NULL, links.items[i].name, leases))
            return false;
    }
    for (size_t i = 0; i < accounts.count; i++)
        if (entries_find(&links, accounts.items[i].inode) == NULL &&
            !add_lease(folder, accounts.items[i].name, NULL, leases))
            return false;
    if (leases->count > 1)
        qsort(leases->items, leases->count, sizeof *leases->items, by_account);
    return !store->task->starved;
}

/* Whether the locked account is still held as it was listed, last use included. */
static enum store_result check_unused(const struct folder *folder, int fd,
                                      const struct lease *lease, const char *file,
                                      struct statx *status)
{
    const char *account = NULL;

    /* That waits for a third link to go, and tells what to do about one that stays. */
    if (!folder_find(folder, file, &account))
        return STORE_DENIED;

    const enum store_result result = check_held(folder, fd, file, status);
    return result == STORE_DONE && status->stx_mtime.tv_sec != lease->last_use ? STORE_AGAIN
                                                                               : result;
}

static enum store_result release(struct store *store, const struct lease *lease,
                                 release_step *prepare, void *context)
{
    const struct folder *folder = (struct folder *)store;
    const char *file = lease_file_name(store->task, lease->name);
    struct statx status;
    int fd = -1;

    if (lease->account == NULL) {
        (void)deny_orphan(folder, file);
        return STORE_DENIED;
    }
    if (!account_await(folder, lease->account, &fd))
        return STORE_DENIED;

    enum store_result result =
        folder_active(store) ? check_unused(folder, fd, lease, file, &status) : STORE_DENIED;
    /* LCMAPS takes no lock, and may have used the lease while `prepare` ran. */
    if (result == STORE_DONE)
        result = prepare(store->task, lease, context)
                     ? check_unused(folder, fd, lease, file, &status)
                     : STORE_DENIED;
    if (result == STORE_DONE &&
        !(occupancy_remove_all(folder, lease->account) && folder_remove(folder, file, 0)))
        result = STORE_DENIED;
    if (result == STORE_DONE && ftruncate(fd, 0) != 0)
        task_warn(store->task, "cannot empty %s/%s", store->label, lease->account);
    if (result == STORE_DONE)
        history_record(folder, &(struct deed){lease->account, fd, &status, lease->name, NULL});
    (void)close(fd);
    return result;
}

/*
 * A local lock lasts as long as we do. NFS 4 drops the locks of a node that it has not heard from,
 * by default for 90 seconds, of which 60 may have passed already. fstatfs() asks the server.
 */
static bool renew(struct store *store, int *seconds)
{
    enum {
        SAFE_ON_NFS = 25 /* seconds */
    };
    const struct folder *folder = (struct folder *)store;
    struct statfs disk;

    if (fstatfs(folder->fd, &disk) != 0)
        return folder_fail(folder, "read", "");
    *seconds = disk.f_type == NFS_SUPER_MAGIC ? SAFE_ON_NFS : INT_MAX;
    return true;
}

static bool init(struct store *store, const struct strings *accounts, size_t *added)
{
    const struct folder *folder = (struct folder *)store;

    *added = 0;
    for (size_t i = 0; i < accounts->count; i++) {
        const char *account = accounts->items[i];

        if (!is_account_file(account))
            return deny(store->task, REASON_SITE_ERROR, "\"%s\" cannot name a pool account",
                        account);
        const int fd = openat(folder->fd, account, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
        if (fd < 0 && errno != EEXIST)
            return folder_fail(folder, "create", account);
        if (fd >= 0) {
            (void)close(fd);
            ++*added;
        }
    }

    /* In a retired folder, the new accounts must be kept from LCMAPS like the rest. */
    enum store_state state = STORE_ACTIVE;
    return *added == 0 || (folder_get_state(store, &state) &&
                           (state == STORE_ACTIVE || folder_set_state(store, state)));
}

static void close_folder(struct store *store)
{
    struct folder *folder = (struct folder *)store;

    if (folder->fd >= 0)
        (void)close(folder->fd);
    folder->fd = -1;
}

TASK_OWNER(own_folder, struct store, close_folder)

struct store *gridmapdir_open(struct task *task, const char *path)
{
    static const struct store_methods methods = {
        .find = find,
        .find_by_stem = folder_find_by_stem,
        .touch = touch,
        .claim = folder_claim,
        .list = list,
        .release = release,
        .renew = renew,
        .enter = enter,
        .leave = folder_leave,
        .list_occupancies = folder_list_occupancies,
        .init = init,
        .history = folder_history,
        .list_ended = folder_list_ended,
        .list_recycled = folder_list_recycled,
        .get_state = folder_get_state,
        .set_state = folder_set_state,
        .import = folder_import,
        .close = close_folder,
    };
    struct folder *folder = task_alloc(task, sizeof *folder);

    if (folder == NULL || !sitedir_check(task, path, NULL))
        return NULL;
    folder->store = (struct store){.methods = &methods, .task = task, .label = path};
    folder->fd = open(path, O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (folder->fd < 0) {
        folder_deny(folder, "open", "");
        return NULL;
    }
    return own_folder(task, &folder->store);
}
