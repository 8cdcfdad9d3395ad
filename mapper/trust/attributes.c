#include "mapper/trust/attributes.h"

#include <limits.h>
#include <netdb.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/text.h"
#include "mapper/credential/dn.h"
#include "mapper/credential/ossl.h"
#include "mapper/trust/signer.h"
#include "mapper/trust/strength.h"

/* The VO and the host come from a stranger, and will be parts of a path. */
static bool check_form(struct task *task, const struct ac *ac)
{
    const size_t longest = NAME_MAX - strlen(".lsc");

    if (ac->fault != NULL)
        return deny(task, REASON_AC_INVALID,
                    "a VOMS attribute certificate is not well formed: %s; tell the VO's admins",
                    ac->fault);
    if (!fqan_is_name(ac->vo) || !fqan_is_name(ac->host) || strlen(ac->vo) > longest ||
        strlen(ac->host) > longest)
        return deny(task, REASON_AC_INVALID,
                    "the VOMS attributes give \"%.100s\" as their VO and \"%.100s\" as their host, "
                    "and one of these is no valid name; tell the VO's admins",
                    ac->vo, ac->host);
    return true;
}

static bool same_unique_id(const ASN1_BIT_STRING *named, const X509 *cert)
{
    const ASN1_BIT_STRING *own = NULL;

    X509_get0_uids(cert, NULL, &own);
    return named == NULL || own == NULL ? named == own : ASN1_STRING_cmp(named, own) == 0;
}

static bool check_issuer(struct task *task, const struct ac *ac, const struct signer *signer)
{
    if (X509_NAME_cmp(ac->issuer, X509_get_subject_name(signer->cert)) != 0)
        return deny(
            task, REASON_AC_UNTRUSTED,
            "the VOMS attributes for %s name another issuer than their signer \"%s\" (tried "
            "%s)",
            ac->vo, dn_subject(task, signer->cert), signer->voucher);
    return same_unique_id(ac->issuer_unique_id, signer->cert) ||
           deny(task, REASON_AC_INVALID,
                "the VOMS attributes for %s do not repeat the unique ID of their signer (tried "
                "%s); tell the VO's admins",
                ac->vo, signer->voucher);
}

/* The specification asks for the certificate's issuer; most servers write its subject. */
static const char *holder_difference(struct task *task, const struct ac *ac, const X509 *holder)
{
    const ASN1_INTEGER *serial = X509_get0_serialNumber(holder);

    if (ASN1_INTEGER_cmp(ac->holder_serial, serial) != 0)
        return task_printf(task, "serial %s, not %s", serial_text(task, ac->holder_serial),
                           serial_text(task, serial));
    if (X509_NAME_cmp(ac->holder, X509_get_subject_name(holder)) != 0 &&
        X509_NAME_cmp(ac->holder, X509_get_issuer_name(holder)) != 0)
        return "another name";
    return same_unique_id(ac->holder_unique_id, holder) ? NULL : "another unique ID";
}

static bool check_holder(struct task *task, const struct ac *ac, const X509 *holder)
{
    const char *difference = holder_difference(task, ac, holder);

    return difference == NULL || deny(task, REASON_AC_INVALID,
                                      "the holder of the VOMS attributes for %s is another "
                                      "certificate than the user's (%s); run voms-proxy-init",
                                      ac->vo, difference);
}

static bool check_period(const struct trust *trust, const struct ac *ac)
{
    const char *fault = period_fault(trust->task, ac->period, trust->now);

    return fault == NULL ||
           deny(trust->task, REASON_AC_EXPIRED, "the VOMS attributes for %s %s; %s", ac->vo, fault,
                trust->now > ac->period.end ? "run voms-proxy-init" : "check the clocks");
}

static bool add_fqans(struct task *task, const struct ac *ac, struct fqans *fqans)
{
    if (ac->fqans.count == 0)
        return deny(task, REASON_AC_INVALID,
                    "the VOMS attributes for %s hold no FQAN; tell the VO's admins", ac->vo);
    for (size_t i = 0; i < ac->fqans.count; i++) {
        if (!fqans_add(task, fqans, ac->fqans.items[i]))
            return false;
        if (strcmp(fqans->items[fqans->count - 1].vo, ac->vo) != 0)
            return deny(task, REASON_AC_INVALID,
                        "the VOMS server of %s signed the FQAN %s, which is outside that VO",
                        ac->vo, ac->fqans.items[i]);
    }
    return true;
}

/* A target is a host name, bare or inside a URI. Gives "" if readers could differ on the host. */
static const char *host_of(struct task *task, const char *target)
{
    const size_t scheme = strcspn(target, ":/?#@");
    const char *start =
        starts_with(target + scheme, "://") ? target + scheme + strlen("://") : target;
    const char *authority = task_strndup(task, start, strcspn(start, "/?#"));
    const char *user_end = strchr(authority, '@');
    const char *host = user_end != NULL ? user_end + 1 : authority;
    const size_t length = strcspn(host, ":");
    const char *port = host + length + (host[length] == ':');

    if (strchr(authority, '\\') != NULL || (*port != '\0' && !ascii_number(port)))
        return "";
    return task_strndup(task, host, length);
}

static bool targets_host(struct task *task, const struct ac *ac, const char *host)
{
    for (size_t i = 0; i < ac->targets.count; i++)
        if (*host != '\0' && ascii_same_nocase(host_of(task, ac->targets.items[i]), host))
            return true;
    return false;
}

/* The resolver is asked only when the kernel's name for this host is not enough. */
static bool targets_own_name(struct task *task, const struct ac *ac)
{
    const struct addrinfo hints = {.ai_flags = AI_CANONNAME, .ai_socktype = SOCK_STREAM};
    struct addrinfo *found = NULL;
    char name[HOST_NAME_MAX + 1] = "";

    if (gethostname(name, sizeof name - 1) != 0)
        return false;
    if (targets_host(task, ac, name))
        return true;
    if (getaddrinfo(name, NULL, &hints, &found) != 0)
        return false;

    const bool targeted =
        found->ai_canonname != NULL && targets_host(task, ac, found->ai_canonname);
    freeaddrinfo(found);
    return targeted;
}

static bool check_targets(const struct trust *trust, const struct ac *ac)
{
    struct task *task = trust->task;
    const struct strings *hostnames = &trust->policy->hostnames;

    if (!ac->targeted || (hostnames->count == 0 && targets_own_name(task, ac)))
        return true;
    for (size_t i = 0; i < hostnames->count; i++)
        if (targets_host(task, ac, hostnames->items[i]))
            return true;
    return deny(
        task, REASON_AC_TARGET,
        "the VOMS attributes for %s are only for \"%.500s\", which is not among this host's "
        "names (hostnames); run voms-proxy-init without -target",
        ac->vo, strings_join(task, &ac->targets, ", "));
}

bool attributes_verify(struct trust *trust, const struct ac *ac, const X509 *holder,
                       struct fqans *fqans, const char **voucher)
{
    struct task *task = trust->task;
    struct signer signer;

    if (!check_form(task, ac) || !signer_find(trust, ac, &signer) ||
        !check_issuer(task, ac, &signer))
        return false;
    *voucher = signer.voucher;

    const char *what = task_printf(task, "the attribute certificate for %s", ac->vo);
    if (strength_check_digest(trust, signature_digest(ac->algorithm), what) &&
        check_holder(task, ac, holder) && check_period(trust, ac) && check_targets(trust, ac) &&
        strength_check_lifetime(task, ac->period, trust->policy->max_ac_lifetime, "max_ac_lifetime",
                                what) &&
        add_fqans(task, ac, fqans))
        return true;
    return deny(task, task->reason, "%s (their signer matches %s)", task->detail, signer.voucher);
}
