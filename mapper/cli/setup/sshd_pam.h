/* Our lines in the PAM stack of sshd. */
#ifndef VOMS_SETUP_SSHD_PAM_H
#define VOMS_SETUP_SSHD_PAM_H

#include "mapper/cli/setup/draft.h"

/* Denies unless PAM could load our module. A stack that names a broken one refuses everyone. */
bool require_loadable_module(struct task *task);

/* For an sshd that has not used PAM so far: denies if the stack would refuse this account. */
bool require_stack_to_admit(struct task *task, const char *service, const char *admin);

/* The stack with the lines that it lacks. `config` is NULL for the default file. */
struct draft *draft_pam(struct task *task, const char *service, const char *config);

/* Takes out our lines with source=ssh, and any others that draft_pam() added. */
void undo_pam(struct draft *draft);

/* Whether draft_pam() has added lines to this file. */
bool pam_was_set_up(const struct draft *draft);

#endif
