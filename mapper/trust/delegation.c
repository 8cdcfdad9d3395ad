/* May a true chain be used to log in? Its purposes, and its proxies' policies and lifetimes. */
#include <string.h>

#include "mapper/credential/ossl.h"
#include "mapper/trust/path.h"
#include "mapper/trust/strength.h"
#include "mapper/trust/verify.h"

TASK_OWNER(own_proxy_info, PROXY_CERT_INFO_EXTENSION, PROXY_CERT_INFO_EXTENSION_free)
TASK_OWNER(own_bits, ASN1_BIT_STRING, ASN1_BIT_STRING_free)

static bool is_critical(const X509 *cert, int nid)
{
    const int place = X509_get_ext_by_NID(cert, nid, -1);

    return place >= 0 && X509_EXTENSION_get_critical(X509_get_ext(cert, place));
}

/* Netscape's older form of extendedKeyUsage. Its first bit is for clients, its sixth for CAs. */
static bool netscape_bars_clients(struct task *task, const X509 *cert, bool is_ca)
{
    if (!is_critical(cert, NID_netscape_cert_type))
        return false;

    const ASN1_BIT_STRING *bits =
        own_bits(task, X509_get_ext_d2i(cert, NID_netscape_cert_type, NULL, NULL));
    return !ASN1_BIT_STRING_get_bit(bits, is_ca ? 5 : 0);
}

/* Host certificates make proxies too, so a purpose binds only if it is critical, or under strict.
 */
static bool check_purpose(const struct trust *trust, const struct path *path, size_t depth)
{
    struct task *task = trust->task;
    X509 *cert = path->certs[depth];
    const bool proxy = depth < path->end_entity;
    const bool barred = !(X509_get_extended_key_usage(cert) & (XKU_SSL_CLIENT | XKU_ANYEKU));
    const char *critical = barred && is_critical(cert, NID_ext_key_usage) ? "extendedKeyUsage"
                           : netscape_bars_clients(task, cert, depth > path->end_entity)
                               ? "nsCertType"
                               : NULL;

    if (critical != NULL)
        return deny(task, proxy ? REASON_PROXY_INVALID : REASON_UNTRUSTED,
                    "%s has a critical %s that does not allow client authentication; %s",
                    path_describe(task, path, depth), critical,
                    proxy ? "run voms-proxy-init" : "use a certificate that is meant for clients");
    if (!barred || trust->policy->profile == PROFILE_OFF)
        return true;

    const char *fault =
        task_printf(task, "%s has an extendedKeyUsage that does not allow client authentication",
                    path_describe(task, path, depth));
    if (trust->policy->profile == PROFILE_STRICT)
        return deny(task, REASON_PROFILE, "%s; use a certificate with clientAuth", fault);
    task_warn(task, "%s (clientAuth)", fault);
    return true;
}

/* Only the newest proxy is judged: a renewal service makes short ones from a long one. */
static bool check_lifetime(const struct trust *trust, const struct path *path)
{
    const time_t limit = trust->policy->max_proxy_lifetime;
    struct period period;

    return limit == 0 || path->end_entity == 0 ||
           (cert_period(path->certs[0], &period) &&
            strength_check_lifetime(trust->task, period, limit, "max_proxy_lifetime",
                                    path_describe(trust->task, path, 0)));
}

static bool check_proxies(const struct trust *trust, const struct path *path, const char *service)
{
    struct task *task = trust->task;
    const struct strings *services = &trust->policy->limited_proxy_services;

    for (size_t i = 0; i < path->end_entity; i++) {
        const PROXY_CERT_INFO_EXTENSION *info =
            own_proxy_info(task, X509_get_ext_d2i(path->certs[i], NID_proxyCertInfo, NULL, NULL));

        if (info == NULL)
            return deny(task, REASON_PROXY_INVALID, "the policy of %s cannot be read",
                        path_describe(task, path, i));
        /* OpenSSL takes -1 for no limit. */
        if (info->pcPathLengthConstraint != NULL &&
            ASN1_STRING_type(info->pcPathLengthConstraint) == V_ASN1_NEG_INTEGER)
            return deny(task, REASON_PROXY_INVALID,
                        "%s has a negative path length; run voms-proxy-init",
                        path_describe(task, path, i));

        const ASN1_OBJECT *language = info->proxyPolicy->policyLanguage;
        if (OBJ_obj2nid(language) == NID_id_ppl_inheritAll)
            continue;
        if (strcmp(oid_text(task, language), LIMITED_PROXY_OID) != 0)
            return deny(task, REASON_PROXY_RESTRICTED,
                        "%s has the policy language %s, which does not hand on the user's rights; "
                        "run voms-proxy-init without a policy",
                        path_describe(task, path, i), oid_text(task, language));
        if (!strings_contain(services, "*") && !strings_contain(services, service))
            return deny(task, REASON_PROXY_RESTRICTED,
                        "the proxy is limited, and the service %s is not in "
                        "limited_proxy_services; run voms-proxy-init without -limited",
                        service);
    }
    return true;
}

bool verify_delegation(const struct trust *trust, const struct path *path, const char *service)
{
    for (size_t depth = path->count; depth-- > 0;)
        if (!check_purpose(trust, path, depth))
            return false;
    return check_proxies(trust, path, service) && check_lifetime(trust, path);
}
