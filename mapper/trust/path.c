#include "mapper/trust/path.h"

#include "mapper/credential/dn.h"
#include "mapper/credential/ossl.h"

static bool in_path(const struct path *path, const X509 *cert)
{
    for (size_t i = 0; i < path->count; i++)
        if (path->certs[i] == cert)
            return true;
    return false;
}

/* OpenSSL takes the first CA of the right name, which fails in a rollover without key IDs. */
static X509 *installed_issuer(const struct trust *trust, const struct ca_set *set,
                              const struct path *path, X509 *cert)
{
    X509 *best = NULL;
    int best_rank = -1;

    for (size_t i = 0; i < set->cas.count; i++) {
        X509 *ca = set->cas.certs[i];
        const int issued = X509_check_issued(ca, cert);
        struct period period;

        if (in_path(path, ca) || issued == X509_V_ERR_AKID_SKID_MISMATCH ||
            issued == X509_V_ERR_AKID_ISSUER_SERIAL_MISMATCH)
            continue;
        const bool signs = set->cas.count == 1 || X509_verify(cert, X509_get0_pubkey(ca)) == 1;
        const bool current =
            cert_period(ca, &period) && period_fault(trust->task, period, trust->now) == NULL;
        const int rank = 4 * signs + 2 * current + cert_is_self_issued(ca);
        if (rank > best_rank) {
            best = ca;
            best_rank = rank;
        }
    }
    return best;
}

/* By name alone: trying a stranger's keys in turn could be made to take seconds. */
static X509 *presented_issuer(const struct chain *chain, const struct path *path, const X509 *cert)
{
    for (size_t i = 0; i < chain->count; i++)
        if (!in_path(path, chain->certs[i]) &&
            X509_NAME_cmp(X509_get_subject_name(chain->certs[i]), X509_get_issuer_name(cert)) == 0)
            return chain->certs[i];
    return NULL;
}

static bool deny_no_issuer(const struct trust *trust, const struct ca_set *set, const X509 *cert)
{
    struct task *task = trust->task;

    if (cert_is_proxy(cert))
        return deny(task, REASON_UNTRUSTED,
                    "the proxy's issuer \"%s\" is not in the chain; run voms-proxy-init",
                    dn_issuer(task, cert));
    if (set->cas.count > 0)
        return deny(task, REASON_UNTRUSTED,
                    "\"%s\" was issued with another key than that of the CA \"%s\" in %s; update "
                    "the CA there",
                    dn_subject(task, cert), dn_issuer(task, cert), trust->policy->ca_dir);
    return deny(task, REASON_UNTRUSTED,
                "this site does not trust the CA \"%s\"; to trust it, install it as %s",
                dn_issuer(task, cert),
                ca_file(task, trust->policy->ca_dir, X509_get_issuer_name(cert), CA_HASH_NEW, "0"));
}

static bool build(struct trust *trust, const struct chain *chain, bool installed, struct path *path)
{
    X509 *cert = chain->certs[0];

    *path = (struct path){0};
    while (path->count < PATH_MAX_CERTS) {
        if (path->end_entity == path->count && cert_is_proxy(cert))
            path->end_entity++;
        path->installed[path->count] = installed;
        path->certs[path->count++] = cert;
        if (installed && X509_self_signed(cert, 0) == 1)
            return true;

        X509 *issuer = cert_is_proxy(cert) ? presented_issuer(chain, path, cert) : NULL;
        installed = false;
        if (issuer == NULL) {
            const struct ca_set *set = ca_find(trust, X509_get_issuer_name(cert));

            if (set == NULL)
                return false;
            issuer = installed_issuer(trust, set, path, cert);
            installed = issuer != NULL;
            if (issuer == NULL && (issuer = presented_issuer(chain, path, cert)) == NULL)
                return deny_no_issuer(trust, set, cert);
        }
        cert = issuer;
    }
    return deny(trust->task, REASON_TOO_LARGE, "the path to the root has more than %d certificates",
                PATH_MAX_CERTS);
}

bool path_build(struct trust *trust, const struct chain *chain, struct path *path)
{
    return build(trust, chain, false, path);
}

bool path_build_installed(struct trust *trust, X509 *cert, struct path *path)
{
    return build(trust, &(struct chain){.certs = {cert}, .count = 1}, true, path);
}

bool path_equals(const struct path *path, size_t place, const STACK_OF(X509) * chain)
{
    bool same = sk_X509_num(chain) == (int)(path->count - place);

    for (size_t i = place; same && i < path->count; i++)
        same = X509_cmp(sk_X509_value(chain, (int)(i - place)), path->certs[i]) == 0;
    return same;
}

const char *path_describe(struct task *task, const struct path *path, size_t depth)
{
    return task_printf(task, "the %s \"%s\"", depth < path->end_entity ? "proxy" : "certificate",
                       dn_subject(task, path->certs[depth]));
}
