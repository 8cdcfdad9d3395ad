/*
 * Leases that are linked to no account. They are left when a VO's account files are removed, which
 * harms no other VO. But they are also the only sign of a folder that was restored without its hard
 * links, where every account looks free.
 */
#ifndef VOMS_GRIDMAPDIR_ORPHANS_H
#define VOMS_GRIDMAPDIR_ORPHANS_H

#include "mapper/lease/gridmapdir/folder.h"

/* Denies if the folder's last scan has such a lease that may be on an account of this pool. */
bool check_orphans(const struct folder *folder, const struct lease_request *request);

#endif
