/* The limits on digests, key sizes and lifetimes. `what` names the thing judged, for the denial. */
#ifndef VOMS_STRENGTH_H
#define VOMS_STRENGTH_H

#include "mapper/base/clock.h"
#include "mapper/trust/ca.h"

/* The NID of a signature's digest. For EdDSA, which has none apart, that of the algorithm. */
int signature_digest(const X509_ALGOR *algorithm);

bool strength_check_digest(const struct trust *trust, int digest, const char *what);
bool strength_check_key(const struct trust *trust, const X509 *cert, const char *what);

/* Whether this host's OpenSSL verifies no signature that this signer made with this old digest. */
bool host_refuses_digest(const X509 *signer, int digest);

/* Denies if so. Call it before calling a signature that did not verify a forgery. */
bool strength_check_host(struct task *task, const X509 *signer, int digest, const char *what);

/* `limit` is the value of the configuration's `key`. */
bool strength_check_lifetime(struct task *task, struct period period, time_t limit, const char *key,
                             const char *what);

#endif
