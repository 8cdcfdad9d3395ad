/* Running release_hook, the site's program that cleans up after an account's holder. */
#ifndef VOMS_ACCOUNT_HOOK_H
#define VOMS_ACCOUNT_HOOK_H

#include "mapper/base/accounts.h"
#include "mapper/lease/store.h"

/* The program's real path, if no one but root or the effective user could have put it there. */
const char *hook_find(struct task *task, const char *path);

/*
 * Runs `program ACCOUNT` in /, with no shell, no input and none of the caller's environment or
 * files but the standard error, and waits for it. `user` is NULL if NSS does not know the account.
 */
bool hook_run(struct store *store, const char *program, const char *account, const char *dn,
              const struct passwd *user);

#endif
