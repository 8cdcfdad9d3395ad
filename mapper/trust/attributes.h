/* Is an attribute certificate true, current, and meant for this user and this host? */
#ifndef VOMS_ATTRIBUTES_H
#define VOMS_ATTRIBUTES_H

#include "mapper/credential/ac.h"
#include "mapper/credential/fqan.h"
#include "mapper/trust/ca.h"

/* Adds the AC's FQANs. `voucher` gets the file in voms_dir that vouched for its signer. */
bool attributes_verify(struct trust *trust, const struct ac *ac, const X509 *holder,
                       struct fqans *fqans, const char **voucher);

#endif
