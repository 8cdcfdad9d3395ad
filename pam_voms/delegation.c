#include "pam_voms/delegation.h"

#include <openssl/err.h>
#include <openssl/rsa.h>
#include <string.h>
#include <syslog.h>

#include "mapper/account/delegated.h"
#include "mapper/base/accounts.h"
#include "mapper/credential/ossl.h"
#include "mapper/credential/ssh_delegation.h"
#include "mapper/trust/verify.h"
#include "pam_voms/delegation_files.h"
#include "pam_voms/front.h"

enum {
    LEAST_BITS = 2048,
    MOST_BITS = 4096 /* a user cannot make us search for a larger key */
};

/* A user who came by a DN rule shares the account with all whom any FQAN rule sends there. */
static bool fqan_maps_to(struct task *task, const struct sources *map, const char *account,
                         bool *found)
{
    for (size_t i = 0; i < map->count && !*found; i++) {
        const struct source *source = &map->items[i];
        struct rule rule;

        if (source->kind != SOURCE_FQAN || source->lines == LINES_POOL)
            continue;
        struct sitefile *file = sitefile_open(task, source->path, source->presence);
        while (file != NULL && !*found && mapfile_next(file, source, &rule)) {
            const struct strings targets = rule_targets(task, &rule, LINES_FIXED);

            *found = rule_is_for(&rule, SOURCE_FQAN) && strings_contain(&targets, account);
        }
        if (file == NULL || file->failed)
            return false;
    }
    return !task->starved;
}

static bool check_private(struct task *task, const struct call *call, const struct decision *permit)
{
    const char *name = permit->account.name;
    const struct passwd *user = NULL;
    bool shared = false;

    if (!user_by_name(task, name, &user) ||
        (user != NULL && !user_in_group(task, user, call->options.proxy_only, &shared)) ||
        (permit->match.pool == NULL &&
         !fqan_maps_to(task, &permit->config->rules.map, name, &shared)))
        return false;
    return !shared || deny(task, REASON_ACCOUNT_REFUSED,
                           "the account %s is shared, so others could take your proxy; log in "
                           "without --delegate",
                           name);
}

/* RSA, since not all grid tools take anything else, and as strong as the user's own proxy. */
static bool offer_key(struct task *task, const struct call *call, const struct decision *permit)
{
    const EVP_PKEY *parent = X509_get0_pubkey(permit->chain.certs[0]);
    int bits = EVP_PKEY_is_a(parent, "RSA") ? EVP_PKEY_get_bits(parent) : LEAST_BITS;
    struct text der = {.task = task};
    unsigned char *bytes = NULL;

    bits = bits < LEAST_BITS ? LEAST_BITS : bits > MOST_BITS ? MOST_BITS : bits;
    if (bits < permit->config->trust.min_rsa_bits)
        bits = permit->config->trust.min_rsa_bits;

    EVP_PKEY *key = own_key(task, EVP_RSA_gen((size_t)bits));
    const int length = key != NULL ? i2d_PUBKEY(key, &bytes) : 0;
    if (length <= 0)
        return deny(task, REASON_SITE_ERROR, "OpenSSL cannot make an RSA key of %d bits", bits);
    text_add_bytes(&der, bytes, (size_t)length);
    OPENSSL_free(bytes);

    const char *digits = wire_to_base64(task, &der);
    if (!waiting_key_save(task, permit, key))
        return false;
    (void)pam_info(call->pamh, FRONT_KEY "%s", digits);
    return true;
}

/* Puts the new proxy on top of the login's chain. It must verify, and not outlive its parent. */
static bool extend_chain(struct task *task, const struct decision *permit, const char *digits,
                         struct chain *chain)
{
    const struct wire der = wire_from_base64(task, digits, strlen(digits));
    struct trust trust = {.task = task, .policy = &permit->config->trust, .now = permit->now};
    X509 *parent = permit->chain.certs[0];
    struct path path;

    if (der.broken || !chain_add_der(task, der.bytes, der.length, chain) || chain->count != 1)
        return deny(task, REASON_MALFORMED, "the delegated proxy is not one certificate");
    for (size_t i = 0; i < permit->chain.count; i++)
        if (!chain_add_cert(task, permit->chain.certs[i], chain))
            return false;
    if (!verify_chain(&trust, chain, &path))
        return false;
    if (path.end_entity == 0 || X509_cmp(path.certs[1], parent) != 0 ||
        ASN1_TIME_compare(X509_get0_notAfter(chain->certs[0]), X509_get0_notAfter(parent)) > 0)
        return deny(task, REASON_PROXY_INVALID,
                    "the delegated proxy is not one step below the login's, or outlives it");
    return true;
}

static struct text start_line(struct task *task, const char *event, const struct decision *permit)
{
    struct text line = {.task = task};

    audit_field(&line, "event", event);
    audit_field(&line, "account", permit->account.name);
    audit_field(&line, "dn", permit->identity.dn.text);
    return line;
}

static bool take_proxy(struct task *task, const struct call *call, const struct decision *permit,
                       const char *digits, const struct audit_origin *origin)
{
    struct chain chain = {0};
    struct period period = {0};
    const char *path = extend_chain(task, permit, digits, &chain)
                           ? delegated_proxy_save(task, permit, &chain)
                           : NULL;

    if (path == NULL)
        return false;

    struct text line = start_line(task, "delegate", permit);
    (void)cert_period(chain.certs[0], &period);
    audit_field(&line, "until", clock_format(task, period.end));
    audit_field(&line, "limited", proxy_is_limited(task, chain.certs[0]) ? "yes" : "no");
    audit_write(origin, LOG_INFO, &line);
    if (permit->grant == GRANT_NOTHING) {
        (void)pam_info(call->pamh, FRONT_DELEGATED "%s", path);
        return true;
    }

    const char *entry = task_printf(task, "X509_USER_PROXY=%s", path);
    return (!task->starved && pam_putenv(call->pamh, entry) == PAM_SUCCESS) || starve(task);
}

static void report(const struct call *call, const struct decision *permit,
                   const struct task *denial, const struct audit_origin *origin)
{
    struct task scratch = {0};
    struct text line = start_line(&scratch, "delegate-refused", permit);
    const bool site = denial->reason == REASON_SITE_ERROR;

    audit_field(&line, "reason", reason_code(denial->reason));
    audit_field(&line, "detail", denial->detail);
    audit_write(origin, site ? LOG_ERR : LOG_NOTICE, &line);
    (void)pam_error(call->pamh, FRONT_NO_DELEGATION "%s",
                    denial->reason == REASON_ACCOUNT_REFUSED
                        ? text_printable(&scratch, denial->detail)
                        : denial_message(&scratch, denial) + strlen(FRONT_DENY));
    task_free(&scratch);
}

bool delegation_serve(const struct call *call, const struct decision *permit,
                      const struct ssh_request *request, const struct audit_origin *origin)
{
    const bool wants_key = permit->grant == GRANT_NOTHING && request->ask != NULL &&
                           strcmp(request->ask, SSH_ASK_KEY) == 0;
    struct task task = {0};

    if (!wants_key && request->delegated == NULL)
        return true;

    (void)ERR_set_mark(); /* the host shares OpenSSL's error queue */
    const bool served = check_private(&task, call, permit) &&
                        (wants_key ? offer_key(&task, call, permit)
                                   : take_proxy(&task, call, permit, request->delegated, origin));
    (void)ERR_pop_to_mark();
    if (!served)
        report(call, permit, &task, origin);
    task_free(&task);
    return served;
}

void delegation_sweep(const struct decision *permit, const struct audit_origin *origin)
{
    struct task task = {0};

    /* A node that does not remember an account's last holder may still have that holder's files. */
    if ((permit->match.pool != NULL && !remove_files_of_others(&task, permit)) ||
        !delegated_remove_expired(&task, permit->account.uid, permit->now, NULL)) {
        task_warn(&task, "%s", task.detail);
        audit_warnings(origin, &task);
    }
    task_free(&task);
}
