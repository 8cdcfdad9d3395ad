/* Do the CRLs cover this certificate? OpenSSL judges their scopes, their signers and deltas. */
#ifndef VOMS_CRL_SCOPE_H
#define VOMS_CRL_SCOPE_H

#include "mapper/trust/crl_set.h"

/* For the certificate at this place in the path, which is not the root. */
bool crl_scope_check(struct trust *trust, const struct path *path, size_t place);

/* What it means that no CRL of the set concerns a certificate: under if-present, nothing. */
bool crl_check_absence(const struct trust *trust, const struct crl_set *set);

#endif
