/* A CA's CRLs. */
#ifndef VOMS_LINT_CRLS_H
#define VOMS_LINT_CRLS_H

#include "mapper/cli/lint/lint.h"
#include "mapper/trust/ca.h"

/* Checks those of the CA in `file`. Gives the time when the first of them expires, or 0. */
time_t lint_crl(struct lint *lint, struct trust *trust, const char *file, X509 *ca);

#endif
