/* How sshd itself matches patterns and judges paths. */
#ifndef VOMS_LINT_SSHD_RULES_H
#define VOMS_LINT_SSHD_RULES_H

#include "mapper/base/task.h"

/* The words between any of the separators. */
struct strings sshd_split(struct task *task, const char *text, const char *separators);

/* sshd's patterns know only * and ?. A list parts them with commas, and ! makes an exception. */
bool sshd_pattern_matches(const char *pattern, const char *name);
bool sshd_list_matches(const char *list, const char *name);

/* sshd's test of a program or chroot: the part that is missing or not root's alone, or NULL. */
const char *sshd_unsafe_part(struct task *task, const char *path);

#endif
