/* From a lease's file to its account: by the hint, or else by a scan for the same inode. */
#include <string.h>

#include "mapper/base/text.h"
#include "mapper/lease/backoff.h"
#include "mapper/lease/gridmapdir/folder.h"

/* Leaves `account` as it is unless the candidate is the file with this inode. */
static bool try_account(const struct folder *folder, const char *candidate, ino_t inode,
                        const char **account)
{
    struct statx status;

    if (candidate == NULL)
        return true;
    if (!folder_stat(folder, candidate, &status))
        return false;
    if (status.stx_nlink > 0 && status.stx_ino == inode)
        *account = candidate;
    return true;
}

static bool scan_for(const struct folder *folder, ino_t inode, const char **account)
{
    struct entries accounts;
    struct entries leases;

    if (!folder_scan(folder, &accounts, &leases))
        return false;
    for (int round = 0; round < 2 && *account == NULL; round++) {
        if (round > 0 && !entries_restat(folder, &accounts))
            return false;
        const struct entry *entry = entries_find(&accounts, inode);
        if (!try_account(folder, entry != NULL ? entry->name : NULL, inode, account))
            return false;
    }
    return true;
}

bool folder_find(const struct folder *folder, const char *file, const char **account)
{
    struct backoff backoff = {0};
    struct statx lease;
    int alone = 0;

    *account = NULL;
    /* A third link is a rival about to back off; a single one may be a release caught midway. */
    do {
        if (!folder_stat(folder, file, &lease))
            return false;
        if (lease.stx_nlink == 0)
            return true;
    } while ((lease.stx_nlink == 1 && ++alone < 3) ||
             (S_ISREG(lease.stx_mode) && lease.stx_nlink > 2 && backoff_wait(&backoff)));

    if (!S_ISREG(lease.stx_mode) || lease.stx_nlink > 2)
        return deny(folder->store.task, REASON_SITE_ERROR,
                    "the lease %s/%s is not a file with exactly two links; list the others with "
                    "find -samefile, and remove the wrong one",
                    folder->store.label, file);
    if (lease.stx_nlink == 2 &&
        (!try_account(folder, hint_read(folder, file).account, lease.stx_ino, account) ||
         (*account == NULL && !scan_for(folder, lease.stx_ino, account))))
        return false;
    return *account != NULL || deny_orphan(folder, file);
}

const char *folder_lease_name(const struct folder *folder, const char *file)
{
    const char *name = strstr(file, "%%") != NULL ? hint_read(folder, file).lease : NULL;

    return name != NULL && strcmp(lease_file_name(folder->store.task, name), file) == 0 ? name
                                                                                        : file;
}

/* The file of a hashed name shows only how the name starts. */
static bool may_start_with(const char *file, const char *stem)
{
    const char *hash = strstr(file, "%%");

    return starts_with(file, stem) ||
           (hash != NULL && strncmp(file, stem, (size_t)(hash - file)) == 0);
}

bool folder_find_by_stem(struct store *store, const char *stem, struct leases *leases)
{
    struct folder *folder = (struct folder *)store;

    if (!folder->scanned && !folder_scan(folder, &folder->accounts, &folder->leases))
        return false;
    folder->scanned = true;
    for (size_t i = 0; i < folder->leases.count; i++) {
        const char *file = folder->leases.items[i].name;
        struct statx status;

        if (!may_start_with(file, stem))
            continue;

        struct lease lease = {.name = folder_lease_name(folder, file)};
        if (!starts_with(lease.name, stem))
            continue;
        if (!folder_stat(folder, file, &status) ||
            (status.stx_nlink > 1 && !folder_find(folder, file, &lease.account)))
            return false;
        lease.last_use = status.stx_mtime.tv_sec;
        if (lease.account != NULL)
            leases_add(store->task, leases, lease);
    }
    return !store->task->starved;
}
