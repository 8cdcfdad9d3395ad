/* A VO's lines in pam_voms.pools. */
#ifndef VOMS_SETUP_VO_POOLS_H
#define VOMS_SETUP_VO_POOLS_H

#include "mapper/cli/setup/draft.h"
#include "mapper/cli/setup/vo_request.h"

/* The file with the VO's pools added or grown. No account that exists gets another uid. */
struct draft *draft_pools(struct task *task, const struct vo_request *vo);

#endif
