#include "mapper/trust/auth_policy.h"

#include "mapper/base/clock.h"
#include "mapper/credential/dn.h"

static bool find_issuer(struct task *task, const struct strings *issuers, const X509 *cert,
                        bool *listed)
{
    struct dn issuer;

    if (issuers->count == 0)
        return true;
    if (!dn_from_name(task, X509_get_issuer_name(cert), &issuer))
        return false;
    for (size_t i = 0; i < issuers->count && !*listed; i++)
        *listed = dn_equals(task, &issuer, issuers->items[i]);
    return !task->starved;
}

static bool check_listed(struct task *task, const struct strings *allowed, const char *key,
                         const char *what, const char *value)
{
    return allowed->count == 0 || strings_contain(allowed, value) ||
           deny(task, REASON_AUTH_CONTEXT,
                "the certificate was issued after a login %s %.600s, which is not in this site's "
                "auth_context.%s",
                what, value, key);
}

static bool check_age(struct task *task, time_t max_age, time_t instant, time_t now)
{
    if (max_age == 0)
        return true;
    if (instant - now > CLOCK_SKEW)
        return deny(task, REASON_AUTH_CONTEXT,
                    "the login behind the certificate is dated %s, which is in the future",
                    clock_format(task, instant));
    return now - instant <= max_age ||
           deny(task, REASON_AUTH_CONTEXT,
                "the login behind the certificate was %s ago, and auth_context.max_age is %s; log "
                "in to the CA again for a new certificate",
                clock_span(task, now - instant), clock_span(task, max_age));
}

static bool check_login(struct task *task, const struct auth_policy *policy,
                        const struct auth_context *context, time_t now)
{
    if (policy->identity_providers.count == 0 && policy->class_refs.count == 0 &&
        policy->max_age == 0)
        return true;
    if (context->identity_provider == NULL)
        return deny(task, REASON_AUTH_CONTEXT,
                    "the certificate's authentication context does not say where, how or when the "
                    "user logged in, and this site's auth_context policy asks");
    return check_listed(task, &policy->identity_providers, "identity_providers", "at",
                        context->identity_provider) &&
           check_listed(task, &policy->class_refs, "class_refs", "of class", context->class_ref) &&
           check_age(task, policy->max_age, context->instant, now);
}

bool auth_policy_check(struct task *task, const struct auth_policy *policy, const X509 *end_entity,
                       const struct auth_context *context, time_t now, bool *vouched)
{
    bool listed = false;

    *vouched = false;
    if (context == NULL)
        return !policy->required ||
               deny(task, REASON_AUTH_CONTEXT,
                    "this site requires a SAML authentication context (RFC 7773), and the "
                    "certificate has none; get one from a CA that records your login");
    if (!find_issuer(task, &policy->issuers, end_entity, &listed))
        return false;
    if (policy->issuers.count > 0 && !listed)
        return !policy->required ||
               deny(task, REASON_AUTH_CONTEXT,
                    "this site requires an authentication context from a CA in "
                    "auth_context.issuers, and %s is not one",
                    dn_issuer(task, end_entity));
    if (!check_login(task, policy, context, now))
        return false;
    *vouched = listed;
    return true;
}
