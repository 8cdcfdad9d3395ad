#include "mapper/mapper.h"

#include <openssl/err.h>
#include <string.h>

#include "mapper/account/admission.h"
#include "mapper/account/session/logins.h"
#include "mapper/credential/ossl.h"
#include "mapper/trust/attributes.h"
#include "mapper/trust/auth_policy.h"
#include "mapper/trust/crl.h"
#include "mapper/trust/namespaces/namespaces.h"
#include "mapper/trust/profile/profile.h"
#include "mapper/trust/verify.h"
#include "mapper/trust/vo_ca_ap.h"

struct run {
    const struct request *request;
    struct decision *decision;
    struct task *task;
    struct trust trust;
    const char *wanted; /* NULL for whichever account */
    struct vo_groups groups;
    struct lease_grant lease;
    struct admission admission;
};

static const X509 *end_entity(const struct decision *decision)
{
    return decision->path.certs[decision->path.end_entity];
}

static bool load_config(struct run *run)
{
    const char *user = run->request->user;
    struct config *config = config_load(run->task, run->request->config_path);

    if (config == NULL)
        return false;
    config->cache.writable = run->request->mode == LEASE_TAKE;
    run->decision->config = config;
    run->decision->front =
        user != NULL && !run->request->keeps_any_name && strcmp(user, config->front_account) == 0;
    if (run->decision->front)
        user = run->request->about;
    run->decision->grant = run->decision->front && run->request->keeps_user ? GRANT_NOTHING
                           : run->request->has_no_session                   ? GRANT_ACCOUNT
                                                          : GRANT_ACCOUNT_AND_GROUPS;
    run->wanted = user != NULL && *user != '\0' ? user : NULL;
    run->trust =
        (struct trust){.task = run->task, .policy = &config->trust, .now = run->decision->now};
    return true;
}

static bool name_user(struct run *run, const X509 *cert)
{
    run->decision->issuer = dn_issuer(run->task, cert);
    run->decision->serial = serial_text(run->task, X509_get0_serialNumber(cert));
    return dn_from_name(run->task, X509_get_subject_name(cert), &run->decision->identity.dn);
}

static bool take_given_names(struct run *run)
{
    struct identity *identity = &run->decision->identity;
    bool taken = dn_from_text(run->task, run->request->dn, &identity->dn);

    for (size_t i = 0; taken && i < run->request->fqans.count; i++)
        taken = fqans_add(run->task, &identity->fqans, run->request->fqans.items[i]);
    return taken;
}

static bool parse(struct run *run)
{
    struct chain *chain = &run->decision->chain;

    if (run->request->load == NULL)
        return take_given_names(run);

    const bool loaded = run->request->load(run->task, run->request->source, chain);
    /* Whom the chain claims to be, for the log of a denial. The verified path overrides it. */
    for (size_t i = 0; i < chain->count; i++)
        if (!cert_is_proxy(chain->certs[i]))
            return name_user(run, chain->certs[i]) && loaded;
    return loaded &&
           (chain->count > 0 || deny(run->task, REASON_NO_CREDENTIAL, "there is no certificate"));
}

static bool check_chain(struct run *run)
{
    struct decision *decision = run->decision;
    const char *service = run->request->origin.service;

    return sitedir_check(run->task, run->trust.policy->ca_dir, NULL) &&
           verify_chain(&run->trust, &decision->chain, &decision->path) &&
           name_user(run, end_entity(decision)) &&
           verify_delegation(&run->trust, &decision->path, service != NULL ? service : "");
}

static bool check_revocation(struct run *run)
{
    return crl_check(&run->trust, &run->decision->path);
}

static bool check_namespace(struct run *run)
{
    return namespaces_check(run->task, run->trust.policy->ca_dir, &run->decision->path);
}

static bool check_profile(struct run *run)
{
    return profile_check(run->task, run->trust.policy->profile, &run->decision->path);
}

static bool check_auth_context(struct run *run)
{
    struct decision *decision = run->decision;
    bool vouched = false;

    if (!auth_context_of_cert(run->task, end_entity(decision), &decision->auth_context) ||
        !auth_policy_check(run->task, &run->trust.policy->auth_context, end_entity(decision),
                           decision->auth_context, decision->now, &vouched))
        return false;
    decision->identity.saml = vouched ? decision->auth_context : NULL;
    return true;
}

static bool check_attributes(struct run *run)
{
    struct decision *decision = run->decision;
    struct acs *acs = decision->acs = task_alloc(run->task, sizeof *acs);
    struct fqans fqans = {0};
    struct strings vos = {0};

    if (acs == NULL || !acs_of_chain(run->task, decision->path.certs, decision->path.count, acs))
        return false;
    for (size_t i = 0; i < acs->count; i++) {
        const char *voucher = NULL;

        if (!attributes_verify(&run->trust, &acs->items[i], end_entity(decision), &fqans, &voucher))
            return false;
        strings_add(run->task, &decision->vouchers, voucher);
        strings_add(run->task, &vos, acs->items[i].vo);
    }
    decision->identity.fqans = fqans;
    return vo_ca_ap_check(run->task, run->trust.policy, end_entity(decision), &vos);
}

static bool check_bans(struct run *run)
{
    struct decision *decision = run->decision;

    return rules_check_bans(run->task, &decision->config->rules, &decision->identity,
                            &decision->match);
}

static bool find_rule(struct run *run)
{
    struct decision *decision = run->decision;
    const struct rules_policy *rules = &decision->config->rules;

    return rules_map(run->task, rules, &decision->identity, run->wanted, &decision->match) &&
           groups_map(run->task, rules, &decision->identity, &decision->match, &run->groups);
}

static enum fitness vet(struct task *task, const char *name, void *context)
{
    struct run *run = context;
    struct account *account = &run->decision->account;
    const size_t limit = run->request->name_limit;

    if (!account_resolve(task, name, &run->decision->match, &run->groups, account))
        return account->unfit ? ACCOUNT_UNFIT : ACCOUNT_UNKNOWN;
    if (limit > 0 && strlen(name) > limit) {
        task_deny(
            task, REASON_SITE_ERROR,
            "the account name %s is longer than the %zu bytes that this service takes; rename it",
            name, limit);
        return ACCOUNT_UNFIT;
    }
    return run->decision->match.pool == NULL
               ? ACCOUNT_FIT
               : admission_vet(task, &run->admission, account->user, run->lease.is_new);
}

/* The last step, so that nothing can deny once a lease is taken. */
static bool find_account(struct run *run)
{
    struct decision *decision = run->decision;
    const bool sorted = decision->config->lease.form == LEASE_DN_SORTED_GROUPS;
    const struct lease_request request = {
        .mode = run->request->mode,
        .pool = decision->match.pool,
        .dn = decision->identity.dn.text,
        .groups = sorted ? run->groups.by_gid : run->groups.in_lease,
        .wanted = run->wanted,
        .vet = vet,
        .context = run,
    };

    if (decision->match.pool == NULL)
        return vet(run->task, decision->match.account, run) == ACCOUNT_FIT;
    run->admission = (struct admission){.mode = request.mode, .dn = request.dn};
    if (!lease_acquire(run->task, &decision->config->lease, &request, &run->lease))
        return false;
    decision->lease_name = run->lease.name;
    decision->new_lease = run->lease.is_new;
    admission_grant(run->task, &run->admission);
    return true;
}

static const struct {
    bool (*run)(struct run *run);
    bool needs_chain;
} steps[STEP_DONE] = {
    [STEP_CONFIG] = {load_config, false},
    [STEP_PARSE] = {parse, false},
    [STEP_CHAIN] = {check_chain, true},
    [STEP_REVOCATION] = {check_revocation, true},
    [STEP_NAMESPACE] = {check_namespace, true},
    [STEP_PROFILE] = {check_profile, true},
    [STEP_AUTH_CONTEXT] = {check_auth_context, true},
    [STEP_ATTRIBUTES] = {check_attributes, true},
    [STEP_BANS] = {check_bans, false},
    [STEP_RULE] = {find_rule, false},
    [STEP_ACCOUNT] = {find_account, false},
};

static void add_cure_for_wrong_account(const struct run *run)
{
    struct task *task = run->task;

    if (run->request->needs_name)
        task_deny(task, REASON_WRONG_ACCOUNT, "%s; log in as %s", task->detail,
                  run->decision->config->front_account);
    else
        task_deny(task, REASON_WRONG_ACCOUNT, "%s; log in with no account name", task->detail);
}

/* So that a ban or a CRL reaches what this user starts. A PAM session records that itself. */
static void remember_login(struct decision *decision)
{
    struct login login;

    if (login_describe(&decision->task, decision, &login))
        login_remember(&decision->task, &login);
}

void mapper_decide(const struct request *request, struct decision *decision)
{
    struct run run = {.request = request, .decision = decision, .task = &decision->task};

    *decision = (struct decision){.now = request->at != 0 ? request->at : time(NULL)};
    (void)ERR_set_mark(); /* the host shares OpenSSL's error queue */
    for (; decision->step < STEP_DONE && !run.task->starved; decision->step++)
        if ((request->load != NULL || !steps[decision->step].needs_chain) &&
            !steps[decision->step].run(&run))
            break;

    decision->permit = decision->step == STEP_DONE;
    decision->fqan =
        decision->match.fqan != NULL ? decision->match.fqan : decision->identity.fqans.items;
    if (decision->permit && request->mode == LEASE_TAKE && request->has_no_session)
        remember_login(decision);
    (void)ERR_pop_to_mark();
    /* The decision lasts as long as the session, and sshd's unprivileged child inherits it. */
    task_close_descriptors(run.task);

    if (decision->permit)
        run.task->reason = REASON_NONE; /* at worst, memory ran out for a last warning */
    else if (run.task->reason == REASON_NONE)
        task_deny(run.task, REASON_SITE_ERROR,
                  "a check failed without saying why; report this bug");
    if (run.task->reason == REASON_WRONG_ACCOUNT && decision->step >= STEP_RULE)
        add_cure_for_wrong_account(&run);
    if (!decision->permit)
        decision->account = (struct account){0};

    if (request->mode == LEASE_TAKE) {
        audit_warnings(&request->origin, run.task);
        audit_decision(&request->origin, decision, run.wanted != NULL ? run.wanted : request->user);
    }
}
