/* One CRL file: who signed it and whom it lists, from its index where there is one. */
#ifndef VOMS_CRL_FILE_H
#define VOMS_CRL_FILE_H

#include "mapper/base/clock.h"
#include "mapper/trust/ca.h"

enum crl_scope {
    CRL_COVERS_USERS = 1,
    CRL_COVERS_CAS = 2
};

struct crl_file {
    X509 *signer; /* NULL if the CRL is another name's, which only shares the hash */
    struct period period;
    int digest;
    int scope;

    struct index_source source;
    const struct index *index;
    X509_CRL *crl; /* NULL until it has to be parsed */
};

/* `cas` are the candidates for its signer, all of one name. If none is, the CRL is forged. */
bool crl_file_open(const struct trust *trust, const char *path, const struct chain *cas,
                   struct crl_file *file);

/* Gives the entry for a serial number, or NULL. */
bool crl_file_find(const struct trust *trust, struct crl_file *file, const ASN1_INTEGER *serial,
                   const X509_REVOKED **entry);

#endif
