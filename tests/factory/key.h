/* The factory's keys. RSA is slow to make, so each is made once and kept in the build folder. */
#ifndef VOMS_TESTS_FACTORY_KEY_H
#define VOMS_TESTS_FACTORY_KEY_H

#include <openssl/evp.h>

#include "tests/factory/job.h"

struct key {
    const char *path;
    EVP_PKEY *pair;
    struct bytes public_info; /* SubjectPublicKeyInfo */
    struct bytes id;          /* RFC 5280's first method, which libvoms insists on */
    struct bytes pem;         /* in the traditional form, as VOMS writes it */
    struct key *next;
};

/* `label` stands in if the KEY has none of its own. */
const struct key *key_get(struct job *job, const char *spec, const char *label);
const struct key *key_read(struct job *job, const char *path);

/* The private key in one of the forms of file.key. */
struct bytes key_pem(struct job *job, const struct key *key, const char *form);

#endif
