/* Who held which account when: a file .history/.ACCOUNT for each, in the form of spans.h. */
#ifndef VOMS_GRIDMAPDIR_HISTORY_H
#define VOMS_GRIDMAPDIR_HISTORY_H

#include "mapper/lease/gridmapdir/folder.h"

#define HISTORY ".history"

/* What we have just done with an account that is still locked. */
struct deed {
    const char *account;
    int fd;
    const struct statx *before; /* its file, as we found it */
    const char *was, *is;       /* its lease then and now, or NULL. For a use, the same pointer. */
};

/* A failure is only a warning, since the deed is done. */
void history_record(const struct folder *folder, const struct deed *deed);

/* Whether the account has a history, which it gets with its first lease that we see. */
bool history_exists(const struct folder *folder, const char *account);

bool folder_history(struct store *store, const char *account, time_t when, struct tenure *tenure);
bool folder_list_ended(struct store *store, struct leases *leases);

#endif
