/* voms-map setup sshd: the system accounts, the PAM lines, homes and sshd's snippet. */
#ifndef VOMS_SETUP_SSHD_H
#define VOMS_SETUP_SSHD_H

#include "mapper/cli/setup/change.h"

bool setup_sshd(struct setup *setup);
bool setup_sshd_undo(struct setup *setup);

#endif
