/* A VO's rules in the voms-mapfile. */
#ifndef VOMS_SETUP_VO_RULES_H
#define VOMS_SETUP_VO_RULES_H

#include "mapper/cli/setup/draft.h"
#include "mapper/cli/setup/vo_request.h"

/* The file with a rule for each of the VO's pools, above any broader rule that would hide it. */
struct draft *draft_rules(struct task *task, const struct config *config,
                          const struct vo_request *vo);

#endif
