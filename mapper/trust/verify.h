/* Is the chain true? Signatures, RFC 3820 structure, validity, strength and policies. */
#ifndef VOMS_VERIFY_H
#define VOMS_VERIFY_H

#include "mapper/trust/ca.h"

/* Builds the path and judges it. Revocation, namespaces and the profile are steps of their own. */
bool verify_chain(struct trust *trust, const struct chain *chain, struct path *path);

/* Judges a path that is already built, and that may start at a CA. */
bool verify_path(struct trust *trust, struct path *path);

/*
 * Whether a true chain may log in to this service: each certificate must be meant for a client,
 * each proxy must hand on the user's rights, and the newest must not live too long.
 */
bool verify_delegation(const struct trust *trust, const struct path *path, const char *service);

#endif
