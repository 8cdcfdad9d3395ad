/* sshd's keys command, and the user that runs it. */
#ifndef VOMS_LINT_KEYS_H
#define VOMS_LINT_KEYS_H

#include "mapper/cli/lint/daemon/daemon.h"

/* Whether a keys command runs voms-map with the configuration that lint is checking. */
bool keys_command_is_ours(const struct lint *lint, const char *command);

/* The line that sets our keys command, whether or not sshd goes by it; or NULL. */
const struct sshd_setting *our_keys_line(const struct lint *lint, const struct daemon *sshd);

/* Checks the keys command of each login, and leaves its user and program to lint_keys_user(). */
void check_keys_command(struct lint *lint, const struct daemon *sshd);

#endif
