/*
 * Setting an account's leftovers aside. Each call that finds some makes a new folder, which only
 * root may enter. The folder has the holder's DN in the file `dn`, and each leftover below `files`
 * under its whole old path.
 */
#ifndef VOMS_ACCOUNT_ASIDE_H
#define VOMS_ACCOUNT_ASIDE_H

#include "mapper/account/leftovers.h"
#include "mapper/account/state.h"

#define ASIDE_DIR LIB_DIR "/set-aside"

struct aside {
    const struct passwd *user;
    const char *dn; /* of whoever left them; NULL if no one knows */
    unsigned kinds; /* such as LEFTOVER_JOBS */
    bool dry_run;
};

/*
 * Adds sentences that say what went where; they hold users' bytes. A file is removed only once its
 * copy is on the disk. Goes on past one that cannot be moved, and then denies.
 */
bool aside_move(struct task *task, const struct aside *aside, struct strings *lines);

/* Adds the folders of a DN in any spelling, or with NULL all folders. */
bool aside_list(struct task *task, const char *dn, struct strings *folders);

#endif
