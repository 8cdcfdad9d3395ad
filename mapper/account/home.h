/* Whether an account's home is fit for a new holder. Each check denies, and says what to do. */
#ifndef VOMS_ACCOUNT_HOME_H
#define VOMS_ACCOUNT_HOME_H

#include "mapper/base/accounts.h"

/* Passes a home that is there or was never made, but not one that this host may fail to see. */
bool home_require_visible(struct task *task, const struct passwd *user);

/*
 * Dot files count, since a .profile is the last holder's code. After a hook, true copies of what is
 * in /etc/skel do not. A home that does not exist is empty.
 */
bool home_require_empty(struct task *task, const struct passwd *user, bool after_hook);

/*
 * Refuses a home that others can write. The group counts, since all accounts of a pool share it,
 * and since an ACL that lets anyone write shows in the group's bits.
 */
bool home_require_shut(struct task *task, const struct passwd *user);

#endif
