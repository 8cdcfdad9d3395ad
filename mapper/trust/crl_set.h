/* The CRLs in ca_dir that bear one CA's name, and whom they have revoked. */
#ifndef VOMS_CRL_SET_H
#define VOMS_CRL_SET_H

#include "mapper/trust/crl_file.h"

struct crl_set {
    const X509_NAME *name;
    X509 *issuer;           /* the CA in a path; NULL for one that only issues CRLs for others */
    struct crl_file *files; /* those that some key of that name signed, newest first */
    size_t count;
    const char *stray; /* a file under the name's hash that names another issuer */

    /* The denial for the first file that is unreadable or forged. The others are still read. */
    enum reason reason;
    const char *fault;

    struct crl_set *next;
};

enum {
    CRL_MAX_SETS = 8
};

/* Where to look for one certificate: its issuer first, then each cRLIssuer that it names. */
struct crl_sources {
    struct crl_set *sets[CRL_MAX_SETS];
    size_t count;
    bool plain; /* none of its distribution points has an issuer or reasons of its own */
};

/* The CRLs under the name of the CA at this place in the path. NULL if memory ran out. */
struct crl_set *crl_set_of(struct trust *trust, const struct path *path, size_t place);

/* For the certificate at this place, which is not the root. */
bool crl_sources_of(struct trust *trust, const struct path *path, size_t place,
                    struct crl_sources *sources);

/* Denies if a file of the set is unreadable or forged. */
bool crl_set_check(struct task *task, const struct crl_set *set);

/* Whether a newer, whole CRL of the set has taken this one's place. */
bool crl_is_replaced(const struct trust *trust, const struct crl_set *set,
                     const struct crl_file *file);

/*
 * Denies if a CRL of the set, however old, has revoked the certificate. Only a hold can be lifted.
 * `listed` is set if the certificate has an entry of any kind.
 */
bool crl_set_check_unlisted(const struct trust *trust, struct crl_set *set, X509 *cert,
                            bool *listed);

#endif
