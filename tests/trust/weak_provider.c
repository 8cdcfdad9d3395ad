/*
 * An OpenSSL provider that imitates a strict host. It is the default provider less RSA signatures
 * with SHA-1, as on Enterprise Linux 9, or with -DNO_MD5 less MD5, as in FIPS mode.
 */
#include <openssl/core_dispatch.h>
#include <openssl/crypto.h>
#include <openssl/provider.h>
#include <stdbool.h>
#include <string.h>
#include <strings.h>

#ifndef NO_MD5
#define NO_MD5 0
#endif

enum {
    MOST = 256
};

static OSSL_LIB_CTX *library;
static OSSL_PROVIDER *whole;
static OSSL_FUNC_signature_digest_verify_init_fn *whole_start;

static int start_unless_sha1(void *context, const char *digest, void *key,
                             const OSSL_PARAM *options)
{
    if (digest != NULL && (strcasecmp(digest, "SHA1") == 0 || strcasecmp(digest, "SHA-1") == 0))
        return 0;
    return whole_start(context, digest, key, options);
}

static const OSSL_DISPATCH *without_sha1(const OSSL_DISPATCH *functions)
{
    static OSSL_DISPATCH kept[MOST];

    for (size_t i = 0; functions[i].function_id != 0; i++) {
        kept[i] = functions[i];
        if (kept[i].function_id == OSSL_FUNC_SIGNATURE_DIGEST_VERIFY_INIT) {
            whole_start = OSSL_FUNC_signature_digest_verify_init(&functions[i]);
            kept[i].function = (void (*)(void))start_unless_sha1;
        }
    }
    return kept;
}

static bool is_named(const OSSL_ALGORITHM *algorithm, const char *prefix)
{
    return strncmp(algorithm->algorithm_names, prefix, strlen(prefix)) == 0;
}

static const OSSL_ALGORITHM *query(void *context, int operation, int *uncached)
{
    static OSSL_ALGORITHM kept[MOST];
    const OSSL_ALGORITHM *next = OSSL_PROVIDER_query_operation(whole, operation, uncached);

    (void)context;
    if (operation != (NO_MD5 ? OSSL_OP_DIGEST : OSSL_OP_SIGNATURE))
        return next;
    for (size_t count = 0; next->algorithm_names != NULL; next++) {
        if (is_named(next, "MD5") || is_named(next, "RSA-SHA1"))
            continue;
        kept[count] = *next;
        if (is_named(next, "RSA:"))
            kept[count].implementation = without_sha1(next->implementation);
        count++;
    }
    return kept;
}

int OSSL_provider_init(const OSSL_CORE_HANDLE *handle, const OSSL_DISPATCH *in,
                       const OSSL_DISPATCH **out, void **context)
{
    static const OSSL_DISPATCH functions[] = {
        {OSSL_FUNC_PROVIDER_QUERY_OPERATION, (void (*)(void))query}, {0, NULL}};

    (void)handle;
    (void)in;
    library = OSSL_LIB_CTX_new();
    whole = OSSL_PROVIDER_load(library, "default");
    if (whole == NULL)
        return 0;
    *context = OSSL_PROVIDER_get0_provider_ctx(whole);
    *out = functions;
    return 1;
}
