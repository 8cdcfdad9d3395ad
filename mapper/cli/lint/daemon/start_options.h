/* The options with which the distribution's service starts a daemon. */
#ifndef VOMS_LINT_START_OPTIONS_H
#define VOMS_LINT_START_OPTIONS_H

#include "mapper/base/sitefile.h"

/* `name` is "sshd" or "gsisshd". */
struct strings sshd_start_options(struct task *task, const char *name);

/* The words of the last line that starts with `assignment`, such as "OPTIONS=". Nothing expands. */
struct strings start_options_parse(struct sitefile *file, const char *assignment);

#endif
