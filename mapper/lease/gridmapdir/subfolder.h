/*
 * The subfolders that hold our own records in a gridmapdir. The names of the subfolders, and of the
 * records of history and sessions, start with a dot. So LCMAPS passes over them, and so does a
 * clean-up job that searches for leases or accounts by name.
 *
 * A gridmapdir may be writable by a service's group, so these functions follow no link.
 */
#ifndef VOMS_GRIDMAPDIR_SUBFOLDER_H
#define VOMS_GRIDMAPDIR_SUBFOLDER_H

#include "mapper/lease/gridmapdir/folder.h"

/* `sub->fd` is -1 if the subfolder is missing and `create` is false. Otherwise, close it. */
bool subfolder_open(const struct folder *folder, const char *name, bool create, struct folder *sub);

/* Adds the names in a subfolder that start with `prefix`, sorted. A missing subfolder has none. */
bool subfolder_list(const struct folder *folder, const char *subfolder, const char *prefix,
                    struct strings *names);

/* Opens a file of a subfolder with the flags of open(). `fd` is -1 if there is no such file. */
bool record_open(const struct folder *folder, const char *subfolder, const char *name, int flags,
                 int *fd, struct statx *status);

/* Removes a file of a subfolder, if it is there. */
bool record_remove(const struct folder *folder, const char *subfolder, const char *name);

#endif
