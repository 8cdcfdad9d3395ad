/* Which accounts have anything on this host, found in one pass however many accounts there are. */
#ifndef VOMS_ACCOUNT_OWNERS_H
#define VOMS_ACCOUNT_OWNERS_H

#include "mapper/base/task.h"

/*
 * Adds the name of each user who has a process, or may have a leftover. A name that was found on a
 * file need not be a user's.
 */
bool owners_list(struct task *task, struct strings *names);

#endif
