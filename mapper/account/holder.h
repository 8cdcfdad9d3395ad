/* This node's memory of whom it last let into each pool account. Only root can read it. */
#ifndef VOMS_ACCOUNT_HOLDER_H
#define VOMS_ACCOUNT_HOLDER_H

#include "mapper/account/state.h"
#include "mapper/base/accounts.h"

#define HOLDERS_DIR LIB_DIR "/holders"

struct holder {
    const char *dn;    /* NULL if this node remembers no one */
    const char *homes; /* the `mark` of homes_find() when that holder first came */
};

bool holder_read(struct task *task, const char *account, struct holder *holder);

/* Whether two DNs are one holder, however a lease's name has spelled them. */
bool holder_is(struct task *task, const char *dn, const char *other);

/*
 * Waits until no one else is changing this account's memory or setting its leftovers aside, and
 * keeps them out until the task is freed.
 */
bool holder_lock(struct task *task, const struct passwd *user);

/* Call it under the lock. On failure it removes the old record too, if it can. */
bool holder_write(struct task *task, const struct passwd *user, const char *dn);

/* The "folder of homes": the nearest existing folder above a home. */
struct homes {
    const char *path;
    bool is_parent;   /* it is directly above the home */
    bool on_root;     /* it lies on the root file system */
    const char *mark; /* differs if another folder has taken its place */
};

#define HOMES_ON_ROOT "root:" /* starts the mark of such a folder */

bool homes_find(struct task *task, const char *home, struct homes *homes);

#endif
