/* The front account, the user that runs the keys command, and the group voms-only. */
#ifndef VOMS_SETUP_SSHD_ACCOUNTS_H
#define VOMS_SETUP_SSHD_ACCOUNTS_H

#include "mapper/cli/setup/change.h"

/* Denies if the front account's name is that of a real user. */
bool require_free_front_account(const struct setup *setup);

/* Makes those that are missing. */
bool make_system_accounts(struct setup *setup);

#endif
