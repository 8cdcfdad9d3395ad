/* Ending what an offender has running on this host, and saying what was done. */
#ifndef VOMS_CLI_TERMINATE_H
#define VOMS_CLI_TERMINATE_H

#include "mapper/cli/session/offenders.h"

/* Returns whether it found anything of the offender's. With `proxies_only`, it only removes
 * delegated proxies. */
bool terminate(struct roundup *roundup, const struct offender *offender, bool proxies_only);

#endif
