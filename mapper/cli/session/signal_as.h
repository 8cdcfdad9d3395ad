/* Sending signals with an account's own rights, so that a wrong pid can harm no one else. */
#ifndef VOMS_CLI_SIGNAL_AS_H
#define VOMS_CLI_SIGNAL_AS_H

#include "mapper/account/session/process.h"
#include "mapper/base/accounts.h"

/* With NULL for `targets`, it reaches all that the account may signal, in one step. */
bool signal_as(struct task *task, const struct passwd *user, const struct processes *targets,
               int number);

#endif
