/* The daemons through which a grid user comes in. */
#ifndef VOMS_LINT_WAYS_IN_H
#define VOMS_LINT_WAYS_IN_H

#include "mapper/cli/lint/lint.h"

/*
 * `stack` is a PAM file that has our lines for the daemon, or NULL. Each tells whether the host
 * means to use that daemon with us. Call check_gsisshd() first.
 */
bool check_gsisshd(struct lint *lint, const char *stack);
bool check_sshd(struct lint *lint, const char *stack);

#endif
