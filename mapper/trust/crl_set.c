#include "mapper/trust/crl_set.h"

#include <stdlib.h>

#include "mapper/credential/dn.h"
#include "mapper/credential/ossl.h"

TASK_OWNER(own_points, CRL_DIST_POINTS, CRL_DIST_POINTS_free)

/* Moves the task's denial into the set, so that one bad file hides no revocation in another. */
static void keep_fault(struct task *task, struct crl_set *set)
{
    if (set->fault == NULL) {
        set->reason = task->reason;
        set->fault = task_printf(task, "%s", task->detail);
    }
    task_forgive(task);
}

bool crl_set_check(struct task *task, const struct crl_set *set)
{
    return set->fault == NULL || deny(task, set->reason, "%s", set->fault);
}

static void add_signer(const X509_NAME *name, X509 *cert, struct chain *signers)
{
    for (size_t i = 0; i < signers->count; i++)
        if (certs_share_key(signers->certs[i], cert))
            return;
    if (signers->count < CHAIN_MAX_CERTS && X509_NAME_cmp(X509_get_subject_name(cert), name) == 0)
        signers->certs[signers->count++] = cert;
}

/* A delta that was issued in the same second as a whole CRL is the newer. */
static int newest_first(const void *left, const void *right)
{
    const struct crl_file *first = left;
    const struct crl_file *second = right;

    if (first->period.start == second->period.start)
        return second->delta - first->delta;
    return first->period.start < second->period.start ? 1 : -1;
}

static void read_files(struct trust *trust, const struct chain *signers, struct crl_set *set)
{
    struct task *task = trust->task;
    struct strings paths = {0};

    if (!ca_numbered_files(task, trust->policy->ca_dir, set->name, "r", &paths))
        keep_fault(task, set);
    set->files = task_alloc(task, paths.count * sizeof *set->files);
    if (set->files == NULL)
        return;
    for (size_t i = 0; i < paths.count; i++) {
        if (!crl_file_open(trust, paths.items[i], signers, &set->files[set->count]))
            keep_fault(task, set);
        else if (set->files[set->count].signer != NULL)
            set->count++;
        else
            set->stray = paths.items[i];
    }
    qsort(set->files, set->count, sizeof *set->files, newest_first);
}

/* A CRL may be signed by any key that has its issuer's name, in the path or in ca_dir. */
static struct crl_set *load(struct trust *trust, const struct path *path, const X509_NAME *name,
                            X509 *issuer)
{
    struct chain signers = {.certs = {issuer}, .count = issuer != NULL};

    for (struct crl_set *set = trust->crls; set != NULL; set = set->next)
        if (set->issuer == issuer && X509_NAME_cmp(set->name, name) == 0)
            return set;

    struct crl_set *set = task_alloc(trust->task, sizeof *set);
    if (set == NULL)
        return NULL;
    *set = (struct crl_set){.name = name, .issuer = issuer, .next = trust->crls};
    trust->crls = set;

    const struct ca_set *installed = ca_find(trust, name);
    if (installed == NULL)
        keep_fault(trust->task, set);
    for (size_t i = path->end_entity + 1; i < path->count; i++)
        add_signer(name, path->certs[i], &signers);
    for (size_t i = 0; installed != NULL && i < installed->cas.count; i++)
        add_signer(name, installed->cas.certs[i], &signers);
    if (signers.count > 0)
        read_files(trust, &signers, set);
    return trust->task->starved ? NULL : set;
}

struct crl_set *crl_set_of(struct trust *trust, const struct path *path, size_t place)
{
    return load(trust, path, X509_get_subject_name(path->certs[place]), path->certs[place]);
}

static bool add_crl_issuers(struct trust *trust, const struct path *path,
                            const GENERAL_NAMES *names, struct crl_sources *sources)
{
    for (int i = 0; i < sk_GENERAL_NAME_num(names) && sources->count < CRL_MAX_SETS; i++) {
        const GENERAL_NAME *name = sk_GENERAL_NAME_value(names, i);

        if (name->type != GEN_DIRNAME || X509_NAME_cmp(name->d.dirn, sources->sets[0]->name) == 0)
            continue;
        sources->sets[sources->count] = load(trust, path, name->d.dirn, NULL);
        if (sources->sets[sources->count++] == NULL)
            return false;
    }
    return true;
}

bool crl_sources_of(struct trust *trust, const struct path *path, size_t place,
                    struct crl_sources *sources)
{
    int found = 0;
    const CRL_DIST_POINTS *points =
        own_points(trust->task,
                   X509_get_ext_d2i(path->certs[place], NID_crl_distribution_points, &found, NULL));

    *sources = (struct crl_sources){
        {crl_set_of(trust, path, place + 1)}, 1, points != NULL || found == -1};
    if (sources->sets[0] == NULL)
        return false;
    for (int i = 0; i < sk_DIST_POINT_num(points); i++) {
        const DIST_POINT *point = sk_DIST_POINT_value(points, i);

        sources->plain &= point->reasons == NULL && point->CRLissuer == NULL;
        if (!add_crl_issuers(trust, path, point->CRLissuer, sources))
            return false;
    }
    return true;
}

/* Another key's CRL takes over only once this one has expired, as in a key rollover. */
static bool follows(const struct trust *trust, const struct crl_file *newer,
                    const struct crl_file *older)
{
    const bool same_scope = newer->scope == NULL || older->scope == NULL
                                ? newer->scope == older->scope
                                : ASN1_STRING_cmp(newer->scope, older->scope) == 0;

    return same_scope && newest_first(newer, older) < 0 &&
           newer->period.start - trust->now <= CLOCK_SKEW &&
           (newer->signer == older->signer || trust->now > older->period.end);
}

bool crl_is_replaced(const struct trust *trust, const struct crl_set *set,
                     const struct crl_file *file)
{
    for (size_t i = 0; i < set->count; i++)
        if (!set->files[i].delta && follows(trust, &set->files[i], file))
            return true;
    return false;
}

static long reason_of(const X509_REVOKED *entry)
{
    ASN1_ENUMERATED *code = X509_REVOKED_get_ext_d2i(entry, NID_crl_reason, NULL, NULL);
    const long reason = code != NULL ? ASN1_ENUMERATED_get(code) : CRL_REASON_NONE;

    ASN1_ENUMERATED_free(code);
    return reason;
}

static bool deny_revoked(struct task *task, const X509 *cert, const struct crl_file *file,
                         const X509_REVOKED *entry)
{
    time_t when = 0;

    return deny(task, REASON_REVOKED,
                "the certificate \"%s\" (serial %s) was revoked at %s, says %s; %s",
                dn_subject(task, cert), serial_text(task, X509_get0_serialNumber(cert)),
                asn1_time(X509_REVOKED_get0_revocationDate(entry), &when) ? clock_format(task, when)
                                                                          : "an unknown time",
                file->source.file->path,
                cert == file->signer                              ? "remove this CA from the site"
                : reason_of(entry) == CRL_REASON_CERTIFICATE_HOLD ? "ask the CA to lift the hold"
                                                                  : "ask the CA for a new one");
}

bool crl_set_check_unlisted(const struct trust *trust, struct crl_set *set, X509 *cert,
                            bool *listed)
{
    const struct crl_file *release = NULL; /* the newest delta that lifts a hold */

    for (size_t i = 0; i < set->count; i++) {
        struct crl_file *file = &set->files[i];
        X509_REVOKED *entry = NULL;

        /* Roots of one name often share a serial number, so only a root's own key speaks for it. */
        if (cert == set->issuer && file->signer != cert)
            continue;
        if (!crl_file_find(trust->task, file, cert, &entry))
            keep_fault(trust->task, set);
        if (entry == NULL)
            continue;
        *listed = true;

        const long reason = reason_of(entry);
        if (reason == CRL_REASON_REMOVE_FROM_CRL && file->delta)
            release = release != NULL ? release : file;
        else if (reason != CRL_REASON_CERTIFICATE_HOLD ||
                 !(crl_is_replaced(trust, set, file) ||
                   (release != NULL && follows(trust, release, file))))
            return deny_revoked(trust->task, cert, file, entry);
    }
    return !trust->task->starved;
}
