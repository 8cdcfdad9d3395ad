/* AllowUsers, DenyUsers, AllowGroups and DenyGroups, which `sshd -T` prints but does not apply. */
#ifndef VOMS_LINT_ADMISSION_H
#define VOMS_LINT_ADMISSION_H

#include "mapper/cli/lint/daemon/daemon.h"

/* An obstacle's `fault` for one of the four. It looks at every account of the login's pool. */
const char *admission_fault(struct lint *lint, const struct login *login, const char *keyword);

/* Whether the four let the account in, or any account of its pool. */
bool is_admitted(const struct login *login);

/* Whether a Match line's User and Group, of which it has at least one, select the account. */
bool match_selects(const struct sshd_setting *match, const struct passwd *user);

#endif
