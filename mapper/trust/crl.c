#include "mapper/trust/crl.h"

#include "mapper/credential/dn.h"
#include "mapper/credential/ossl.h"
#include "mapper/trust/crl_file.h"
#include "mapper/trust/strength.h"

/* The CRLs that one CA's key signed. A user and a VOMS server often share their CA. */
struct issuer_crls {
    X509 *issuer;
    struct crl_file *files;
    size_t count;
    const char *stray; /* a file under the CA's hash that names another issuer */
    struct issuer_crls *next;
};

/* The issuer first, then its namesakes of a key rollover, whose CRLs share its hash. */
static bool namesakes(struct trust *trust, X509 *issuer, struct chain *cas)
{
    const struct ca_set *set = ca_find(trust, X509_get_subject_name(issuer));
    bool added = set != NULL && chain_add_cert(trust->task, issuer, cas);

    for (size_t i = 0; added && i < set->cas.count; i++)
        if (ASN1_STRING_cmp(X509_get0_pubkey_bitstr(set->cas.certs[i]),
                            X509_get0_pubkey_bitstr(issuer)) != 0)
            added = chain_add_cert(trust->task, set->cas.certs[i], cas);
    return added;
}

static struct issuer_crls *crls_of(struct trust *trust, X509 *issuer)
{
    struct task *task = trust->task;
    struct strings paths = {0};
    struct chain cas = {0};

    for (struct issuer_crls *crls = trust->crls; crls != NULL; crls = crls->next)
        if (crls->issuer == issuer)
            return crls;
    if (!ca_numbered_files(task, trust->policy->ca_dir, X509_get_subject_name(issuer), "r",
                           &paths) ||
        !namesakes(trust, issuer, &cas))
        return NULL;

    struct issuer_crls *crls = task_alloc(task, sizeof *crls);
    if (crls == NULL || (crls->files = task_alloc(task, paths.count * sizeof *crls->files)) == NULL)
        return NULL;
    for (size_t i = 0; i < paths.count; i++) {
        struct crl_file *file = &crls->files[crls->count];

        if (!crl_file_open(trust, paths.items[i], &cas, file))
            return NULL;
        if (file->signer == issuer)
            crls->count++;
        else if (file->signer == NULL)
            crls->stray = paths.items[i];
    }
    crls->issuer = issuer;
    crls->next = trust->crls;
    trust->crls = crls;
    return crls;
}

static bool check_absence(const struct trust *trust, const struct issuer_crls *crls)
{
    struct task *task = trust->task;

    if (crls->stray != NULL)
        return deny(task, REASON_CRL_UNAVAILABLE,
                    "the CRL %s is not that of the CA \"%s\"; remove it and run fetch-crl",
                    crls->stray, dn_subject(task, crls->issuer));
    return trust->policy->crl != CRL_REQUIRE ||
           deny(task, REASON_CRL_UNAVAILABLE, "the CA \"%s\" has no CRL at %s; run fetch-crl",
                dn_subject(task, crls->issuer),
                ca_file(task, trust->policy->ca_dir, X509_get_subject_name(crls->issuer),
                        CA_HASH_NEW, "r0"));
}

/* The newest CRL that covers `scope` must be current and soundly signed. */
static bool check_newest(const struct trust *trust, const struct issuer_crls *crls, int scope,
                         time_t *next_update)
{
    struct task *task = trust->task;
    const struct crl_file *newest = NULL;

    for (size_t i = 0; i < crls->count; i++)
        if ((crls->files[i].scope & scope) &&
            (newest == NULL || crls->files[i].period.start > newest->period.start))
            newest = &crls->files[i];
    *next_update = newest != NULL ? newest->period.end : 0;
    if (newest == NULL)
        return check_absence(trust, crls);

    const char *what = task_printf(task, "the CRL %s of the CA \"%s\"", newest->source.file->path,
                                   dn_subject(task, crls->issuer));
    const char *fault = period_fault(task, newest->period, trust->now);
    if (fault != NULL)
        return deny(task, REASON_CRL_UNAVAILABLE, "%s %s; run fetch-crl", what, fault);
    return strength_check_digest(trust, newest->digest, what);
}

static bool check_unlisted(const struct trust *trust, const struct issuer_crls *crls,
                           const X509 *cert)
{
    struct task *task = trust->task;
    const ASN1_INTEGER *serial = X509_get0_serialNumber(cert);

    for (size_t i = 0; i < crls->count; i++) {
        const X509_REVOKED *entry = NULL;
        time_t when = 0;

        if (!crl_file_find(trust, &crls->files[i], serial, &entry))
            return false;
        if (entry != NULL)
            return deny(task, REASON_REVOKED,
                        "the certificate \"%s\" (serial %s) was revoked at %s, says %s; ask the CA "
                        "for a new one",
                        dn_subject(task, cert), serial_text(task, serial),
                        asn1_time(X509_REVOKED_get0_revocationDate(entry), &when)
                            ? clock_format(task, when)
                            : "an unknown time",
                        crls->files[i].source.file->path);
    }
    return true;
}

bool crl_check(struct trust *trust, const struct path *path)
{
    if (trust->policy->crl == CRL_OFF)
        return true;
    for (size_t depth = path->count - 1; depth-- > path->end_entity;) {
        const struct issuer_crls *crls = crls_of(trust, path->certs[depth + 1]);
        const int scope = depth == path->end_entity ? CRL_COVERS_USERS : CRL_COVERS_CAS;
        time_t next_update = 0;

        if (crls == NULL || !check_unlisted(trust, crls, path->certs[depth]) ||
            !check_newest(trust, crls, scope, &next_update))
            return false;
    }
    return true;
}

bool crl_check_ca(struct trust *trust, X509 *ca, time_t *next_update)
{
    *next_update = 0;
    if (trust->policy->crl == CRL_OFF)
        return true;

    const struct issuer_crls *crls = crls_of(trust, ca);
    return crls != NULL &&
           check_newest(trust, crls, CRL_COVERS_USERS | CRL_COVERS_CAS, next_update);
}
