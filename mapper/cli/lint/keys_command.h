/* sshd's AuthorizedKeysCommand, which must be `voms-map ssh-keys` or a script that runs it. */
#ifndef VOMS_LINT_KEYS_COMMAND_H
#define VOMS_LINT_KEYS_COMMAND_H

#include "mapper/base/task.h"

#define KEYS_USER "voms-keys"

/* How a script that sshd runs as root starts our command. */
#define AS_KEYS_USER                                                                               \
    "setpriv --reuid " KEYS_USER " --regid \"$(id -g " KEYS_USER ")\" --init-groups "

/* Whether the command, as sshd prints it, runs voms-map. It may be NULL or "none". */
bool keys_command_runs_us(const char *command);

#endif
