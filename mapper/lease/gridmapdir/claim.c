/*
 * Taking a free account. Our own processes take turns through a lock on the account's file. LCMAPS
 * takes no lock, so the link count decides as well: whoever sees a third link backs off.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/accounts.h"
#include "mapper/lease/gridmapdir/folder.h"

enum outcome {
    WON,
    NEXT,       /* this account is not to be had */
    BUSY,       /* nor this one, but it may be in a moment */
    START_OVER, /* this user got a lease in the meantime */
    FAILED
};

/* After a restore without hard links every account looks free, and only such leases tell. */
static bool check_linked(const struct folder *folder, const char *file, const char *pool)
{
    struct statx status = {.stx_nlink = 1};

    for (int tries = 0; tries < 3 && status.stx_nlink == 1; tries++)
        if (!folder_stat(folder, file, &status))
            return false;
    if (status.stx_nlink != 1)
        return true;

    const char *account = hint_read(folder, file).account;
    if (account != NULL && !folder_stat(folder, account, &status))
        return false;
    return (account != NULL && (status.stx_nlink == 0 || !account_in_pool(account, pool))) ||
           deny_orphan(folder, file);
}

static int by_account(const void *left, const void *right)
{
    return account_order(*(const char *const *)left, *(const char *const *)right);
}

/* One pass over the names and inodes, with no stat() for each file. */
static bool find_free(struct folder *folder, struct store_claim *claim, struct strings *spare)
{
    struct task *task = folder->store.task;
    const char *pool = claim->request->pool;

    if (!folder->scanned && !folder_scan(folder, &folder->accounts, &folder->leases))
        return false;
    folder->scanned = false;

    const struct entries accounts = folder->accounts;
    const struct entries leases = folder->leases;
    for (size_t i = 0; i < leases.count; i++)
        if (entries_find(&accounts, leases.items[i].inode) == NULL &&
            !check_linked(folder, leases.items[i].name, pool))
            return false;
    claim->size = 0;
    for (size_t i = 0; i < accounts.count; i++) {
        if (!account_in_pool(accounts.items[i].name, pool))
            continue;
        claim->size++;
        if (entries_find(&leases, accounts.items[i].inode) == NULL)
            strings_add(task, spare, accounts.items[i].name);
    }
    if (spare->count > 1)
        qsort(spare->items, spare->count, sizeof *spare->items, by_account);
    claim->used = claim->size - spare->count;
    return !task->starved;
}

/* Whether one of the user's names, but for `except`, holds an account of this pool. */
static enum outcome check_names(const struct folder *folder, const struct store_claim *claim,
                                const char *except)
{
    for (size_t i = 0; i < claim->names->all.count; i++) {
        const char *name = claim->names->all.items[i];
        const char *account = NULL;

        if (name == except)
            continue;
        if (!folder_find(folder, lease_file_name(folder->store.task, name), &account))
            return FAILED;
        if (account != NULL && account_in_pool(account, claim->request->pool))
            return START_OVER;
    }
    return WON;
}

/* On NFS link() can fail after it took effect, so what counts is what is there afterwards. */
static enum outcome link_lease(const struct folder *folder, const struct store_claim *claim,
                               const char *account, const char *file, ino_t inode)
{
    const int error = linkat(folder->fd, account, folder->fd, file, 0) == 0 ? 0 : errno;
    enum outcome outcome = FAILED;
    struct statx lease;

    if (!folder_stat(folder, file, &lease)) {
        if (error != 0)
            return FAILED;
    } else if (lease.stx_nlink == 0 || lease.stx_ino != inode) {
        if (error == 0 || error == EEXIST || error == ESTALE || error == ENOENT)
            return START_OVER;
        errno = error;
        folder_deny(folder, "link a lease to", account);
        return FAILED;
    } else {
        outcome = lease.stx_nlink == 2 ? check_names(folder, claim, claim->name) : BUSY;
    }
    /* With EEXIST the link may be one that LCMAPS made and granted, so it stays. */
    if (outcome != WON && error == EEXIST)
        return outcome == FAILED ? FAILED : START_OVER;
    return outcome == WON || folder_remove(folder, file, 0) ? outcome : FAILED;
}

static enum outcome offer(struct folder *folder, const struct store_claim *claim,
                          const char *account, const struct statx *status)
{
    if (!folder_active(&folder->store))
        return FAILED;
    if (!S_ISREG(status->stx_mode))
        return NEXT;
    if (status->stx_nlink != 1)
        return status->stx_nlink > 2 ? BUSY : NEXT;

    const enum store_result result = store_offer(&folder->store, claim, account);
    return result == STORE_DONE ? WON : result == STORE_AGAIN ? NEXT : FAILED;
}

static enum outcome take_locked(struct folder *folder, const struct store_claim *claim,
                                const char *account, int fd)
{
    struct task *task = folder->store.task;
    const char *file = lease_file_name(task, claim->name);
    const bool hashed = file != claim->name;
    struct statx status;

    if (!file_stat(fd, &status)) {
        if (errno == ESTALE)
            return BUSY;
        folder_deny(folder, "read", account);
        return FAILED;
    }

    const enum outcome outcome = offer(folder, claim, account, &status);
    if (outcome != WON)
        return outcome;
    /* The hint is a luxury, unless it is the only record of a hashed name. It also sets mtime. */
    if (!hint_write(task, fd, account, hashed ? claim->name : NULL) &&
        (hashed || task->starved || futimens(fd, NULL) != 0)) {
        folder_deny(folder, "write to", account);
        return FAILED;
    }
    return link_lease(folder, claim, account, file, status.stx_ino);
}

static enum outcome try_account(struct folder *folder, const struct store_claim *claim,
                                const char *account)
{
    struct statx status;
    int fd = -1;

    if (!folder_stat(folder, account, &status))
        return FAILED;
    if (claim->request->mode != LEASE_TAKE || status.stx_nlink != 1)
        return offer(folder, claim, account, &status);

    const enum store_result locked = account_lock(folder, account, true, &fd);
    if (locked != STORE_DONE)
        return locked == STORE_AGAIN ? BUSY : FAILED;

    const enum outcome outcome = take_locked(folder, claim, account, fd);
    (void)close(fd);
    return outcome;
}

enum store_result folder_claim(struct store *store, struct store_claim *claim)
{
    struct folder *folder = (struct folder *)store;
    struct strings spare = {0};
    enum outcome outcome = NEXT;
    bool busy = false;

    if (!find_free(folder, claim, &spare))
        return STORE_DENIED;
    for (size_t i = 0; i < spare.count && (outcome == NEXT || outcome == BUSY); i++) {
        claim->account = spare.items[i];
        claim->used++;
        outcome = try_account(folder, claim, claim->account);
        busy |= outcome == BUSY;
    }
    if (outcome == WON)
        return STORE_DONE;
    /* The last account may have gone to another login of this very user. */
    if (outcome == NEXT && !busy)
        outcome = check_names(folder, claim, NULL);
    if (outcome == FAILED)
        return STORE_DENIED;
    return outcome == WON ? store_deny_full(store, claim) : STORE_AGAIN;
}
