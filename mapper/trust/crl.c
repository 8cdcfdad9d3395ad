#include "mapper/trust/crl.h"

#include <openssl/x509v3.h>

#include "mapper/trust/crl_scope.h"

/* Sets `plain` if no CRL has an entry for the certificate, and only its issuer can revoke it. */
static bool check_unlisted(struct trust *trust, const struct path *path, size_t place, bool *plain)
{
    struct crl_sources sources = {.count = 1};
    bool listed = false;

    if (place + 1 == path->count)
        sources.sets[0] = crl_set_of(trust, path, place);
    else if (!crl_sources_of(trust, path, place, &sources))
        return false;
    for (size_t i = 0; i < sources.count; i++)
        if (sources.sets[i] == NULL ||
            !crl_set_check_unlisted(trust, sources.sets[i], path->certs[place], &listed))
            return false;
    *plain = sources.plain && !listed;
    return true;
}

/* The short cut: if the issuer's own CRLs are plain and one is usable, OpenSSL would accept it. */
static bool is_plainly_covered(const struct trust *trust, const struct crl_set *set)
{
    bool covered = false;

    for (size_t i = 0; i < set->count; i++) {
        if (set->files[i].signer != set->issuer)
            continue;
        if (!set->files[i].plain)
            return false;
        covered = covered || crl_file_check(trust, &set->files[i]);
        task_forgive(trust->task);
    }
    return covered && set->fault == NULL;
}

bool crl_check(struct trust *trust, const struct path *path)
{
    bool plain[PATH_MAX_CERTS] = {false};

    if (trust->policy->crl == CRL_OFF)
        return true;
    /* Revocations come first, so that a CRL that is missing or stale hides none. */
    for (size_t place = path->count; place-- > path->end_entity;)
        if (!check_unlisted(trust, path, place, &plain[place]))
            return false;
    for (size_t place = path->count - 1; place-- > path->end_entity;) {
        const struct crl_set *set = crl_set_of(trust, path, place + 1);

        if (set == NULL || !((plain[place] && is_plainly_covered(trust, set)) ||
                             crl_scope_check(trust, path, place)))
            return false;
    }
    return !trust->task->starved;
}

/* A CA that has no CRL of its own key may have left that work to another key of its name. */
static bool signs_for(const struct crl_set *set, const struct crl_file *file)
{
    for (size_t i = 0; i < set->count; i++)
        if (set->files[i].signer == set->issuer)
            return file->signer == set->issuer;
    return X509_self_signed(file->signer, 0) != 1 || X509_self_signed(set->issuer, 0) != 1;
}

/* What would make OpenSSL refuse the CRL for every certificate. */
static bool check_form(struct task *task, const struct crl_file *file)
{
    const char *path = file->source.file->path;

    if (!(X509_get_key_usage(file->signer) & KU_CRL_SIGN))
        return deny(task, REASON_CRL_UNAVAILABLE,
                    "the CRL %s is signed by a CA that lacks the key usage cRLSign; update the CA",
                    path);
    return file->plain || file->scope != NULL ||
           deny(task, REASON_CRL_UNAVAILABLE,
                "the CRL %s has an unknown critical extension, or identifies another certificate "
                "than its CA's as its signer; update the CA and run fetch-crl",
                path);
}

bool crl_check_ca(struct trust *trust, X509 *ca, time_t *next_update)
{
    const struct path path = {.certs = {ca}, .count = 1};
    bool found = false;
    bool listed = false;

    *next_update = 0;
    if (trust->policy->crl == CRL_OFF)
        return true;

    struct crl_set *set = crl_set_of(trust, &path, 0);
    if (set == NULL || !crl_set_check(trust->task, set) ||
        (X509_self_signed(ca, 0) == 1 && !crl_set_check_unlisted(trust, set, ca, &listed)))
        return false;
    for (size_t i = 0; i < set->count; i++) {
        const struct crl_file *file = &set->files[i];

        if (file->delta || !signs_for(set, file) || (found && crl_is_replaced(trust, set, file)))
            continue;
        if (!found || file->period.end < *next_update)
            *next_update = file->period.end;
        found = true;
        if (!crl_file_check(trust, file) || !check_form(trust->task, file))
            return false;
    }
    return found || crl_check_absence(trust, set);
}
