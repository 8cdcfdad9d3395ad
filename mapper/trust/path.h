/* Finding the path from a presented leaf to a root in ca_dir. Nothing is verified yet. */
#ifndef VOMS_PATH_H
#define VOMS_PATH_H

#include "mapper/trust/ca.h"

bool path_build(struct trust *trust, const struct chain *chain, struct path *path);

/* The same for a certificate in ca_dir, which may be a root itself. */
bool path_build_installed(struct trust *trust, X509 *cert, struct path *path);

/* Whether the chain that OpenSSL built is the path, from this place in it upwards. */
bool path_equals(const struct path *path, size_t place, const STACK_OF(X509) * chain);

/* "the proxy NAME" or "the certificate NAME", for messages. */
const char *path_describe(struct task *task, const struct path *path, size_t depth);

#endif
