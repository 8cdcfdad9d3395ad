/* The settings of sshd and gsisshd that keep users out. */
#ifndef VOMS_LINT_SETTINGS_H
#define VOMS_LINT_SETTINGS_H

#include "mapper/cli/lint/daemon/daemon.h"

/* Those that any login meets. */
void check_login_settings(struct lint *lint, const struct daemon *daemon);

/* Those that a proxy meets when it comes as an OpenSSH certificate. */
void check_key_settings(struct lint *lint, const struct daemon *daemon);

/* Whether the settings let the account in with an ordinary key from its authorized_keys. */
bool takes_planted_key(const struct login *login);

#endif
