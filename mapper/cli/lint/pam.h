/* Our lines in /etc/pam.d. */
#ifndef VOMS_LINT_PAM_H
#define VOMS_LINT_PAM_H

#include "mapper/cli/lint/lint.h"

/* For each daemon, the PAM file that has our lines for it, or NULL. */
struct pam_users {
    const char *ssh;
    const char *gsi;
};

/* `sshd_calls_us` tells that sshd needs our lines, even if its stack has none. */
struct pam_users lint_pam(struct lint *lint, bool sshd_calls_us);

/* Whether a daemon that names this configuration, or none (NULL), is this site's. */
bool lint_is_our_config(const struct lint *lint, const char *path);

#endif
