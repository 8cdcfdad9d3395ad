/* The text of sshd's snippet and of the script that chains two keys commands. */
#ifndef VOMS_SETUP_SSHD_SNIPPET_H
#define VOMS_SETUP_SSHD_SNIPPET_H

#include "mapper/cli/setup/draft.h"

#define CHAIN_SCRIPT "/usr/local/sbin/pam_voms-keys"

struct snippet {
    const char *front_account;
    const char *program;       /* the path of voms-map */
    const char *config;        /* NULL for the default file */
    const char *their_command; /* NULL, or the keys command that sshd has already */
    const char *keys_user;
    bool turns_pam_on;
};

/* The value of AuthorizedKeysCommand. */
const char *snippet_command(struct task *task, const struct snippet *snippet);

const char *snippet_text(struct task *task, const struct snippet *snippet);
const char *chain_script_text(struct task *task, const struct snippet *snippet);

/*
 * Opens a snippet, which is foreign unless all its settings are ours. Were the admin's own lines
 * kept when our Match line goes, they would hold for every user.
 */
struct draft *snippet_open(struct task *task, const char *path);

/* Opens CHAIN_SCRIPT, which is foreign unless we wrote it. */
struct draft *chain_script_open(struct task *task);

/* Whether a line of `sshd -T` is one that the snippet sets for every user. */
bool snippet_sets(const char *line);

#endif
