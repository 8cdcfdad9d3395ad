#include "mapper/trust/strength.h"

#include <openssl/err.h>
#include <openssl/rsa.h>

enum {
    MIN_CURVE_BITS = 224 /* as strong as RSA at 2,048 */
};

static int pss_digest(const X509_ALGOR *algorithm)
{
    RSA_PSS_PARAMS *parameters =
        ASN1_TYPE_unpack_sequence(ASN1_ITEM_rptr(RSA_PSS_PARAMS), algorithm->parameter);
    int digest = NID_undef;

    if (parameters != NULL)
        digest = parameters->hashAlgorithm != NULL
                     ? OBJ_obj2nid(parameters->hashAlgorithm->algorithm)
                     : NID_sha1;
    RSA_PSS_PARAMS_free(parameters);
    return digest;
}

int signature_digest(const X509_ALGOR *algorithm)
{
    const int signature = OBJ_obj2nid(algorithm->algorithm);
    int digest = NID_undef;

    if (signature == NID_rsassaPss)
        return pss_digest(algorithm);
    if (signature == NID_ED25519 || signature == NID_ED448)
        return signature;
    return OBJ_find_sigid_algs(signature, &digest, NULL) == 1 ? digest : NID_undef;
}

bool strength_check_digest(const struct trust *trust, int digest, const char *what)
{
    static const int strong[] = {NID_sha224,     NID_sha256,     NID_sha384,   NID_sha512,
                                 NID_sha512_224, NID_sha512_256, NID_sha3_224, NID_sha3_256,
                                 NID_sha3_384,   NID_sha3_512,   NID_ED25519,  NID_ED448};

    for (size_t i = 0; i < COUNT_OF(strong); i++)
        if (digest == strong[i])
            return true;
    if (digest == NID_sha1)
        return trust->policy->allow_sha1 ||
               deny(trust->task, REASON_WEAK_CRYPTO,
                    "%s is signed with SHA-1; have it made again with SHA-256, or set allow_sha1",
                    what);
    return deny(trust->task, REASON_WEAK_CRYPTO,
                "%s is signed with %s, which is never accepted; have it made again with SHA-256",
                what, digest != NID_undef ? OBJ_nid2sn(digest) : "an unknown digest");
}

bool strength_check_key(const struct trust *trust, const X509 *cert, const char *what)
{
    const EVP_PKEY *key = X509_get0_pubkey(cert);
    const int type = key != NULL ? EVP_PKEY_get_base_id(key) : NID_undef;
    const bool curve = type == EVP_PKEY_EC || type == EVP_PKEY_ED25519 || type == EVP_PKEY_ED448;

    if (!curve && type != EVP_PKEY_RSA && type != EVP_PKEY_RSA_PSS && type != EVP_PKEY_DSA)
        return deny(trust->task, REASON_WEAK_CRYPTO,
                    "%s has a key of an unknown kind; use RSA or ECDSA", what);

    const int bits = EVP_PKEY_get_bits(key);
    const int least = curve ? MIN_CURVE_BITS : trust->policy->min_rsa_bits;
    return bits >= least || deny(trust->task, REASON_WEAK_CRYPTO,
                                 "%s has a key of %d bits; make one of at least %d%s", what, bits,
                                 least, curve ? "" : " (min_rsa_bits)");
}

static bool can_verify(EVP_PKEY *key, int digest)
{
    EVP_MD_CTX *context = EVP_MD_CTX_new();

    (void)ERR_set_mark();
    const bool can =
        context != NULL && key != NULL &&
        EVP_DigestVerifyInit_ex(context, NULL, OBJ_nid2sn(digest), NULL, NULL, key, NULL) == 1;
    (void)ERR_pop_to_mark();
    EVP_MD_CTX_free(context);
    return can;
}

bool host_refuses_digest(const X509 *signer, int digest)
{
    return (digest == NID_sha1 || digest == NID_md5) &&
           !can_verify(X509_get0_pubkey(signer), digest) &&
           can_verify(X509_get0_pubkey(signer), NID_sha256);
}

bool strength_check_host(struct task *task, const X509 *signer, int digest, const char *what)
{
    return !host_refuses_digest(signer, digest) ||
           deny(task, REASON_WEAK_CRYPTO,
                "%s is signed with %s, which this host's crypto policy turns off; have it made "
                "again with SHA-256%s",
                what, digest == NID_sha1 ? "SHA-1" : "MD5",
                digest == NID_sha1 ? ", or set the policy to allow SHA-1 (on Enterprise "
                                     "Linux 9, update-crypto-policies --set DEFAULT:SHA1)"
                                   : "");
}

/* "36:00", as voms-proxy-init takes a lifetime. */
static const char *hours_and_minutes(struct task *task, time_t span)
{
    return task_printf(task, "%lld:%02d", (long long)(span / HOUR), (int)(span % HOUR / MINUTE));
}

bool strength_check_lifetime(struct task *task, struct period period, time_t limit, const char *key,
                             const char *what)
{
    const time_t lifetime = period.end - period.start;

    /* Clients date a proxy five minutes back, so one that was made for 12 h lasts 12 h 5 min. */
    if (limit == 0 || lifetime - CLOCK_SKEW <= limit)
        return true;
    return deny(task, REASON_TOO_LONG_LIVED,
                "%s has a lifetime of %s hours, which is more than this site's %s; run "
                "voms-proxy-init -valid %s",
                what, hours_and_minutes(task, lifetime), key, hours_and_minutes(task, limit));
}
