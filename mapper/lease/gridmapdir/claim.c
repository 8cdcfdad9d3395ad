/*
 * Taking a free account. Our own processes take turns through a lock on the account's file. LCMAPS
 * takes no lock, so the link count decides as well: whoever sees a third link backs off.
 */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/accounts.h"
#include "mapper/lease/gridmapdir/history.h"
#include "mapper/lease/gridmapdir/occupancy.h"
#include "mapper/lease/gridmapdir/orphans.h"
#include "mapper/lease/gridmapdir/queue.h"

enum outcome {
    WON,
    NEXT,       /* this account is not to be had */
    BUSY,       /* nor this one, but it may be in a moment */
    START_OVER, /* this user got a lease in the meantime */
    FAILED
};

/* One pass over the names and inodes, with no stat() for each file. */
static bool find_free(struct folder *folder, struct store_claim *claim, struct queue *queue)
{
    if (!folder->scanned && !folder_scan(folder, &folder->accounts, &folder->leases))
        return false;
    folder->scanned = false;
    if (!check_orphans(folder, claim->request))
        return false;
    for (size_t i = 0; i < folder->accounts.count; i++) {
        const struct entry *account = &folder->accounts.items[i];

        if (!account_in_pool(account->name, queue->pool))
            continue;
        queue->pool_size++;
        if (entries_find(&folder->leases, account->inode) == NULL)
            queue_add(queue, account->name);
    }
    claim->size = queue->pool_size;
    claim->used = claim->size - queue->count;
    return !folder->store.task->starved;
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

/*
 * A clean-up job frees a lease whatever sessions it has. The request's vet() sees what the last
 * holder has on this host, but only the records tell of other nodes.
 */
static enum outcome check_vacant(struct folder *folder, const char *account)
{
    struct occupancies occupancies = {0};
    char host[HOST_NAME_MAX + 1] = "";

    if (!folder_list_occupancies(&folder->store, account, &occupancies))
        return FAILED;
    (void)gethostname(host, sizeof host);
    for (size_t i = 0; i < occupancies.count; i++) {
        if (strcmp(occupancies.items[i].node, host) == 0)
            continue;
        task_deny(folder->store.task, REASON_ACCOUNT_REFUSED,
                  "%s is free, but its last holder still has a session on %s; end it, or if that "
                  "node is gone, remove its record from %s/" SESSIONS,
                  account, occupancies.items[i].node, folder->store.label);
        return NEXT;
    }
    return WON;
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

/* An account that was not leased after all must not count as used. */
static void take_back_hint(int fd, const struct statx *before)
{
    const struct timespec times[2] = {{.tv_nsec = UTIME_OMIT},
                                      {before->stx_mtime.tv_sec, before->stx_mtime.tv_nsec}};
    struct statx status;

    if (before->stx_size == 0 && file_stat(fd, &status) && status.stx_nlink == 1 &&
        ftruncate(fd, 0) == 0)
        (void)futimens(fd, times);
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

    enum outcome outcome = offer(folder, claim, account, &status);
    if (outcome != WON)
        return outcome;
    /* A hint is optional, unless it is the only record of a hashed name. Writing it sets mtime. */
    if (!hint_write(task, fd, account, hashed ? claim->name : NULL) &&
        (hashed || task->starved || futimens(fd, NULL) != 0)) {
        folder_deny(folder, "write to", account);
        outcome = FAILED;
    } else {
        outcome = link_lease(folder, claim, account, file, status.stx_ino);
    }
    if (outcome == WON)
        history_record(folder, &(struct deed){account, fd, &status, NULL, claim->name});
    else
        take_back_hint(fd, &status);
    return outcome;
}

static enum outcome try_account(struct folder *folder, const struct store_claim *claim,
                                const char *account, enum wear wear)
{
    struct statx status;
    int fd = -1;

    if (!folder_stat(folder, account, &status))
        return FAILED;

    const enum outcome vacant =
        wear != WEAR_NONE && status.stx_nlink == 1 ? check_vacant(folder, account) : WON;
    if (vacant != WON)
        return vacant;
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
    struct queue queue = {.folder = folder,
                          .pool = claim->request->pool,
                          .may_write = claim->request->mode == LEASE_TAKE};
    enum outcome outcome = NEXT;
    bool busy = false;

    if (!find_free(folder, claim, &queue))
        return STORE_DENIED;
    while ((outcome == NEXT || outcome == BUSY) && (claim->account = queue_next(&queue)) != NULL) {
        claim->used++;
        outcome = try_account(folder, claim, claim->account, queue.wear);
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
