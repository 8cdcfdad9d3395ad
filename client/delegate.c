#include "client/delegate.h"

#include <openssl/rand.h>
#include <string.h>

#include "mapper/credential/ossl.h"
#include "mapper/credential/ssh_delegation.h"
#include "mapper/credential/wire.h"

enum {
    LEAST_BITS = 2048,
    MOST_BITS = 16384
};

TASK_OWNER(own_name, X509_NAME, X509_NAME_free)
TASK_OWNER(own_proxy_info, PROXY_CERT_INFO_EXTENSION, PROXY_CERT_INFO_EXTENSION_free)
TASK_OWNER(own_bits, ASN1_BIT_STRING, ASN1_BIT_STRING_free)

bool delegate_is_allowed(struct task *task, const struct proxy *proxy)
{
    for (size_t below = 0; below < proxy->chain.count; below++) {
        const long length = X509_get_proxy_pathlen(proxy->chain.certs[below]);

        if (length >= 0 && (size_t)length <= below)
            return deny(task, REASON_SITE_ERROR,
                        "cannot delegate: the proxy's path length allows no further step; make "
                        "one with voms-proxy-init and no -path-length");
    }
    return true;
}

static EVP_PKEY *read_key(struct task *task, const char *digits)
{
    const struct wire der = wire_from_base64(task, digits, strlen(digits));
    const unsigned char *next = der.bytes;
    EVP_PKEY *key = der.broken ? NULL : own_key(task, d2i_PUBKEY(NULL, &next, (long)der.length));

    if (key != NULL && EVP_PKEY_is_a(key, "RSA") && EVP_PKEY_get_bits(key) >= LEAST_BITS &&
        EVP_PKEY_get_bits(key) <= MOST_BITS)
        return key;
    task_deny(
        task, REASON_SITE_ERROR,
        "cannot delegate: the server's key is not an RSA key of %d to %d bits; tell its admins",
        LEAST_BITS, MOST_BITS);
    return NULL;
}

/* The subject is the parent's with one more CN, which is the serial number. */
static bool set_names(struct task *task, X509 *cert, const X509 *parent)
{
    X509_NAME *subject = own_name(task, X509_NAME_dup(X509_get_subject_name(parent)));
    uint32_t random = 0;

    if (subject == NULL || RAND_bytes((unsigned char *)&random, sizeof random) != 1)
        return false;

    const long serial = (long)(random >> 1 | 1);
    const char *name = task_printf(task, "%ld", serial);
    return ASN1_INTEGER_set(X509_get_serialNumber(cert), serial) == 1 &&
           X509_NAME_add_entry_by_NID(subject, NID_commonName, MBSTRING_ASC,
                                      (const unsigned char *)name, -1, -1, 0) == 1 &&
           X509_set_subject_name(cert, subject) == 1 &&
           X509_set_issuer_name(cert, X509_get_subject_name(parent)) == 1;
}

/* It starts a little early, for a server whose clock is behind, but never outside its parents. */
static bool set_dates(X509 *cert, const struct chain *chain)
{
    struct period own = {.start = time(NULL) - CLOCK_SKEW};
    struct period period;

    for (size_t i = 0; i < chain->count; i++) {
        if (!cert_period(chain->certs[i], &period))
            return false;
        own.start = period.start > own.start ? period.start : own.start;
        own.end = i == 0 || period.end < own.end ? period.end : own.end;
        if (!cert_is_proxy(chain->certs[i]))
            break;
    }
    return ASN1_TIME_set(X509_getm_notBefore(cert), own.start) != NULL &&
           ASN1_TIME_set(X509_getm_notAfter(cert), own.end) != NULL;
}

static bool add_extensions(struct task *task, X509 *cert, X509 *parent, bool limited)
{
    PROXY_CERT_INFO_EXTENSION *info = own_proxy_info(task, PROXY_CERT_INFO_EXTENSION_new());
    ASN1_BIT_STRING *usage = own_bits(task, ASN1_BIT_STRING_new());
    const bool enciphers = (X509_get_key_usage(parent) & KU_KEY_ENCIPHERMENT) != 0;
    enum {
        DIGITAL_SIGNATURE = 0,
        KEY_ENCIPHERMENT = 2
    };

    if (info == NULL || usage == NULL)
        return false;
    info->proxyPolicy->policyLanguage =
        limited ? OBJ_txt2obj(LIMITED_PROXY_OID, 1) : OBJ_nid2obj(NID_id_ppl_inheritAll);
    return ASN1_BIT_STRING_set_bit(usage, DIGITAL_SIGNATURE, 1) == 1 &&
           ASN1_BIT_STRING_set_bit(usage, KEY_ENCIPHERMENT, enciphers) == 1 &&
           X509_add1_ext_i2d(cert, NID_key_usage, usage, 1, X509V3_ADD_DEFAULT) == 1 &&
           X509_add1_ext_i2d(cert, NID_proxyCertInfo, info, 1, X509V3_ADD_DEFAULT) == 1;
}

const char *delegate_sign(struct task *task, const struct proxy *proxy, const char *server_key,
                          bool limited)
{
    X509 *parent = proxy->chain.certs[0];
    X509 *cert = own_cert(task, X509_new());
    EVP_PKEY *key = read_key(task, server_key);
    const EVP_MD *digest = EVP_PKEY_is_a(proxy->key, "ED25519") ? NULL : EVP_sha256();
    struct text der = {.task = task};
    unsigned char *bytes = NULL;

    if (key == NULL)
        return NULL;
    for (size_t i = 0; i < proxy->chain.count; i++)
        limited |= proxy_is_limited(task, proxy->chain.certs[i]);

    const bool made = cert != NULL && X509_set_version(cert, X509_VERSION_3) == 1 &&
                      X509_set_pubkey(cert, key) == 1 && set_names(task, cert, parent) &&
                      set_dates(cert, &proxy->chain) &&
                      add_extensions(task, cert, parent, limited) && !task->starved &&
                      X509_sign(cert, proxy->key, digest) > 0;
    const int length = made ? i2d_X509(cert, &bytes) : 0;
    if (length <= 0) {
        task_deny(task, REASON_SITE_ERROR, "cannot delegate: OpenSSL cannot sign the new proxy");
        return NULL;
    }
    text_add_bytes(&der, bytes, (size_t)length);
    OPENSSL_free(bytes);
    return wire_to_base64(task, &der);
}
