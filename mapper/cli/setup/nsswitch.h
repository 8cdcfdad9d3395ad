/* Having the system ask our NSS module for users and groups. */
#ifndef VOMS_SETUP_NSSWITCH_H
#define VOMS_SETUP_NSSWITCH_H

#include "mapper/cli/setup/change.h"

/* nsswitch.conf with `voms` on its passwd and group lines. Denies if the module is missing. */
struct draft *draft_nsswitch(struct task *task);

/* As setup_commit(), but for a file of authselect's it prints that tool's commands. */
bool commit_nsswitch(struct setup *setup, const struct draft *draft);

#endif
