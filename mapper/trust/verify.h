/* Is the chain true? Signatures, RFC 3820 structure, validity, strength and proxy policies. */
#ifndef VOMS_VERIFY_H
#define VOMS_VERIFY_H

#include "mapper/trust/ca.h"

/* Builds the path and judges it. Revocation, namespaces and the profile are steps of their own. */
bool verify_chain(struct trust *trust, const struct chain *chain, struct path *path);

/* Whether the proxies hand on the user's rights, as far as this service needs. */
bool verify_delegation(const struct trust *trust, const struct path *path, const char *service);

#endif
