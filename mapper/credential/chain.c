#include "mapper/credential/chain.h"

#include <errno.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/text.h"
#include "mapper/credential/ossl.h"

enum {
    KEY_MAX_BYTES = 16 << 10 /* room for RSA at 16,384 bits; bounds the cost of the proof */
};

/* Memory that may hold a private key, and is wiped when the task ends. */
struct secret {
    size_t size;
    unsigned char bytes[];
};

static void wipe(struct secret *secret)
{
    OPENSSL_cleanse(secret->bytes, secret->size);
}

TASK_OWNER(own_secret, struct secret, wipe)

static unsigned char *secret_alloc(struct task *task, size_t size)
{
    struct secret *secret = task_alloc(task, sizeof *secret + size);

    if (secret == NULL)
        return NULL;
    secret->size = size;
    return own_secret(task, secret) != NULL ? secret->bytes : NULL;
}

bool chain_add_cert(struct task *task, X509 *cert, struct chain *chain)
{
    if (chain->count == CHAIN_MAX_CERTS)
        return deny(task, REASON_TOO_LARGE, "the chain has more than %d certificates",
                    CHAIN_MAX_CERTS);
    chain->certs[chain->count++] = cert;
    return true;
}

static bool add_cert(struct task *task, const unsigned char **next, size_t length,
                     struct chain *chain)
{
    X509 *cert = own_cert(task, d2i_X509(NULL, next, (long)length));

    if (cert == NULL)
        return deny(task, REASON_MALFORMED, "certificate %zu is damaged", chain->count + 1);
    return chain_add_cert(task, cert, chain);
}

static bool check_size(struct task *task, size_t length)
{
    return length <= CHAIN_MAX_BYTES || deny(task, REASON_TOO_LARGE, "it is larger than 1 MiB");
}

bool chain_add_der(struct task *task, const void *bytes, size_t length, struct chain *chain)
{
    const unsigned char *next = bytes;

    if (!check_size(task, length))
        return false;
    do {
        const unsigned char *start = next;

        if (!add_cert(task, &next, length, chain))
            return false;
        length -= (size_t)(next - start);
    } while (length > 0);
    return true;
}

/* A CA vouches for users and for VOMS servers, so a mark against either use counts. */
static bool settings_reject(struct task *task, const unsigned char *der, size_t length)
{
    X509 *cert = own_cert(task, d2i_X509_AUX(NULL, &der, (long)length));
    const STACK_OF(ASN1_OBJECT) *uses = cert != NULL ? X509_get0_reject_objects(cert) : NULL;

    for (int i = 0; i < sk_ASN1_OBJECT_num(uses); i++)
        if (OBJ_obj2nid(sk_ASN1_OBJECT_value(uses, i)) == NID_server_auth)
            return true;
    return cert == NULL || X509_check_trust(cert, X509_TRUST_SSL_CLIENT, 0) == X509_TRUST_REJECTED;
}

/* Trust settings are kept apart from the certificate, so that a stranger's never reach OpenSSL. */
static bool add_cert_block(struct task *task, const unsigned char *der, size_t length,
                           struct chain *chain)
{
    const unsigned char *end = der;

    if (!add_cert(task, &end, length, chain))
        return false;
    chain->rejected[chain->count - 1] = end < der + length && settings_reject(task, der, length);
    return true;
}

static bool add_block(struct task *task, const char *label, const char *header,
                      const unsigned char *der, size_t length, struct chain *chain)
{
    if (strcmp(label, PEM_STRING_X509) == 0 || strcmp(label, PEM_STRING_X509_OLD) == 0 ||
        strcmp(label, PEM_STRING_X509_TRUSTED) == 0)
        return add_cert_block(task, der, length, chain);
    if (!ends_with(label, "PRIVATE KEY") || chain->key != NULL)
        return true;

    unsigned char *key = secret_alloc(task, length);
    if (key == NULL)
        return false;
    chain->key = memcpy(key, der, length);
    chain->key_length = length;
    chain->key_label = task_printf(task, "%s", label);
    chain->key_encrypted = starts_with(label, "ENCRYPTED") || strstr(header, "ENCRYPTED") != NULL;
    return true;
}

static bool add_pem(struct task *task, const void *bytes, size_t length, struct chain *chain)
{
    BIO *input = own_bio(task, BIO_new_mem_buf(bytes, (int)length));
    bool added = input != NULL || starve(task);

    while (added) {
        char *label = NULL;
        char *header = NULL;
        unsigned char *der = NULL;
        long der_length = 0;

        if (PEM_read_bio_ex(input, &label, &header, &der, &der_length,
                            PEM_FLAG_SECURE | PEM_FLAG_EAY_COMPATIBLE) != 1)
            return ERR_GET_REASON(ERR_peek_last_error()) == PEM_R_NO_START_LINE ||
                   deny(task, REASON_MALFORMED,
                        "the PEM block after certificate %zu is damaged or cut short",
                        chain->count);
        added = add_block(task, label, header, der, (size_t)der_length, chain);
        OPENSSL_secure_free(label);
        OPENSSL_secure_free(header);
        OPENSSL_secure_clear_free(der, (size_t)der_length);
    }
    return false;
}

/* Says why OpenSSL found no certificate, or only a part of one, in bytes that look like PEM. */
static const char *layout_fault(const char *bytes, size_t length)
{
    static const char label[] = "-----BEGIN " PEM_STRING_X509 "-----";
    const char *begin = bytes;
    const char *end = bytes + length;

    for (;; begin++) {
        if ((size_t)(end - begin) < strlen(label))
            return NULL;
        if (memcmp(begin, label, strlen(label)) == 0)
            break;
    }

    const char *after = begin + strlen(label);
    while (after < end && ascii_blank(*after))
        after++;
    if (end - after > 1 && after[0] == '\r' && after[1] != '\n')
        return "its lines end in a bare CR; convert them with tr '\\r' '\\n'";
    if (after < end && *after != '\n' && *after != '\r')
        return "its line ends are lost; copy it again as a file, not as text";
    if (begin > bytes && ascii_blank(begin[-1]))
        return "its lines are indented; remove the blanks before them";
    return NULL;
}

bool chain_parse(struct task *task, const void *bytes, size_t length, struct chain *chain)
{
    const unsigned char *start = bytes;
    const size_t before = chain->count;

    if (!check_size(task, length))
        return false;
    /* No text starts with a SEQUENCE's tag and a long-form length. */
    if (length > 2 && start[0] == 0x30 && start[1] > 0x80 && start[1] <= 0x84)
        return chain_add_der(task, bytes, length, chain);

    if (is_utf16(bytes, length))
        return deny(task, REASON_MALFORMED, "it is in UTF-16, and holds no certificate in PEM");

    (void)ERR_set_mark(); /* OpenSSL reports the end of the input as an error */
    const bool added = length == 0 || add_pem(task, bytes, length, chain);
    (void)ERR_pop_to_mark();
    if (added && chain->count > before)
        return true;
    if (!added && task->reason != REASON_MALFORMED)
        return false;

    const char *fault = length > 0 ? layout_fault(bytes, length) : NULL;
    if (fault != NULL)
        return deny(task, REASON_MALFORMED, "%s", fault);
    return added && deny(task, REASON_MALFORMED, "it holds no certificate");
}

bool chain_read(struct task *task, int fd, const char *name, struct chain *chain)
{
    unsigned char *bytes = NULL;
    size_t length = 0;
    size_t capacity = 0;

    for (ssize_t got = 1; got != 0 && length <= CHAIN_MAX_BYTES;) {
        if (length == capacity) {
            capacity = capacity == 0 ? 16 << 10 : CHAIN_MAX_BYTES + 1;
            unsigned char *larger = secret_alloc(task, capacity);
            if (larger == NULL)
                return false;
            bytes = length > 0 ? memcpy(larger, bytes, length) : larger;
        }
        got = read(fd, bytes + length, capacity - length);
        if (got < 0 && errno != EINTR)
            return deny(task, REASON_NO_CREDENTIAL, "cannot read %s: %s", name,
                        task_strerror(task, errno));
        length += got > 0 ? (size_t)got : 0;
    }
    return chain_parse(task, bytes, length, chain) ||
           deny(task, task->reason, "%s: %s; a new proxy comes from voms-proxy-init", name,
                task->detail);
}

static bool deny_key(struct task *task, const char *fault)
{
    return deny(task, REASON_NO_KEY_PROOF, "the proxy file holds %s; run voms-proxy-init", fault);
}

static const char wrong_key[] = "a private key that is not its first certificate's";

EVP_PKEY *chain_key(struct task *task, const struct chain *chain)
{
    const EVP_PKEY *public_key = X509_get0_pubkey(chain->certs[0]);
    const unsigned char *der = chain->key;
    const char *fault = wrong_key;

    if (der == NULL) {
        fault = "no private key";
    } else if (chain->key_encrypted) {
        fault = "an encrypted private key";
    } else if (public_key != NULL && chain->key_length <= KEY_MAX_BYTES) {
        EVP_PKEY *key = own_key(task, d2i_PrivateKey(EVP_PKEY_get_base_id(public_key), NULL, &der,
                                                     (long)chain->key_length));

        if (key != NULL && EVP_PKEY_eq(key, public_key) == 1)
            return key;
    }
    (void)deny_key(task, fault);
    return NULL;
}

/* Anyone can write a key file with a victim's modulus and a made-up private exponent. */
bool chain_prove_key(struct task *task, const struct chain *chain)
{
    static const unsigned char message[] = "pam_voms proof of possession";
    EVP_PKEY *private_key = chain_key(task, chain);
    EVP_PKEY *public_key = X509_get0_pubkey(chain->certs[0]);

    if (private_key == NULL)
        return false;

    size_t length = (size_t)EVP_PKEY_get_size(public_key);
    unsigned char *signature = task_alloc(task, length);
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    const bool signs = signature != NULL && context != NULL &&
                       EVP_DigestSignInit(context, NULL, NULL, NULL, private_key) == 1 &&
                       EVP_DigestSign(context, signature, &length, message, sizeof message) == 1 &&
                       EVP_MD_CTX_reset(context) == 1 &&
                       EVP_DigestVerifyInit(context, NULL, NULL, NULL, public_key) == 1 &&
                       EVP_DigestVerify(context, signature, length, message, sizeof message) == 1;

    EVP_MD_CTX_free(context);
    return signs || deny_key(task, wrong_key);
}
