#include "tests/factory/key.h"

#include <openssl/core_names.h>
#include <openssl/dsa.h>
#include <openssl/pem.h>
#include <openssl/sha.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mapper/credential/ossl.h"
#include "tests/factory/der.h"

static EVP_PKEY *generate_dsa(int bits)
{
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_name(NULL, "DSA", NULL);
    EVP_PKEY *parameters = NULL;
    EVP_PKEY *pair = NULL;

    MUST(EVP_PKEY_paramgen_init(context) == 1 &&
         EVP_PKEY_CTX_set_dsa_paramgen_bits(context, bits) == 1 &&
         EVP_PKEY_paramgen(context, &parameters) == 1);
    EVP_PKEY_CTX_free(context);
    context = EVP_PKEY_CTX_new_from_pkey(NULL, parameters, NULL);
    MUST(EVP_PKEY_keygen_init(context) == 1 && EVP_PKEY_keygen(context, &pair) == 1);
    EVP_PKEY_CTX_free(context);
    EVP_PKEY_free(parameters);
    return pair;
}

static EVP_PKEY *generate(const char *type)
{
    if (starts_with(type, "rsa"))
        return EVP_PKEY_Q_keygen(NULL, NULL, "RSA", (size_t)strtoul(type + 3, NULL, 10));
    if (starts_with(type, "dsa"))
        return generate_dsa((int)strtol(type + 3, NULL, 10));
    if (starts_with(type, "ed"))
        return EVP_PKEY_Q_keygen(NULL, NULL, type);
    return EVP_PKEY_Q_keygen(NULL, NULL, "EC", type);
}

static struct bytes encode(struct job *job, EVP_PKEY *pair, bool traditional, bool encrypted)
{
    static const unsigned char phrase[] = "test phrase";
    const EVP_CIPHER *cipher = encrypted ? EVP_aes_128_cbc() : NULL;
    BIO *output = own_bio(&job->task, BIO_new(BIO_s_mem()));
    char *text = NULL;

    if (traditional && !EVP_PKEY_is_a(pair, "ED25519") && !EVP_PKEY_is_a(pair, "ED448"))
        MUST(PEM_write_bio_PrivateKey_traditional(output, pair, cipher, phrase, sizeof phrase - 1,
                                                  NULL, NULL) == 1);
    else
        MUST(PEM_write_bio_PrivateKey(output, pair, cipher, phrase, sizeof phrase - 1, NULL,
                                      NULL) == 1);

    const long length = BIO_get_mem_data(output, &text);
    return bytes_copy(job, text, (size_t)length);
}

static void add_public_half(struct job *job, struct key *key)
{
    unsigned char digest[SHA_DIGEST_LENGTH];
    X509_PUBKEY *info = NULL;
    const unsigned char *bits = NULL;
    int length = 0;

    MUST(X509_PUBKEY_set(&info, key->pair) == 1 &&
         X509_PUBKEY_get0_param(NULL, &bits, &length, NULL, info) == 1);
    key->public_info = der_item(job, info, ASN1_ITEM_rptr(X509_PUBKEY));
    key->id = bytes_copy(job, SHA1(bits, (size_t)length, digest), sizeof digest);
    X509_PUBKEY_free(info);
}

const struct key *key_read(struct job *job, const char *path)
{
    for (const struct key *known = job->keys; known != NULL; known = known->next)
        if (strcmp(known->path, path) == 0)
            return known;

    struct key *key = job_alloc(job, sizeof *key);
    *key = (struct key){.path = path, .pem = read_file(job, path), .next = job->keys};
    if (key->pem.data == NULL)
        die("cannot read %s", path);

    BIO *input = own_bio(&job->task, BIO_new_mem_buf(key->pem.data, (int)key->pem.length));
    key->pair = own_key(&job->task, PEM_read_bio_PrivateKey(input, NULL, NULL, NULL));
    add_public_half(job, key);
    job->keys = key;
    return key;
}

const struct key *key_get(struct job *job, const char *spec, const char *label)
{
    const char *type = task_strndup(&job->task, spec, strcspn(spec, ":"));
    const char *colon = strchr(spec, ':');
    const char *name = job_printf(job, "%s-%s.key", type, colon != NULL ? colon + 1 : label);
    const char *build = getenv("TEST_BUILDDIR");
    const char *shelf = job_printf(job, "%s/tests/factory", build != NULL ? build : "");
    const char *path = job_printf(job, "%s/%s", shelf, name);

    if (build == NULL || (access(path, R_OK) != 0 && access(shelf, W_OK) != 0))
        path = job_printf(job, "%s/pki/%s", job->site, name);
    if (access(path, R_OK) != 0) {
        const char *draft = job_printf(job, "%s.%d", path, (int)getpid());
        EVP_PKEY *pair = own_key(&job->task, generate(type));

        if (pair == NULL)
            die("cannot make a key of the type %s", type);
        /* Tests run side by side and as several users: the first key to arrive stands for all. */
        write_file(job, draft, encode(job, pair, true, false), 0644);
        MUST(link(draft, path) == 0 || access(path, R_OK) == 0);
        MUST(unlink(draft) == 0);
    }
    return key_read(job, path);
}

static struct bytes rsa_number(struct job *job, const struct key *key, const char *name)
{
    BIGNUM *number = NULL;

    MUST(EVP_PKEY_get_bn_param(key->pair, name, &number) == 1);

    char *digits = BN_bn2dec(number);
    const struct bytes der = der_integer(job, digits);
    OPENSSL_free(digits);
    BN_free(number);
    return der;
}

/* What anyone can write who has seen the certificate. */
static struct bytes bogus_pem(struct job *job, const struct key *key)
{
    static const char *const secrets[] = {
        OSSL_PKEY_PARAM_RSA_D,         OSSL_PKEY_PARAM_RSA_FACTOR1,
        OSSL_PKEY_PARAM_RSA_FACTOR2,   OSSL_PKEY_PARAM_RSA_EXPONENT1,
        OSSL_PKEY_PARAM_RSA_EXPONENT2, OSSL_PKEY_PARAM_RSA_COEFFICIENT1,
    };
    const struct key *other = key_get(job, "rsa2048", "stranger");
    struct bytes numbers =
        DER(job, 0, der_number(job, 0), rsa_number(job, key, "n"), rsa_number(job, key, "e"));

    for (size_t i = 0; i < COUNT_OF(secrets); i++)
        numbers = DER(job, 0, numbers, rsa_number(job, other, secrets[i]));
    return pem_block(job, PEM_STRING_RSA, SEQUENCE(job, numbers));
}

struct bytes key_pem(struct job *job, const struct key *key, const char *form)
{
    if (strcmp(form, "pkcs1") == 0)
        return key->pem;
    if (strcmp(form, "bogus") == 0)
        return bogus_pem(job, key);
    if (strcmp(form, "pkcs8") == 0 || starts_with(form, "encrypted"))
        return encode(job, key->pair, ends_with(form, "pkcs1"), starts_with(form, "encrypted"));
    return key_get(job, form, "stranger")->pem;
}
