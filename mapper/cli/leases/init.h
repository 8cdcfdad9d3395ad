/* The work of voms-map init, for the verbs that end with it. */
#ifndef VOMS_CLI_INIT_H
#define VOMS_CLI_INIT_H

#include "mapper/config/config.h"

/* Prints what it did and what went wrong, and returns the exit status. */
int init_store(struct task *task, const struct config *config, bool dry_run);

#endif
