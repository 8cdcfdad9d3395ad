/*
 * Thread-safe look-ups of users and groups. Each returns false only when the look-up itself
 * fails; a name that does not exist gives true and NULL.
 */
#ifndef VOMS_ACCOUNTS_H
#define VOMS_ACCOUNTS_H

#include <grp.h>
#include <pwd.h>

#include "mapper/base/task.h"

#define FRONT_ACCOUNT_DEFAULT "grid"

bool user_by_name(struct task *task, const char *name, const struct passwd **user);
bool user_by_id(struct task *task, uid_t uid, const struct passwd **user);
bool group_by_name(struct task *task, const char *name, const struct group **group);
bool group_by_id(struct task *task, gid_t gid, const struct group **group);

/* Every group of the user, the primary one included. */
bool user_groups(struct task *task, const struct passwd *user, const gid_t **gids, size_t *count);

/* Whether the user has the group, as primary or otherwise. No one has a group that is missing. */
bool user_in_group(struct task *task, const struct passwd *user, const char *group, bool *member);

/* Whether the account is the pool's name followed by digits alone. */
bool account_in_pool(const char *account, const char *pool);

/* The length of the name without the digits at its end, and whether it has any. */
size_t account_stem_length(const char *account);
bool account_is_numbered(const char *account);

#endif
