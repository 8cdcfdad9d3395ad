/* OpenSSL's keys and signatures as SSH writes them: RSA, ECDSA on the NIST curves, and Ed25519. */
#ifndef VOMS_SSH_KEY_H
#define VOMS_SSH_KEY_H

#include <openssl/evp.h>

#include "mapper/credential/wire.h"

struct ssh_key_type {
    const char *name;
    const char *cert_name;
    size_t field_count; /* of the public key */
    int algorithm;      /* EVP_PKEY_RSA and so on */
    const char *group;  /* OpenSSL's name for the curve of an ECDSA key */
    const char *curve;  /* and SSH's */
    const char *signature_name;
    const char *digest;
};

/* Each is NULL if there is no such type. `key` may be NULL. */
const struct ssh_key_type *ssh_key_type_of(const EVP_PKEY *key);
const struct ssh_key_type *ssh_key_type_of_cert(struct wire cert_name);

/*
 * Adds the public key's fields, which follow the type's name in a key and the nonce in a
 * certificate.
 */
bool ssh_key_add_fields(struct text *out, const struct ssh_key_type *type, const EVP_PKEY *key);

/* Signs all that `out` holds, and adds the signature. */
bool ssh_key_sign(struct text *out, const struct ssh_key_type *type, EVP_PKEY *key);

#endif
