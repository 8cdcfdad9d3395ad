/* What `check` and `map` share: the request that the options make, and a decision as JSON. */
#ifndef VOMS_CLI_DECIDE_H
#define VOMS_CLI_DECIDE_H

#include "mapper/cli/cli.h"

/* Decides, prints the result as JSON or through `print`, and gives the exit status. */
int decide_and_print(const struct invocation *call, enum lease_mode mode,
                     void (*print)(struct task *task, const struct decision *decision));

/* "permit: atlas001" or "deny: banned: why", in colour. */
void print_verdict(struct task *task, const struct decision *decision);

#endif
