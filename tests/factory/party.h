/* A certificate with its key, and the things that the factory makes from such parties. */
#ifndef VOMS_TESTS_FACTORY_PARTY_H
#define VOMS_TESTS_FACTORY_PARTY_H

#include "tests/factory/signed.h"

#define VOMS_OID(last) "1.3.6.1.4.1.8005.100.100." #last

struct party {
    const char *name;
    const struct party *signer; /* NULL for a root */
    const struct key *key;
    struct bytes cert, subject, issuer, serial; /* DER */
    struct bytes key_id, unique_id;             /* bare, and NOTHING if absent */
    struct party *next;
};

enum cert_kind {
    CERT_USER,
    CERT_HOST,
    CERT_CA
};

/* What a certificate is unless its fields say otherwise. */
struct cert_plan {
    const char *name;
    enum cert_kind kind;
    const char *signer; /* "self" for a root */
    const char *subject;
    const char *hostname;
};

/* cert.c */
struct party *cert_make(struct scope scope, const struct cert_plan *plan);
struct party *cert_make_proxy(struct scope scope, const char *name, const struct party *signer,
                              struct bytes acs);
void authority_key_default(struct job *job, struct strings *defaults, const struct party *signer);

/* store.c: SITE/pki and SITE/certificates */
const struct party *party_find(struct job *job, const char *name);
void party_save(struct job *job, struct party *party);
void party_install(struct scope scope, const struct party *ca);
const char *name_text(struct job *job, struct bytes name);
const char *hashed_path(struct job *job, const struct party *ca, const char *suffix);

/* The N of the CA's HASH.N, or else the first that is free. */
int hashed_number(struct job *job, const struct party *ca);

/* crl.c */
void crl_write(struct scope scope, const struct party *ca);

/* ac.c */
struct bytes ac_make(struct scope scope, const struct party *user);

/* proxy.c */
void proxy_write(struct job *job, const struct party *user, const char *path);

#endif
