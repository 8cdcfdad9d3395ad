#include "tests/factory/signed.h"

#include <openssl/conf.h>
#include <openssl/core_names.h>
#include <openssl/rand.h>
#include <openssl/rsa.h>
#include <openssl/x509v3.h>
#include <string.h>

#include "tests/factory/factory.h"

struct bytes field_hex(struct scope scope, const char *name, struct bytes fallback)
{
    const char *hex = field(scope, name, NULL);

    if (hex == NULL)
        return fallback;
    return strcmp(hex, "none") == 0 ? NOTHING : der_hex(scope.job, hex);
}

struct bytes part(struct scope scope, const char *name, struct bytes made)
{
    return field_hex(scope, job_printf(scope.job, "der.%s", name), made);
}

struct bytes field_name(struct scope scope, const char *name, struct bytes fallback)
{
    const char *dn = field(scope, name, NULL);

    return part(scope, name, dn != NULL ? der_name(scope.job, dn) : fallback);
}

const char *field_serial(struct scope scope)
{
    unsigned long long number = 0;

    MUST(RAND_bytes((unsigned char *)&number, sizeof number) == 1);
    /* Always of one length, and clear of the serials that tests and bulk entries use. */
    return field(scope, "serial", job_printf(scope.job, "%llu", number >> 4 | 1ULL << 60));
}

const char *extension_der(struct job *job, bool critical, struct bytes der)
{
    const size_t size = 2 * der.length + 1;
    char *hex = job_alloc(job, size);

    MUST(OPENSSL_buf2hexstr_ex(hex, size, NULL, der.data, der.length, '\0') == 1);
    return job_printf(job, "%sDER:%s", critical ? "critical," : "", hex);
}

void extension_default(struct job *job, struct strings *defaults, const char *name,
                       const char *value)
{
    strings_add(&job->task, defaults, name);
    strings_add(&job->task, defaults, value);
}

static struct bytes extension(struct job *job, const char *name, const char *value)
{
    if (strcmp(value, "none") == 0)
        return NOTHING;

    CONF *no_sections = NCONF_new(NULL);
    X509V3_CTX context = {0};
    X509V3_set_nconf(&context, no_sections);

    X509_EXTENSION *made = X509V3_EXT_nconf(no_sections, &context, name, value);
    if (made == NULL)
        die("cannot make the extension %s=%s", name, value);

    const struct bytes der = der_item(job, made, ASN1_ITEM_rptr(X509_EXTENSION));
    X509_EXTENSION_free(made);
    NCONF_free(no_sections);
    return der;
}

struct bytes extensions(struct scope scope, const struct strings *defaults)
{
    struct job *job = scope.job;
    struct text list = {.task = &job->task};
    struct strings names = {0};
    struct field found;

    if (field_choice(scope, "extensions", FIELDS("default", "none")) != 0)
        return NOTHING;
    for (size_t i = 0; i < defaults->count; i += 2) {
        const char *name = defaults->items[i];
        const char *value = field(scope, job_printf(job, "ext.%s", name), defaults->items[i + 1]);

        der_append(&list, extension(job, name, value));
        strings_add(&job->task, &names, name);
    }
    for (size_t next = 0; field_next(scope, "ext.", &next, &found);) {
        if (strings_contain(&names, found.name))
            continue;
        found.value = field(scope, job_printf(job, "ext.%s", found.name), "");
        der_append(&list, extension(job, found.name, found.value));
        strings_add(&job->task, &names, found.name);
    }
    for (size_t next = 0; field_next(scope, "extra.", &next, &found);)
        der_append(&list, extension(job, found.name, found.value));
    return part(scope, "extensions", list.length > 0 ? SEQUENCE(job, der_list(&list)) : NOTHING);
}

/* Readies the context and returns its AlgorithmIdentifier. */
static struct bytes start_signature(struct scope scope, EVP_MD_CTX *context, EVP_PKEY *pair)
{
    const bool edwards = EVP_PKEY_is_a(pair, "ED25519") || EVP_PKEY_is_a(pair, "ED448");
    const char *digest = field(scope, "digest", edwards ? NULL : "sha256");
    const bool pss = digest != NULL && starts_with(digest, "pss-");
    unsigned char algorithm[128];
    OSSL_PARAM wanted[] = {
        OSSL_PARAM_octet_string(OSSL_SIGNATURE_PARAM_ALGORITHM_ID, algorithm, sizeof algorithm),
        OSSL_PARAM_END};
    EVP_PKEY_CTX *signing = NULL;

    MUST(EVP_DigestSignInit_ex(context, &signing, pss ? digest + strlen("pss-") : digest, NULL,
                               NULL, pair, NULL) == 1);
    if (pss)
        MUST(EVP_PKEY_CTX_set_rsa_padding(signing, RSA_PKCS1_PSS_PADDING) == 1 &&
             EVP_PKEY_CTX_set_rsa_pss_saltlen(signing, RSA_PSS_SALTLEN_DIGEST) == 1);
    MUST(EVP_PKEY_CTX_get_params(signing, wanted) == 1 && OSSL_PARAM_modified(wanted));
    return bytes_copy(scope.job, algorithm, wanted[0].return_size);
}

struct bytes sign(struct scope scope, const struct key *key, struct bytes head, struct bytes tail)
{
    struct job *job = scope.job;
    const char *other_key = field(scope, "signing_key", NULL);
    EVP_PKEY *pair = (other_key != NULL ? key_get(job, other_key, "stranger") : key)->pair;
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    const struct bytes algorithm = start_signature(scope, context, pair);
    const struct bytes body = SEQUENCE(job, head, part(scope, "inner_algorithm", algorithm), tail);
    size_t length = (size_t)EVP_PKEY_get_size(pair);
    unsigned char *signature = job_alloc(job, length);

    MUST(EVP_DigestSign(context, signature, &length, body.data, body.length) == 1);
    EVP_MD_CTX_free(context);
    if (field_choice(scope, "signature", FIELDS("good", "forged")) != 0)
        signature[length - 1] ^= 1;

    const struct bytes bits = der_bits(job, V_ASN1_BIT_STRING, (struct bytes){signature, length});
    return SEQUENCE(job, body, part(scope, "algorithm", algorithm), part(scope, "signature", bits));
}
