/*
 * The files of a gridmapdir. An account is a file; a lease is a hard link to it, whose name starts
 * with `%`. Either may hold a hint: the account's name, and on a second line the lease's whole name
 * if that had to be hashed. LCMAPS ignores the content, and we believe none of it unchecked.
 */
#ifndef VOMS_GRIDMAPDIR_FOLDER_H
#define VOMS_GRIDMAPDIR_FOLDER_H

#include <sys/stat.h>

#include "mapper/lease/store.h"

struct entry {
    const char *name;
    ino_t inode; /* as readdir() gave it, which some file systems make up */
};

struct entries {
    struct entry *items;
    size_t count;
};

struct folder {
    struct store store; /* its label is the path */
    int fd;

    /* The last scan. If find_by_stem() made it, the claim that follows makes none of its own. */
    bool scanned;
    struct entries accounts, leases;
};

/* The same folder with another task, for work whose failure must deny nothing. */
static inline struct folder folder_aside(const struct folder *folder, struct task *task)
{
    return (struct folder){.store = {.task = task, .label = folder->store.label}, .fd = folder->fd};
}

/* Denies with site-error "cannot ACTION PATH/NAME: the text of errno", and is false. */
#define folder_fail(folder, action, name) (folder_deny(folder, action, name), never())
void folder_deny(const struct folder *folder, const char *action, const char *name);

/* The file as it is now, never as NFS has cached it. One that is missing has stx_nlink 0. */
bool folder_stat(const struct folder *folder, const char *name, struct statx *status);

/* The same for an open file. Denies nothing, and sets errno. */
bool file_stat(int fd, struct statx *status);

/* Removes a name if it is there, with the flags of unlinkat(). */
bool folder_remove(const struct folder *folder, const char *name, int flags);

bool is_account_file(const char *name);

/* Reads the folder once. Each list is sorted by inode. */
bool folder_scan(const struct folder *folder, struct entries *accounts, struct entries *leases);
const struct entry *entries_find(const struct entries *entries, ino_t inode);

/* Replaces readdir()'s inodes with those of stat(), and sorts again. */
bool entries_restat(const struct folder *folder, struct entries *entries);

struct hint {
    const char *account; /* NULL if the file gives none */
    const char *lease;
};

struct hint hint_read(const struct folder *folder, const char *name);

/* `lease` may be NULL. Denies nothing. */
bool hint_write(struct task *task, int fd, const char *account, const char *lease);

/*
 * Opens an account's file and locks it until it is closed, without waiting: STORE_AGAIN if another
 * process holds it or the file is gone. Whoever links or unlinks holds it exclusively.
 */
enum store_result account_lock(const struct folder *folder, const char *account, bool exclusive,
                               int *fd);

/* An exclusive account_lock() that waits some seconds, and then denies. */
bool account_await(const struct folder *folder, const char *account, int *fd);

/* The account that a lease's file is linked to, or NULL if there is no such lease. */
bool folder_find(const struct folder *folder, const char *file, const char **account);

/* The name of the lease that has this file. They differ if the name had to be hashed. */
const char *folder_lease_name(const struct folder *folder, const char *file);

bool folder_find_by_stem(struct store *store, const char *stem, struct leases *leases);
enum store_result folder_claim(struct store *store, struct store_claim *claim);
bool folder_get_state(struct store *store, enum store_state *state);
bool folder_set_state(struct store *store, enum store_state state);
bool folder_import(struct store *store, struct transfer *transfer);

/* When the folder was retired, or 0 if it is active. */
bool folder_retired_since(const struct folder *folder, time_t *since);

/* Denies if the folder is retired. The answer holds for an account as long as it stays locked. */
bool folder_active(struct store *store);

/* Denies for a lease that is linked to no account. */
bool deny_orphan(const struct folder *folder, const char *file);

#endif
