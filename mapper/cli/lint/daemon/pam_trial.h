/* Trying a PAM stack's account and session lines on an account, with no login. */
#ifndef VOMS_LINT_PAM_TRIAL_H
#define VOMS_LINT_PAM_TRIAL_H

#include "mapper/cli/lint/pam_stack.h"

/*
 * The line that would refuse the account, or NULL if none does or that cannot be told. Only modules
 * that judge and change nothing, such as pam_access, really run. The rest are taken to succeed.
 */
const struct pam_line *pam_trial(const struct pam_stack *stack, const char *account,
                                 const char *address, bool with_session);

#endif
