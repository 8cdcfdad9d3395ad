/* May this CA issue this name? The .namespaces and .signing_policy files in ca_dir. */
#ifndef VOMS_NAMESPACES_H
#define VOMS_NAMESPACES_H

#include "mapper/trust/policy.h"

/* Holds the end entity and each sub-CA of the path against its issuer's namespace. */
bool namespaces_check(struct task *task, const char *ca_dir, const struct path *path);

#endif
