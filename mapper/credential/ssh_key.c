#include "mapper/credential/ssh_key.h"

#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <string.h>

#define CERT "-cert-v01@openssh.com"
#define ECDSA(curve, group, digest)                                                                \
    "ecdsa-sha2-" curve, "ecdsa-sha2-" curve CERT, 2, EVP_PKEY_EC, group, curve,                   \
        "ecdsa-sha2-" curve, digest

static const struct ssh_key_type types[] = {
    {"ssh-rsa", "ssh-rsa" CERT, 2, EVP_PKEY_RSA, NULL, NULL, "rsa-sha2-512", "SHA512"},
    {ECDSA("nistp256", "prime256v1", "SHA256")},
    {ECDSA("nistp384", "secp384r1", "SHA384")},
    {ECDSA("nistp521", "secp521r1", "SHA512")},
    {"ssh-ed25519", "ssh-ed25519" CERT, 1, EVP_PKEY_ED25519, NULL, NULL, "ssh-ed25519", NULL},
};

enum {
    COORDINATE_MAX_BYTES = 66 /* P-521 */
};

TASK_OWNER(own_number, BIGNUM, BN_free)
TASK_OWNER(own_pair, ECDSA_SIG, ECDSA_SIG_free)
TASK_OWNER(own_digest, EVP_MD_CTX, EVP_MD_CTX_free)

const struct ssh_key_type *ssh_key_type_of(const EVP_PKEY *key)
{
    char group[32] = "";

    if (key == NULL || (EVP_PKEY_get_base_id(key) == EVP_PKEY_EC &&
                        EVP_PKEY_get_group_name(key, group, sizeof group, NULL) != 1))
        return NULL;
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (types[i].algorithm == EVP_PKEY_get_base_id(key) &&
            (types[i].group == NULL || strcmp(types[i].group, group) == 0))
            return &types[i];
    return NULL;
}

const struct ssh_key_type *ssh_key_type_of_cert(struct wire cert_name)
{
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (wire_is(cert_name, types[i].cert_name))
            return &types[i];
    return NULL;
}

static const BIGNUM *parameter(struct task *task, const EVP_PKEY *key, const char *name)
{
    BIGNUM *number = NULL;

    (void)EVP_PKEY_get_bn_param(key, name, &number);
    return own_number(task, number);
}

/* OpenSSL's MPI format is SSH's mpint, length and all. */
static bool add_number(struct text *out, const BIGNUM *number)
{
    unsigned char *bytes =
        number != NULL ? task_alloc(out->task, (size_t)BN_bn2mpi(number, NULL)) : NULL;

    if (bytes != NULL)
        text_add_bytes(out, bytes, (size_t)BN_bn2mpi(number, bytes));
    return bytes != NULL;
}

/* SSH takes no compressed point, though a certificate may hold one. */
static bool add_point(struct text *out, const EVP_PKEY *key)
{
    unsigned char point[1 + 2 * COORDINATE_MAX_BYTES] = {POINT_CONVERSION_UNCOMPRESSED};
    const int size = (EVP_PKEY_get_bits(key) + 7) / 8;
    const BIGNUM *x = parameter(out->task, key, OSSL_PKEY_PARAM_EC_PUB_X);
    const BIGNUM *y = parameter(out->task, key, OSSL_PKEY_PARAM_EC_PUB_Y);

    if (x == NULL || y == NULL || size > COORDINATE_MAX_BYTES ||
        BN_bn2binpad(x, point + 1, size) < 0 || BN_bn2binpad(y, point + 1 + size, size) < 0)
        return false;
    wire_add_bytes(out, point, 1 + 2 * (size_t)size);
    return true;
}

static bool add_raw(struct text *out, const EVP_PKEY *key)
{
    unsigned char bytes[32];
    size_t length = sizeof bytes;

    if (EVP_PKEY_get_raw_public_key(key, bytes, &length) != 1)
        return false;
    wire_add_bytes(out, bytes, length);
    return true;
}

bool ssh_key_add_fields(struct text *out, const struct ssh_key_type *type, const EVP_PKEY *key)
{
    bool added = false;

    if (type->algorithm == EVP_PKEY_RSA) {
        added = add_number(out, parameter(out->task, key, OSSL_PKEY_PARAM_RSA_E)) &&
                add_number(out, parameter(out->task, key, OSSL_PKEY_PARAM_RSA_N));
    } else if (type->algorithm == EVP_PKEY_EC) {
        wire_add_string(out, type->curve);
        added = add_point(out, key);
    } else {
        added = add_raw(out, key);
    }
    return !out->task->starved &&
           (added || deny(out->task, REASON_MALFORMED, "the proxy's public key is damaged"));
}

static bool add_pair(struct text *out, const unsigned char *der, size_t length)
{
    const ECDSA_SIG *pair = own_pair(out->task, d2i_ECDSA_SIG(NULL, &der, (long)length));

    return pair != NULL && add_number(out, ECDSA_SIG_get0_r(pair)) &&
           add_number(out, ECDSA_SIG_get0_s(pair));
}

bool ssh_key_sign(struct text *out, const struct ssh_key_type *type, EVP_PKEY *key)
{
    struct task *task = out->task;
    size_t length = (size_t)EVP_PKEY_get_size(key);
    unsigned char *bytes = task_alloc(task, length);
    EVP_MD_CTX *context = own_digest(task, EVP_MD_CTX_new());
    struct text value = {.task = task};
    struct text signature = {.task = task};

    if (bytes == NULL || context == NULL ||
        EVP_DigestSignInit_ex(context, NULL, type->digest, NULL, NULL, key, NULL) != 1 ||
        EVP_DigestSign(context, bytes, &length, (const unsigned char *)text_string(out),
                       out->length) != 1)
        return deny(task, REASON_NO_KEY_PROOF, "the proxy's key cannot sign for SSH");
    if (type->algorithm != EVP_PKEY_EC)
        text_add_bytes(&value, bytes, length);
    else if (!add_pair(&value, bytes, length))
        return starve(task);
    wire_add_string(&signature, type->signature_name);
    wire_add_text(&signature, &value);
    wire_add_text(out, &signature);
    return !task->starved;
}
