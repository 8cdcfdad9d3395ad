/* From a lease's file to its account: by the hint, or else by a scan for the same inode. */
#include "mapper/lease/backoff.h"
#include "mapper/lease/gridmapdir/folder.h"

/* Leaves `account` as it is unless the candidate is the file with this inode. */
static bool try_account(const struct folder *folder, const char *candidate, ino_t inode,
                        const char **account)
{
    struct stat status;

    if (candidate == NULL)
        return true;
    if (!folder_stat(folder, candidate, &status))
        return false;
    if (status.st_nlink > 0 && status.st_ino == inode)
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
    struct stat lease;
    int alone = 0;

    *account = NULL;
    /* A third link is a rival about to back off; a single one may be a release caught midway. */
    do {
        if (!folder_stat(folder, file, &lease))
            return false;
        if (lease.st_nlink == 0)
            return true;
    } while ((lease.st_nlink == 1 && ++alone < 3) ||
             (S_ISREG(lease.st_mode) && lease.st_nlink > 2 && backoff_wait(&backoff)));

    if (!S_ISREG(lease.st_mode) || lease.st_nlink > 2)
        return deny(folder->store.task, REASON_SITE_ERROR,
                    "the lease %s/%s is not a file with exactly two links; list the others with "
                    "find -samefile, and remove the wrong one",
                    folder->store.label, file);
    if (lease.st_nlink == 2 &&
        (!try_account(folder, hint_read(folder, file).account, lease.st_ino, account) ||
         (*account == NULL && !scan_for(folder, lease.st_ino, account))))
        return false;
    return *account != NULL || deny_orphan(folder, file);
}
