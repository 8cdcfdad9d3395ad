#include "mapper/trust/signer.h"

#include <limits.h>
#include <openssl/x509v3.h>
#include <string.h>

#include "mapper/base/text.h"
#include "mapper/credential/auth_context.h"
#include "mapper/credential/dn.h"
#include "mapper/credential/fqan.h"
#include "mapper/trust/crl.h"
#include "mapper/trust/lsc.h"
#include "mapper/trust/namespaces/namespaces.h"
#include "mapper/trust/profile/profile.h"
#include "mapper/trust/strength.h"
#include "mapper/trust/verify.h"

/* A signer's fault becomes ac-untrusted, unless it is a weak algorithm, a limit or the site's. */
static bool deny_signer(struct task *task, const struct ac *ac, const char *voucher)
{
    const bool kept = task->reason == REASON_WEAK_CRYPTO || task->reason == REASON_TOO_LARGE ||
                      task->reason == REASON_SITE_ERROR;

    return deny(task, kept ? task->reason : REASON_AC_UNTRUSTED,
                "the VOMS server of %s is not trusted (tried %s): %s", ac->vo, voucher,
                task->detail);
}

/* With the profile off, only names that could pass for another's are refused. */
static bool check_server(struct trust *trust, const struct chain *chain, struct path *path)
{
    struct task *task = trust->task;
    const struct auth_context *context = NULL;

    if (!verify_chain(trust, chain, path))
        return false;
    if (path->end_entity > 0)
        return deny(task, REASON_AC_UNTRUSTED, "its certificate is a proxy");
    if (!(X509_get_key_usage(path->certs[0]) & KU_DIGITAL_SIGNATURE))
        return deny(task, REASON_AC_UNTRUSTED,
                    "its certificate lacks the key usage digitalSignature; tell the VO's admins");
    /* The context is read only so that a critical one that we do not understand denies. */
    return crl_check(trust, path) && namespaces_check(task, trust->policy->ca_dir, path) &&
           profile_check(task, PROFILE_OFF, path) &&
           auth_context_of_cert(task, path->certs[0], &context);
}

static bool names_match(struct task *task, const struct strings *names, const struct path *path)
{
    for (size_t i = 0; i < names->count; i++) {
        const X509 *cert = i / 2 < path->count ? path->certs[i / 2] : NULL;
        struct dn dn;

        if (cert == NULL ||
            !dn_from_name(task, i % 2 ? X509_get_issuer_name(cert) : X509_get_subject_name(cert),
                          &dn) ||
            !dn_equals(task, &dn, names->items[i]))
            return false;
    }
    return true;
}

static bool check_signature(struct task *task, const struct ac *ac, const X509 *cert)
{
    return ac_signed_by(ac, cert) ||
           (strength_check_host(task, cert, signature_digest(ac->algorithm),
                                "the attribute certificate") &&
            deny(task, REASON_AC_UNTRUSTED, "the signature on the attributes is not that of \"%s\"",
                 dn_subject(task, cert)));
}

static bool check_lsc(struct trust *trust, const struct chain *server, struct sitefile *file)
{
    struct task *task = trust->task;
    struct path path;
    struct lsc lsc;

    if (!lsc_parse(file, &lsc))
        return task->reason == REASON_SITE_ERROR &&
               deny(task, REASON_AC_UNTRUSTED, "%s", task->detail);
    if (lsc.count == 0)
        return deny(task, REASON_AC_UNTRUSTED, "the file is empty; install it again");
    if (server->count == 0)
        return deny(task, REASON_AC_UNTRUSTED, "the attributes do not carry its certificate");
    if (!check_server(trust, server, &path))
        return false;
    for (size_t i = 0; i < lsc.count; i++)
        if (names_match(task, &lsc.chains[i], &path))
            return true;
    return deny(task, REASON_AC_UNTRUSTED,
                "no chain in the file is that of \"%s\", issued by \"%s\"; update the file if the "
                "VO has changed its certificate",
                dn_subject(task, path.certs[0]), dn_issuer(task, path.certs[0]));
}

/* Looks through an older vomsdir for the certificate that made the signature. Denies nothing. */
static const char *find_stored_cert(const struct ac *ac, const char *folder, struct task *task)
{
    struct task scratch = {0};
    struct strings names = {0};
    const char *found = NULL;

    (void)sitedir_list(&scratch, folder, &names);
    for (size_t i = 0; i < names.count && found == NULL; i++) {
        const char *path = task_printf(&scratch, "%s/%s", folder, names.items[i]);
        struct chain chain = {0};

        if (!ends_with(path, ".lsc") && ca_read_file(&scratch, path, &chain) &&
            !chain.rejected[0] &&
            X509_NAME_cmp(X509_get_subject_name(chain.certs[0]), ac->issuer) == 0 &&
            (ac_signed_by(ac, chain.certs[0]) ||
             host_refuses_digest(chain.certs[0], signature_digest(ac->algorithm))))
            found = task_printf(task, "%s", path);
    }
    task_free(&scratch);
    return found;
}

static struct sitefile *open_lsc(struct task *task, const char *folder, const char *host)
{
    struct sitefile *file =
        sitefile_open(task, task_printf(task, "%s/%s.lsc", folder, host), MAY_BE_MISSING);
    struct text lower = {.task = task};

    if (file == NULL || !file->missing)
        return file;
    for (; *host != '\0'; host++)
        text_add_char(&lower, ascii_lower(*host));
    return sitefile_open(task, task_printf(task, "%s/%s.lsc", folder, text_string(&lower)),
                         MAY_BE_MISSING);
}

/* The host that ends a server's name, as in /CN=host/voms.example.org; else NULL. */
static const char *host_in_name(struct task *task, const X509 *cert)
{
    const char *common_name = strstr(dn_subject(task, cert), "/CN=");

    if (common_name == NULL)
        return NULL;

    const char *start = common_name + strlen("/CN=");
    start += starts_with(start, "host\\/") ? strlen("host\\/") : 0;

    const char *host = task_strndup(task, start, strcspn(start, "/"));
    return fqan_is_name(host) && strlen(host) + strlen(".lsc") <= NAME_MAX ? host : NULL;
}

/* An LSC file takes precedence. A stored certificate vouches only for a host that has none. */
static bool check_signer(struct trust *trust, const struct ac *ac, const char *folder,
                         const char *stored_in, struct sitefile *file, struct signer *signer)
{
    struct task *task = trust->task;
    const char *stored =
        file->missing || ac->signer.count == 0 ? find_stored_cert(ac, stored_in, task) : NULL;
    struct chain server = stored != NULL ? (struct chain){0} : ac->signer;
    struct path path;

    if (stored == NULL && file->missing)
        return deny(task, REASON_AC_UNTRUSTED, "there is no such file; install the VO's LSC files");
    if (stored != NULL && !ca_read_file(task, stored, &server))
        return false;
    signer->cert = server.certs[0];

    /*
     * A replaced server could get past its LSC file by writing another host into the AC. So look
     * for an LSC file under the host in its certificate too.
     */
    const char *own_host = file->missing ? host_in_name(task, signer->cert) : NULL;
    if (own_host != NULL && (file = open_lsc(task, folder, own_host)) == NULL)
        return false;
    signer->voucher = file->missing ? stored : file->path;
    return (file->missing ? check_server(trust, &server, &path)
                          : check_lsc(trust, &server, file)) &&
           check_signature(task, ac, signer->cert);
}

bool signer_find(struct trust *trust, const struct ac *ac, struct signer *signer)
{
    struct task *task = trust->task;
    const char *voms_dir = trust->policy->voms_dir;
    const char *folder = task_printf(task, "%s/%s", voms_dir, ac->vo);
    bool no_folder = false;

    if (!sitedir_check(task, voms_dir, NULL) || !sitedir_check(task, folder, &no_folder))
        return false;

    struct sitefile *file = open_lsc(task, folder, ac->host);
    if (file == NULL)
        return false;
    *signer = (struct signer){NULL, file->path};
    /* A certificate at the top of voms_dir names no VO, so a VO with a folder never uses it. */
    return check_signer(trust, ac, folder, no_folder ? voms_dir : folder, file, signer) ||
           deny_signer(task, ac, signer->voucher);
}
