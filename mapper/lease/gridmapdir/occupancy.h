/* Which nodes have sessions on which accounts: an empty file .sessions/.ACCOUNT~NODE for each. */
#ifndef VOMS_GRIDMAPDIR_OCCUPANCY_H
#define VOMS_GRIDMAPDIR_OCCUPANCY_H

#include "mapper/lease/gridmapdir/folder.h"

#define SESSIONS ".sessions"

/* The caller holds the account's lock. To remove the records, it must be the exclusive one. */
bool occupancy_add(const struct folder *folder, const char *account, const char *node);
bool occupancy_remove_all(const struct folder *folder, const char *account);

bool folder_leave(struct store *store, const char *account, const char *node);
bool folder_list_occupancies(struct store *store, const char *account,
                             struct occupancies *occupancies);

#endif
