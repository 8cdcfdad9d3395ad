/* Whether PAM could load the module that a line names. */
#ifndef VOMS_LINT_PAM_MODULE_H
#define VOMS_LINT_PAM_MODULE_H

#include "mapper/cli/lint/lint.h"
#include "mapper/cli/lint/pam_stack.h"

void check_line_module(struct lint *lint, const struct pam_line *line);

#endif
