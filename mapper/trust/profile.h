/* The grid certificate profile, GFD.125. */
#ifndef VOMS_PROFILE_H
#define VOMS_PROFILE_H

#include "mapper/trust/policy.h"

/* Judges the end entity and the CAs of the path. What the mode only logs becomes a warning. */
bool profile_check(struct task *task, enum profile_mode mode, const struct path *path);

#endif
