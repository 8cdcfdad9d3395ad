/*
 * Our own records in a gridmapdir. They lie in subfolders, and every name starts with a dot. So
 * LCMAPS passes over them, and so does a clean-up job that searches for leases or accounts by name.
 */
#ifndef VOMS_GRIDMAPDIR_SUBFOLDER_H
#define VOMS_GRIDMAPDIR_SUBFOLDER_H

#include "mapper/lease/gridmapdir/folder.h"

/* Adds the names in a subfolder that start with `prefix`, sorted. A missing subfolder has none. */
bool subfolder_list(const struct folder *folder, const char *subfolder, const char *prefix,
                    struct strings *names);

/*
 * Opens a file of a subfolder, following no link. `flags` are those of open(). `fd` is -1 if it is
 * missing, unless they have O_CREAT.
 */
bool record_open(const struct folder *folder, const char *subfolder, const char *name, int flags,
                 int *fd, struct statx *status);

#endif
