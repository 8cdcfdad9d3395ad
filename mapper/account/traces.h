/*
 * What the holder of an account has left on this host. Each denies if it finds something, or
 * cannot look.
 */
#ifndef VOMS_ACCOUNT_TRACES_H
#define VOMS_ACCOUNT_TRACES_H

#include "mapper/base/accounts.h"

bool require_no_processes(struct task *task, const struct passwd *user);

/* Dot files count: a .profile is the old holder's code. A home that does not exist is empty. */
bool require_empty_home(struct task *task, const struct passwd *user);

#endif
