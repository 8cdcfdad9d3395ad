/* voms-map setup vo: a VO's LSC files, its pools, their rules and their place in the store. */
#ifndef VOMS_SETUP_VO_H
#define VOMS_SETUP_VO_H

#include "mapper/cli/setup/change.h"
#include "mapper/cli/setup/vo_request.h"

bool setup_vo(struct setup *setup, const struct vo_request *vo);

#endif
