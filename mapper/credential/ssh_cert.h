/*
 * The OpenSSH certificate that carries a chain past an unpatched sshd: made for the proxy's own
 * key, signed by that key, with the chain in an extension. docs/sshd.md gives the format.
 *
 * Its signature is left to sshd, which reads no certificate without checking it.
 */
#ifndef VOMS_SSH_CERT_H
#define VOMS_SSH_CERT_H

#include "mapper/credential/chain.h"
#include "mapper/credential/ssh_key.h"

/* OpenSSH 10.3 wants a principal. A fixed one lets the same certificate name any account. */
#define SSH_CERT_PRINCIPAL "voms-proxy"

enum {
    /* In base64 it is an argument of the keys command, and Linux ends those at 128 KiB. */
    SSH_CERT_MAX_BYTES = 90 << 10
};

#define SSH_ASK_METHODS "methods" /* which authentication methods the login took */
#define SSH_ASK_KEY "key"         /* those, and a new key to delegate to */

/* What a certificate says beside the chain. Any part may be NULL. */
struct ssh_request {
    const char *account;   /* what a login to the front account asks about; NULL for "mine" */
    const char *ask;       /* what else the front account is to tell: one of the two above */
    const char *delegated; /* a proxy for a key that the server made, in DER as base64 */
};

/* The parts point into the bytes that were parsed. */
struct ssh_cert {
    const struct ssh_key_type *type;
    struct wire key; /* its fields alone */
    struct wire signer;
    struct wire chain;
    struct ssh_request request;
    const char *fault; /* NULL, or how it breaks the format */
};

/*
 * Whether the bytes are a certificate with our extension, sound or not. Anything else is an
 * ordinary key, and records no denial; so is the answer of a starved task.
 */
bool ssh_cert_parse(struct task *task, const void *bytes, size_t length, struct ssh_cert *cert);
bool ssh_cert_parse_base64(struct task *task, const char *text, size_t length,
                           struct ssh_cert *cert);

/* Gives the chain, if the certificate's key and its signer are both the leaf's key. */
bool ssh_cert_unwrap(struct task *task, const struct ssh_cert *cert, struct chain *chain);

/* The signer as authorized_keys writes a key: "ssh-rsa AAAA...". */
const char *ssh_cert_signer(struct task *task, const struct ssh_cert *cert);

/* The certificate as a .pub file's line, or NULL. `key` is the leaf's. */
const char *ssh_cert_wrap(struct task *task, const struct chain *chain, EVP_PKEY *key,
                          const struct ssh_request *request);

#endif
