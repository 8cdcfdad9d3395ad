/* A copy of sshd's configuration in a private folder, where a snippet can be tried safely. */
#ifndef VOMS_SETUP_SSHD_TRIAL_H
#define VOMS_SETUP_SSHD_TRIAL_H

#include "mapper/cli/lint/sshd_query.h"

#define SNIPPET_DIR "/etc/ssh/sshd_config.d"

/* How the copy differs from the real files. */
struct trial {
    const char *main_text;   /* for sshd_config */
    struct strings left_out; /* paths in SNIPPET_DIR */
    const char *path, *text; /* NULL, or a new snippet */
};

/*
 * Gives what sshd would do for each user, in their order. Denies if sshd refuses the copy, which is
 * gone again on return.
 */
struct sshd_answer *trial_ask(struct task *task, const char *sshd, const struct trial *trial,
                              const struct strings *users);

#endif
