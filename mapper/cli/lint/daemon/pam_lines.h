/* Our lines in /etc/pam.d: their options, their controls and their place in a stack. */
#ifndef VOMS_LINT_PAM_LINES_H
#define VOMS_LINT_PAM_LINES_H

#include "mapper/cli/lint/lint.h"
#include "mapper/cli/lint/pam_stack.h"

/* For each source, a PAM file that has our lines for it, or NULL. */
struct pam_users {
    const char *ssh;
    const char *gsi;
    const char *env;
};

/* Checks our lines in every file, whether or not a daemon uses it. */
struct pam_users check_pam_files(struct lint *lint);

/* Checks that the stack has our three lines for this source, and that nothing gets round them. */
void check_our_lines(struct lint *lint, const struct pam_stack *stack, const char *source);

/* Whether one of our lines is sure to refuse a pool account to a login that has no proxy. */
bool pam_guards_pools(const struct pam_stack *stack);

#endif
