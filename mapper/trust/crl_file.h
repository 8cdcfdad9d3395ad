/* One CRL file: who signed it and whom it lists, from its index where there is one. */
#ifndef VOMS_CRL_FILE_H
#define VOMS_CRL_FILE_H

#include "mapper/base/clock.h"
#include "mapper/trust/ca.h"

struct crl_file {
    X509 *signer; /* NULL if the CRL is another name's, which only shares the hash */
    struct period period;
    int digest;

    /* A plain CRL is a whole list of all that its signer revoked. Only those have an index. */
    bool plain;
    bool delta;
    const ASN1_OCTET_STRING *scope; /* its issuingDistributionPoint, or NULL */

    struct index_source source;
    const struct index *index;
    X509_CRL *crl; /* NULL until it has to be parsed */
};

/* `cas` are the candidates for its signer, all of one name. If none is, the CRL is forged. */
bool crl_file_open(const struct trust *trust, const char *path, const struct chain *cas,
                   struct crl_file *file);

/* Sets `file->crl`, if the index has served so far. */
bool crl_file_parse(struct task *task, struct crl_file *file);

/* Gives the entry for a certificate, or NULL. */
bool crl_file_find(struct task *task, struct crl_file *file, X509 *cert, X509_REVOKED **entry);

/* Whether the CRL is current and its digest is strong enough. */
bool crl_file_check(const struct trust *trust, const struct crl_file *file);

#endif
