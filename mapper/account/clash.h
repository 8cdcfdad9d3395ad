/* Whether a pool account shares its ids with another user or group, whose rights it would get. */
#ifndef VOMS_ACCOUNT_CLASH_H
#define VOMS_ACCOUNT_CLASH_H

#include "mapper/base/accounts.h"
#include "mapper/lease/lease.h"
#include "mapper/nss/pools.h"

/*
 * Denies with account-refused if another user has this uid: one in /etc/passwd or, for a user who
 * is not in that file, the one that NSS gives for the uid. It lists no directory, and so is quick
 * enough for a login.
 */
bool uid_is_unique(struct task *task, const struct passwd *user);

/* The same, and also if another user has taken the name of an account of pam_voms.pools. */
bool clash_check_user(struct task *task, const struct passwd *user);

/* The check of a login. It stops the search for a free account if the whole pool is at fault. */
enum fitness clash_vet(struct task *task, const struct passwd *user);

/* Whether the members of a group of this name can usually act as root or read others' secrets. */
bool group_is_for_admins(const char *name);

/* How this group clashes with the pool's, and the cure; or NULL. `group` may be NULL. */
const char *clash_of_group(struct task *task, const struct pool *pool, const struct group *group);

#endif
