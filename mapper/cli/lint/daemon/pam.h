/* The PAM stacks that a daemon really uses. */
#ifndef VOMS_LINT_PAM_H
#define VOMS_LINT_PAM_H

#include "mapper/cli/lint/daemon/daemon.h"
#include "mapper/cli/lint/pam_stack.h"

/* The stack that PAMServiceName picks for this login, or else that of `service`. */
struct pam_stack pam_of_login(struct task *task, const struct login *login, const char *service);

/* Whether the stack's auth lines can ask for anything but a Unix password. */
bool pam_has_second_factor(struct pam_stack stack);

/* Checks each login's stack: our lines for `source`, the other lines, and who makes homes. */
void check_pam_stacks(struct lint *lint, const struct daemon *daemon, const char *service,
                      const char *source);

/* Whether PAM would let this login through if it came with no proxy. */
bool pam_needs_no_proxy(struct task *task, const struct login *login, const char *service);

#endif
