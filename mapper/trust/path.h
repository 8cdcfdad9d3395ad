/* Finding the path from a presented leaf to a root in ca_dir. Nothing is verified yet. */
#ifndef VOMS_PATH_H
#define VOMS_PATH_H

#include "mapper/trust/ca.h"

bool path_build(struct trust *trust, const struct chain *chain, struct path *path);

#endif
