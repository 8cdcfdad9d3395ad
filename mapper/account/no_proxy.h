/* A login that brings no proxy: is the account one that only a proxy may open? */
#ifndef VOMS_ACCOUNT_NO_PROXY_H
#define VOMS_ACCOUNT_NO_PROXY_H

#include "mapper/base/task.h"

#define PROXY_ONLY_DEFAULT "voms-only"

/*
 * Denies a pool account and any member of the group. Reads none of the site's files for uid 0 or
 * for a name that does not end in a digit, so that no fault in them can lock the admins out.
 */
bool no_proxy_check(struct task *task, const char *config_path, const char *user,
                    const char *proxy_only_group);

#endif
