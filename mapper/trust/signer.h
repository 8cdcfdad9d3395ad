/* Did a server that the site trusts for this VO sign the attribute certificate? */
#ifndef VOMS_SIGNER_H
#define VOMS_SIGNER_H

#include "mapper/credential/ac.h"
#include "mapper/trust/ca.h"

struct signer {
    const X509 *cert;
    const char *voucher; /* the LSC file or certificate in voms_dir */
};

/* The AC's VO and host must already be known to be safe in a path. */
bool signer_find(struct trust *trust, const struct ac *ac, struct signer *signer);

#endif
