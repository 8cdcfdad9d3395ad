/* OpenSSL's objects as a task owns them, and small conversions. */
#ifndef VOMS_OSSL_H
#define VOMS_OSSL_H

#include <openssl/x509v3.h>

#include "mapper/base/clock.h"

/* The policy language of Globus's limited proxies. */
#define LIMITED_PROXY_OID "1.3.6.1.4.1.3536.1.1.1.9"

TASK_OWNER(own_bio, BIO, BIO_free)
TASK_OWNER(own_cert, X509, X509_free)
TASK_OWNER(own_key, EVP_PKEY, EVP_PKEY_free)

static inline void free_cert_stack(STACK_OF(X509) * stack)
{
    sk_X509_free(stack);
}

/* The stack alone, not the certificates on it. */
TASK_OWNER(own_cert_stack, STACK_OF(X509), free_cert_stack)

/*
 * Starts OpenSSL without the tables that we never read, and without its clean-up at exit. That is
 * process-wide, so it is for our own programs and never for the module.
 */
static inline void ossl_start_lean(void)
{
    /* If this fails, so does the first call that needs OpenSSL. */
    (void)OPENSSL_init_crypto(OPENSSL_INIT_NO_ADD_ALL_CIPHERS |
                                  OPENSSL_INIT_NO_LOAD_CRYPTO_STRINGS | OPENSSL_INIT_NO_ATEXIT,
                              NULL);
}

/* "1.3.6.1.4.1.8005.100.100.5". No OID is ever registered, since that table is process-wide. */
const char *oid_text(struct task *task, const ASN1_OBJECT *object);

/* The extension with this dotted OID, or NULL. `count` gets how many there are. */
X509_EXTENSION *extension_find(struct task *task, const STACK_OF(X509_EXTENSION) * extensions,
                               const char *oid, int *count);

/* Decodes a value that fills `der` exactly, or gives NULL. The task owns the result. */
void *der_decode(struct task *task, const ASN1_STRING *der, const ASN1_ITEM *item);

/* The string, or NULL if it holds a NUL. */
const char *asn1_text(struct task *task, const ASN1_STRING *string);

/* "1f04". */
const char *serial_text(struct task *task, const ASN1_INTEGER *serial);

bool asn1_time(const ASN1_TIME *time, time_t *when);
bool cert_period(const X509 *cert, struct period *period);

/* Whether the certificate is an RFC 3820 proxy. */
bool cert_is_proxy(const X509 *cert);

/* Whether the subject and the issuer are the same name. */
bool cert_is_self_issued(const X509 *cert);

bool certs_share_key(const X509 *left, const X509 *right);

#endif
