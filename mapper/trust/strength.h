/* The floors on digests and key sizes. `what` names the thing judged, for the denial. */
#ifndef VOMS_STRENGTH_H
#define VOMS_STRENGTH_H

#include "mapper/trust/ca.h"

/* The NID of a signature's digest. For EdDSA, which has none apart, that of the algorithm. */
int signature_digest(const X509_ALGOR *algorithm);

bool strength_check_digest(const struct trust *trust, int digest, const char *what);
bool strength_check_key(const struct trust *trust, const X509 *cert, const char *what);

#endif
