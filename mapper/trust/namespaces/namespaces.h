/* May this CA issue this name? The .namespaces and .signing_policy files in ca_dir. */
#ifndef VOMS_NAMESPACES_H
#define VOMS_NAMESPACES_H

#include "mapper/trust/policy.h"

/* Holds the end entity and each sub-CA of the path against its issuer's namespace. */
bool namespaces_check(struct task *task, const char *ca_dir, const struct path *path);

/* The same for the one certificate at this place in the path. */
bool namespaces_check_one(struct task *task, const char *ca_dir, const struct path *path,
                          size_t place);

#endif
