/* A chain as it was presented: certificates, leaf first, and perhaps a key. Nothing is trusted. */
#ifndef VOMS_CHAIN_H
#define VOMS_CHAIN_H

#include <openssl/x509.h>

#include "mapper/base/task.h"

enum {
    CHAIN_MAX_BYTES = 1 << 20,
    CHAIN_MAX_CERTS = 32
};

/* Start from {0}. The task owns the parts. */
struct chain {
    X509 *certs[CHAIN_MAX_CERTS];
    bool rejected[CHAIN_MAX_CERTS]; /* OpenSSL's trust settings follow it, and bar it from logins */
    size_t count;
    const unsigned char *key; /* DER, decoded only when asked for */
    size_t key_length;
    const char *key_label; /* of its PEM block */
    bool key_encrypted;
};

/* Adds a certificate that the task already owns. */
bool chain_add_cert(struct task *task, X509 *cert, struct chain *chain);

/* Adds a proxy file's contents: PEM blocks in any order, or DER certificates end to end. */
bool chain_parse(struct task *task, const void *bytes, size_t length, struct chain *chain);

/* Adds DER certificates that lie end to end. */
bool chain_add_der(struct task *task, const void *bytes, size_t length, struct chain *chain);

/* Reads a descriptor to its end and parses that. `name` is for messages. */
bool chain_read(struct task *task, int fd, const char *name, struct chain *chain);

/* The private key, if it claims to be the leaf's; otherwise no-key-proof. That proves nothing. */
EVP_PKEY *chain_key(struct task *task, const struct chain *chain);

/* Whether a signature shows that the private key is the leaf's; otherwise no-key-proof. */
bool chain_prove_key(struct task *task, const struct chain *chain);

#endif
