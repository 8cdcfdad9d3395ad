#include "mapper/trust/verify.h"

#include <string.h>

#include "mapper/credential/ac.h"
#include "mapper/credential/auth_context.h"
#include "mapper/credential/dn.h"
#include "mapper/credential/ossl.h"
#include "mapper/trust/path.h"
#include "mapper/trust/profile/profile.h"
#include "mapper/trust/strength.h"

/* OpenSSL's complaints about a certificate's place in a chain whose signatures may all hold. */
static const struct breach {
    int error;
    enum reason reason;
    bool of_role; /* the profile has its own words for it */
    const char *sentence;
} breaches[] = {
    {X509_V_ERR_PROXY_SUBJECT_NAME_VIOLATION, REASON_PROXY_INVALID, false,
     "is not named as its issuer plus one CN; run voms-proxy-init"},
    {X509_V_ERR_PROXY_PATH_LENGTH_EXCEEDED, REASON_PROXY_INVALID, false,
     "was delegated further than its path length allows; run voms-proxy-init"},
    {X509_V_ERR_INVALID_NON_CA, REASON_PROXY_INVALID, true,
     "is a CA's, and a CA may not sign a proxy"},
    {X509_V_ERR_KEYUSAGE_NO_DIGITAL_SIGNATURE, REASON_PROXY_INVALID, true,
     "lacks the key usage digitalSignature, so it may not sign a proxy"},
    {X509_V_ERR_INVALID_CA, REASON_UNTRUSTED, true, "is not a CA's, yet it signed a certificate"},
    {X509_V_ERR_KEYUSAGE_NO_CERTSIGN, REASON_UNTRUSTED, true,
     "lacks the key usage keyCertSign, yet it signed a certificate"},
    {X509_V_ERR_PATH_LENGTH_EXCEEDED, REASON_UNTRUSTED, false,
     "has more sub-CAs below it than its path length allows"},
};

struct complaint {
    int error;
    size_t depth;
    const struct breach *breach;
};

/* Goes on past a breach, to learn whether the chain at least leads to a trusted CA. */
static int on_complaint(int ok, X509_STORE_CTX *context)
{
    struct complaint *first = X509_STORE_CTX_get_app_data(context);
    struct complaint complaint = {X509_STORE_CTX_get_error(context),
                                  (size_t)X509_STORE_CTX_get_error_depth(context), NULL};

    if (ok)
        return 1;
    for (size_t i = 0; i < COUNT_OF(breaches); i++)
        if (breaches[i].error == complaint.error)
            complaint.breach = &breaches[i];
    if (first->error == X509_V_OK || complaint.breach == NULL)
        *first = complaint;
    return complaint.breach != NULL;
}

/* Times and critical extensions are left to check_cert(), which allows for skew and RFC 7773. */
static bool openssl_verifies(const struct path *path, struct complaint *complaint)
{
    X509_STORE_CTX *context = X509_STORE_CTX_new();
    STACK_OF(X509) *root = sk_X509_new_null();
    STACK_OF(X509) *rest = sk_X509_new_null();
    bool verified = context != NULL && root != NULL && rest != NULL;

    for (size_t i = 1; verified && i < path->count; i++)
        verified = sk_X509_push(i + 1 == path->count ? root : rest, path->certs[i]) > 0;
    if (verified && X509_STORE_CTX_init(context, NULL, path->certs[0], rest) == 1 &&
        X509_STORE_CTX_set_app_data(context, complaint) == 1) {
        X509_STORE_CTX_set0_trusted_stack(context, root);
        X509_STORE_CTX_set_verify_cb(context, on_complaint);
        X509_STORE_CTX_set_flags(context, X509_V_FLAG_ALLOW_PROXY_CERTS |
                                              X509_V_FLAG_NO_CHECK_TIME |
                                              X509_V_FLAG_IGNORE_CRITICAL);
        verified = X509_verify_cert(context) == 1 &&
                   path_equals(path, 0, X509_STORE_CTX_get0_chain(context));
    } else {
        verified = false;
    }
    X509_STORE_CTX_free(context);
    sk_X509_free(root);
    sk_X509_free(rest);
    return verified;
}

/* Proxies from before RFC 3820 are named like any other, but lack its extension. */
static bool is_legacy_proxy(struct task *task, const X509 *cert)
{
    const char *subject = dn_subject(task, cert);
    const char *stem = task_printf(task, "%s/CN=", dn_issuer(task, cert));

    return !cert_is_proxy(cert) && strncmp(subject, stem, strlen(stem)) == 0;
}

static int cert_digest(const X509 *cert)
{
    const X509_ALGOR *algorithm = NULL;

    X509_get0_signature(NULL, &algorithm, cert);
    return signature_digest(algorithm);
}

static bool deny_complaint(const struct trust *trust, const struct path *path,
                           const struct complaint *complaint)
{
    struct task *task = trust->task;
    const size_t depth = complaint->depth < path->count ? complaint->depth : 0;
    const char *what = path_describe(task, path, depth);

    if (complaint->error == X509_V_ERR_CERT_SIGNATURE_FAILURE)
        return (depth + 1 == path->count ||
                strength_check_host(task, path->certs[depth + 1], cert_digest(path->certs[depth]),
                                    what)) &&
               deny(task, REASON_UNTRUSTED, "the signature on %s is not that of \"%s\"", what,
                    dn_issuer(task, path->certs[depth]));
    if (complaint->breach == NULL)
        return deny(task, REASON_UNTRUSTED, "%s cannot be verified: %s", what,
                    complaint->error != X509_V_OK ? X509_verify_cert_error_string(complaint->error)
                                                  : "its path is ambiguous");
    if (complaint->error == X509_V_ERR_INVALID_CA && depth > 0 && !path->installed[depth] &&
        is_legacy_proxy(task, path->certs[depth - 1]))
        return deny(task, REASON_PROXY_INVALID,
                    "\"%s\" is a legacy proxy, not one of RFC 3820; run voms-proxy-init -rfc",
                    dn_subject(task, path->certs[depth - 1]));
    /* A stranger's "CA" that is none is a forgery, not a matter of the profile. */
    if (complaint->breach->of_role && (path->installed[depth] || depth == path->end_entity) &&
        !path->installed[path->end_entity] && !profile_check(task, trust->policy->profile, path))
        return false;
    return deny(task, complaint->breach->reason, "%s %s", what, complaint->breach->sentence);
}

/* The extensions that OpenSSL does not know, but that a later step reads at this place. */
static bool is_read_here(const struct path *path, size_t depth, const char *oid)
{
    return (depth <= path->end_entity && strcmp(oid, AC_SEQUENCE_OID) == 0) ||
           (depth == path->end_entity && strcmp(oid, AUTH_CONTEXT_OID) == 0);
}

static bool check_critical(struct task *task, const struct path *path, size_t depth,
                           const char *what)
{
    const X509 *cert = path->certs[depth];
    const bool proxy = depth < path->end_entity;

    for (int i = 0; i < X509_get_ext_count(cert); i++) {
        X509_EXTENSION *extension = X509_get_ext(cert, i);
        const ASN1_OBJECT *object = X509_EXTENSION_get_object(extension);

        if (!X509_EXTENSION_get_critical(extension)) {
            if (OBJ_obj2nid(object) == NID_proxyCertInfo)
                return deny(task, REASON_PROXY_INVALID,
                            "%s does not mark proxyCertInfo critical; run voms-proxy-init", what);
        } else if (!X509_supported_extension(extension) &&
                   !is_read_here(path, depth, oid_text(task, object))) {
            return deny(task, proxy ? REASON_PROXY_INVALID : REASON_UNTRUSTED,
                        "%s has the unknown critical extension %s", what, oid_text(task, object));
        }
    }
    return true;
}

static bool check_cert(const struct trust *trust, const struct path *path, size_t depth)
{
    struct task *task = trust->task;
    const X509 *cert = path->certs[depth];
    const char *what = path_describe(task, path, depth);
    struct period period;

    if (!cert_period(cert, &period))
        return deny(task, REASON_MALFORMED, "the validity period of %s cannot be read", what);

    const char *fault = period_fault(task, period, trust->now);
    if (fault != NULL)
        return deny(task, REASON_EXPIRED, "%s %s; %s", what, fault,
                    trust->now < period.start   ? "check the clocks"
                    : depth < path->end_entity  ? "run voms-proxy-init"
                    : depth == path->end_entity ? "have the CA renew it"
                                                : "update the site's CA certificates");
    return check_critical(task, path, depth, what) && strength_check_key(trust, cert, what) &&
           (path->installed[depth] || strength_check_digest(trust, cert_digest(cert), what));
}

static bool check_extensions_decode(struct task *task, const struct chain *chain)
{
    for (size_t i = 0; i < chain->count; i++) {
        X509 *cert = chain->certs[i];

        if (!(X509_get_extension_flags(cert) & EXFLAG_INVALID))
            continue;
        if (cert_is_proxy(cert))
            return deny(task, REASON_PROXY_INVALID,
                        "the proxy \"%s\" has a damaged extension, or one that only a CA or an end "
                        "entity may have; run voms-proxy-init",
                        dn_subject(task, cert));
        return deny(task, REASON_MALFORMED, "the certificate \"%s\" has a damaged extension",
                    dn_subject(task, cert));
    }
    return true;
}

/* RFC 5280 6.1, with any policy acceptable. The path is taken without its proxies, which have none.
 */
static bool check_policies(struct task *task, const struct path *path)
{
    STACK_OF(X509) *certs = own_cert_stack(task, sk_X509_new_null());
    STACK_OF(ASN1_OBJECT) *acceptable = sk_ASN1_OBJECT_new_null();
    X509_POLICY_TREE *tree = NULL;
    int required = 0;
    bool ready = certs != NULL && acceptable != NULL &&
                 sk_ASN1_OBJECT_push(acceptable, OBJ_nid2obj(NID_any_policy)) > 0;

    for (size_t i = path->end_entity; ready && i < path->count; i++)
        ready = sk_X509_push(certs, path->certs[i]) > 0;

    const int outcome =
        ready ? X509_policy_check(&tree, &required, certs, acceptable, 0) : X509_PCY_TREE_INTERNAL;
    X509_policy_tree_free(tree);
    sk_ASN1_OBJECT_free(acceptable);
    if (outcome == X509_PCY_TREE_VALID)
        return true;
    return deny(task, REASON_UNTRUSTED, "%s %s; ask its CA for a new one",
                path_describe(task, path, path->end_entity),
                outcome == X509_PCY_TREE_FAILURE
                    ? "lacks a certificate policy that the CAs above it require"
                    : "or a CA above it has certificate policies that cannot be processed");
}

bool verify_path(struct trust *trust, struct path *path)
{
    struct complaint complaint = {X509_V_OK, 0, NULL};

    path->anchored = openssl_verifies(path, &complaint);
    if (!path->anchored || complaint.error != X509_V_OK)
        return deny_complaint(trust, path, &complaint);
    /* From the root down: a new proxy is no cure while the user's certificate is at fault. */
    for (size_t depth = path->count; depth-- > 0;)
        if (((depth > path->end_entity || path->installed[depth]) &&
             !ca_check_accepted(trust, path->certs[depth])) ||
            !check_cert(trust, path, depth))
            return false;
    return check_policies(trust->task, path);
}

bool verify_chain(struct trust *trust, const struct chain *chain, struct path *path)
{
    if (!check_extensions_decode(trust->task, chain) || !path_build(trust, chain, path) ||
        !verify_path(trust, path))
        return false;
    if (X509_get_extension_flags(path->certs[path->end_entity]) & EXFLAG_CA)
        return profile_check(trust->task, trust->policy->profile, path) &&
               deny(trust->task, REASON_UNTRUSTED, "%s is a CA's; use a user's certificate",
                    path_describe(trust->task, path, path->end_entity));
    return true;
}
