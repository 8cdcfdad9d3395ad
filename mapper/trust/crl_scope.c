/*
 * OpenSSL is offered only the CRLs that are current and soundly signed, so that times and digests
 * are judged as they are everywhere else. If those do not suffice, a CRL that was set aside is the
 * likely cause, and the denial names it.
 */
#include "mapper/trust/crl_scope.h"

#include "mapper/base/text.h"
#include "mapper/credential/dn.h"
#include "mapper/credential/ossl.h"
#include "mapper/trust/path.h"
#include "mapper/trust/verify.h"

static void free_crl_stack(STACK_OF(X509_CRL) * stack)
{
    sk_X509_CRL_free(stack);
}

TASK_OWNER(own_crl_stack, STACK_OF(X509_CRL), free_crl_stack)
TASK_OWNER(own_scope, ISSUING_DIST_POINT, ISSUING_DIST_POINT_free)
TASK_OWNER(own_store, X509_STORE, X509_STORE_free)
TASK_OWNER(own_context, X509_STORE_CTX, X509_STORE_CTX_free)

struct offer {
    struct trust *trust;
    const struct path *path;
    size_t place;
    STACK_OF(X509) * certs;
    STACK_OF(X509_CRL) * crls;
    struct strings files; /* those offered for the certificate itself */

    enum reason reason; /* the denial for the first CRL that was set aside */
    const char *set_aside;
    int error; /* OpenSSL's complaint */
};

static void set_aside(struct offer *offer)
{
    struct task *task = offer->trust->task;

    if (offer->set_aside == NULL) {
        offer->reason = task->reason;
        offer->set_aside = task_printf(task, "%s", task->detail);
    }
    task_forgive(task);
}

/* An expired CRL is set aside even if a newer one exists, since that may be of another root. */
static bool is_usable(struct offer *offer, const struct crl_file *file)
{
    if (crl_file_check(offer->trust, file))
        return true;
    set_aside(offer);
    return false;
}

static bool add_crl(struct offer *offer, struct crl_file *file)
{
    struct task *task = offer->trust->task;

    return crl_file_parse(task, file) &&
           (sk_X509_CRL_push(offer->crls, file->crl) > 0 || starve(task));
}

static bool add_certs(struct offer *offer, const struct path *path, size_t place)
{
    for (; place + 1 < path->count; place++)
        if (sk_X509_push(offer->certs, path->certs[place]) <= 0)
            return starve(offer->trust->task);
    return true;
}

/* OpenSSL also asks whether the signer of a CRL has been revoked. */
static bool add_signers_path(struct offer *offer, const struct path *path)
{
    for (size_t place = 1; place < path->count; place++) {
        struct crl_set *set = crl_set_of(offer->trust, path, place);

        for (size_t i = 0; set != NULL && i < set->count; i++)
            if (is_usable(offer, &set->files[i]) && !add_crl(offer, &set->files[i]))
                return false;
    }
    return add_certs(offer, path, 0);
}

/* RFC 5280 6.3.3: a signer outside the path needs a path of its own to the same root. */
static bool add_signer(struct offer *offer, const struct crl_file *file)
{
    struct trust *trust = offer->trust;
    const struct path *path = offer->path;

    for (size_t i = offer->place + 1; i < path->count; i++)
        if (certs_share_key(path->certs[i], file->signer))
            return true;

    const struct ca_set *set = ca_find(trust, X509_get_subject_name(file->signer));
    for (size_t i = 0; set != NULL && i < set->cas.count; i++) {
        struct path own;

        if (!certs_share_key(set->cas.certs[i], file->signer) ||
            !path_build_installed(trust, set->cas.certs[i], &own) ||
            X509_cmp(own.certs[own.count - 1], path->certs[path->count - 1]) != 0)
            continue;
        if (verify_path(trust, &own) && add_signers_path(offer, &own))
            return true;
        task_deny(trust->task, REASON_CRL_UNAVAILABLE,
                  "the signer of the CRL %s is not trusted: %s", file->source.file->path,
                  trust->task->detail);
        set_aside(offer);
    }
    task_forgive(trust->task);
    return false;
}

/* Under if-present, a CA's list of sub-CAs is no reason to demand its list of users. */
static bool is_for_others(struct task *task, const struct crl_file *file, X509 *cert)
{
    const ISSUING_DIST_POINT *scope =
        file->scope != NULL
            ? own_scope(task,
                        X509_CRL_get_ext_d2i(file->crl, NID_issuing_distribution_point, NULL, NULL))
            : NULL;

    return scope != NULL &&
           (X509_get_extension_flags(cert) & EXFLAG_CA ? scope->onlyuser : scope->onlyCA) > 0;
}

static bool add_set(struct offer *offer, struct crl_set *set)
{
    struct task *task = offer->trust->task;

    for (size_t i = 0; i < set->count; i++) {
        struct crl_file *file = &set->files[i];

        if (is_for_others(task, file, offer->path->certs[offer->place]) ||
            !add_signer(offer, file) || !is_usable(offer, file))
            continue;
        if (!add_crl(offer, file))
            return false;
        strings_add(task, &offer->files, file->source.file->path);
    }
    return !task->starved;
}

/*
 * Ignores complaints about the CAs above the certificate, which crl_check() judges one by one, and
 * about critical extensions, which verify.c has judged.
 */
static int on_complaint(int ok, X509_STORE_CTX *context)
{
    X509_STORE_CTX *parent = X509_STORE_CTX_get0_parent_ctx(context);
    struct offer *offer = X509_STORE_CTX_get_app_data(parent != NULL ? parent : context);
    const int error = X509_STORE_CTX_get_error(context);

    if (ok)
        return 1;
    if (parent != NULL) /* the path of a CRL's signer */
        return error == X509_V_ERR_UNABLE_TO_GET_CRL && offer->set_aside == NULL &&
               offer->trust->policy->crl == CRL_IF_PRESENT;
    if (X509_STORE_CTX_get_error_depth(context) > 0 ||
        error == X509_V_ERR_UNHANDLED_CRITICAL_EXTENSION)
        return 1;
    offer->error = error;
    return 0;
}

static bool openssl_accepts(struct offer *offer)
{
    struct task *task = offer->trust->task;
    const struct path *path = offer->path;
    X509_STORE *store = own_store(task, X509_STORE_new());
    X509_STORE_CTX *context = own_context(task, X509_STORE_CTX_new());

    if (store == NULL || context == NULL ||
        X509_STORE_add_cert(store, path->certs[path->count - 1]) != 1 ||
        X509_STORE_CTX_init(context, store, path->certs[offer->place], offer->certs) != 1 ||
        X509_STORE_CTX_set_app_data(context, offer) != 1)
        return starve(task);
    X509_STORE_CTX_set0_crls(context, offer->crls);
    X509_STORE_CTX_set_verify_cb(context, on_complaint);
    X509_STORE_CTX_set_flags(context, X509_V_FLAG_CRL_CHECK | X509_V_FLAG_CRL_CHECK_ALL |
                                          X509_V_FLAG_EXTENDED_CRL_SUPPORT |
                                          X509_V_FLAG_USE_DELTAS | X509_V_FLAG_NO_CHECK_TIME);
    return X509_verify_cert(context) == 1 &&
           path_equals(path, offer->place, X509_STORE_CTX_get0_chain(context));
}

static const char *explain(int error)
{
    switch (error) {
    case X509_V_ERR_UNABLE_TO_GET_CRL:
    case X509_V_ERR_DIFFERENT_CRL_SCOPE:
        return "it is a delta, or covers other certificates or only some reasons; install the CRL "
               "of the certificate's own distribution point, as fetch-crl does";
    case X509_V_ERR_KEYUSAGE_NO_CRL_SIGN:
        return "its signer lacks the key usage cRLSign; update the CA";
    case X509_V_ERR_UNHANDLED_CRITICAL_CRL_EXTENSION:
        return "it or one of its entries has an unknown critical extension; tell the CA";
    case X509_V_ERR_CRL_PATH_VALIDATION_ERROR:
        return "its signer is revoked, or has no CRL to show otherwise; update the CA and run "
               "fetch-crl";
    default:
        return error != X509_V_OK ? X509_verify_cert_error_string(error) : "the path is ambiguous";
    }
}

bool crl_check_absence(const struct trust *trust, const struct crl_set *set)
{
    struct task *task = trust->task;
    const char *name = dn_subject(task, set->issuer);

    if (set->stray != NULL)
        return deny(task, REASON_CRL_UNAVAILABLE,
                    "the CRL %s is not that of the CA \"%s\"; remove it and run fetch-crl",
                    set->stray, name);
    if (trust->policy->crl != CRL_REQUIRE)
        return true;
    if (set->count == 0)
        return deny(task, REASON_CRL_UNAVAILABLE, "the CA \"%s\" has no CRL at %s; run fetch-crl",
                    name, ca_file(task, trust->policy->ca_dir, set->name, CA_HASH_NEW, "r0"));
    return deny(
        task, REASON_CRL_UNAVAILABLE,
        "the CRL %s of the CA \"%s\" %s; run fetch-crl to get the other CRL too",
        set->files[0].source.file->path, name,
        set->files[0].delta ? "is only a delta"
        : set->files[0].signer == set->issuer
            ? "covers only another kind of certificate"
            : "is signed by another key of that name, which does not lead to the same root");
}

bool crl_scope_check(struct trust *trust, const struct path *path, size_t place)
{
    struct task *task = trust->task;
    struct crl_sources sources;
    struct offer offer = {.trust = trust,
                          .path = path,
                          .place = place,
                          .certs = own_cert_stack(task, sk_X509_new_null()),
                          .crls = own_crl_stack(task, sk_X509_CRL_new_null())};

    if (offer.certs == NULL || offer.crls == NULL)
        return starve(task);
    if (!crl_sources_of(trust, path, place, &sources) || !add_certs(&offer, path, place + 1))
        return false;
    for (size_t i = 0; i < sources.count; i++)
        if (!crl_set_check(task, sources.sets[i]) || !add_set(&offer, sources.sets[i]))
            return false;
    if (offer.files.count > 0 && openssl_accepts(&offer))
        return true;

    const char *what = path_describe(task, path, place);
    const char *files = strings_join(task, &offer.files, ", ");
    if (offer.error == X509_V_ERR_CERT_REVOKED)
        return deny(task, REASON_REVOKED, "%s is revoked or on hold, says %s; ask the CA", what,
                    files);
    if (offer.set_aside != NULL)
        return deny(task, offer.reason, "%s", offer.set_aside);
    if (offer.files.count == 0)
        return crl_check_absence(trust, sources.sets[0]);
    return deny(task, REASON_CRL_UNAVAILABLE,
                "the CRL %s does not settle whether %s is revoked: %s", files, what,
                explain(offer.error));
}
