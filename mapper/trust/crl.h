/* Revocation: the CRLs in ca_dir. */
#ifndef VOMS_CRL_H
#define VOMS_CRL_H

#include "mapper/trust/ca.h"

/* Holds the end entity and each sub-CA against its issuer's CRLs, and the root against its own. */
bool crl_check(struct trust *trust, const struct path *path);

/*
 * Judges one CA's CRLs as a login would, for no certificate in particular. `next_update` gets the
 * time when the first of those in force expires, or 0 if there is none.
 */
bool crl_check_ca(struct trust *trust, X509 *ca, time_t *next_update);

#endif
