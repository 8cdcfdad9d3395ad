/* Whether a pool account shares its ids with another user or group, whose rights it would get. */
#ifndef VOMS_ACCOUNT_CLASH_H
#define VOMS_ACCOUNT_CLASH_H

#include "mapper/base/accounts.h"
#include "mapper/lease/lease.h"
#include "mapper/nss/pools.h"

/*
 * Denies with account-refused if another user has this uid, or has taken the name of an account of
 * pam_voms.pools. It searches /etc/passwd and asks NSS for the uid. It never lists a directory
 * service, so it is quick enough for a login.
 */
bool clash_check_user(struct task *task, const struct passwd *user);

/*
 * A login's check, which covers the group too. If the whole pool is at fault, the answer is
 * ACCOUNT_UNKNOWN, so that no other account of it is tried.
 */
enum fitness clash_vet(struct task *task, const struct passwd *user);

/* Whether the members of a group of this name can usually act as root or read others' secrets. */
bool group_is_for_admins(const char *name);

/* How this group clashes with the pool's, and the cure; or NULL. `group` may be NULL. */
const char *clash_of_group(struct task *task, const struct pool *pool, const struct group *group);

#endif
