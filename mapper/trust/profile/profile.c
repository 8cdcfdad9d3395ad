#include "mapper/trust/profile/profile.h"

#include "mapper/base/text.h"
#include "mapper/credential/dn.h"
#include "mapper/credential/ossl.h"
#include "mapper/trust/profile/rules.h"

/* The least grave level that each mode denies, and that it looks for. */
static const struct {
    enum profile_level denies, seeks;
} modes[] = {
    [PROFILE_STRICT] = {LEVEL_MUST, LEVEL_MUST},
    [PROFILE_ENFORCE] = {LEVEL_BLURS, LEVEL_MUST},
    [PROFILE_WARN] = {LEVEL_FORGES, LEVEL_MUST},
    [PROFILE_OFF] = {LEVEL_FORGES, LEVEL_FORGES},
};

static bool is_broken(const struct profile_rule *rule, const struct profile_cert *cert)
{
    const struct profile_test *test = &rule->test;

    if (test->cert != NULL)
        return test->cert(cert);
    if (test->with != NULL)
        return test->with(cert, test->argument);
    /* The issuer's style is its own certificate's affair, but sites match this copy of its name. */
    return any_value(&cert->subject, test->value) ||
           (rule->level == LEVEL_FORGES && any_value(&cert->issuer, test->value));
}

bool profile_judge(struct task *task, const X509 *cert, enum profile_role role,
                   enum profile_level least, struct profile_findings *findings)
{
    struct profile_cert read = {.x509 = cert, .role = role};

    if (!name_values_read(task, X509_get_subject_name(cert), &read.subject) ||
        !name_values_read(task, X509_get_issuer_name(cert), &read.issuer))
        return false;
    if (least > LEVEL_FORGES)
        extensions_read(task, &read);
    for (size_t i = 0; i < profile_rule_count && profile_rules[i].level <= least; i++) {
        const struct profile_rule *rule = &profile_rules[i];
        const char *section = role == ROLE_END_ENTITY ? rule->end_entity_section : rule->ca_section;

        if (section == NULL || !is_broken(rule, &read))
            continue;

        struct profile_finding *items =
            task_grow(task, findings->items, findings->count, sizeof *items);
        if (items == NULL)
            return false;
        items[findings->count++] =
            (struct profile_finding){rule->name, section, rule->level, rule->text};
        findings->items = items;
    }
    return !task->starved;
}

enum profile_role profile_role_of(struct task *task, const X509 *cert)
{
    struct profile_cert read = {.x509 = cert, .role = ROLE_CA};
    bool is_ca = cert_is_self_issued(cert);

    extensions_read(task, &read);
    if (read.constraints != NULL)
        is_ca = constraints_claim_ca(&read);
    else if (read.key_usage != 0)
        is_ca = usage_has(&read, KU_KEY_CERT_SIGN);
    return is_ca ? ROLE_CA : ROLE_END_ENTITY;
}

static const char *describe(struct task *task, const struct profile_findings *findings,
                            enum profile_level least)
{
    struct text text = {.task = task};

    for (size_t i = 0; i < findings->count && findings->items[i].level <= least; i++) {
        text_add(&text, i > 0 ? "; " : "");
        text_add(&text, findings->items[i].text);
        text_add(&text, " (GFD.125 ");
        text_add(&text, findings->items[i].section);
        text_add_char(&text, ')');
    }
    return text_string(&text);
}

static bool check_cert(struct task *task, enum profile_mode mode, const X509 *cert,
                       enum profile_role role)
{
    const char *kind = role == ROLE_END_ENTITY ? "certificate" : "CA";
    struct profile_findings findings = {0};

    if (!profile_judge(task, cert, role, modes[mode].seeks, &findings))
        return false;
    if (findings.count == 0)
        return true;
    if (findings.items[0].level <= modes[mode].denies)
        return deny(task, REASON_PROFILE,
                    "the %s %.600s breaks the grid certificate profile: %s; its issuer must "
                    "replace it",
                    kind, dn_subject(task, cert), describe(task, &findings, modes[mode].denies));
    task_warn(task, "the %s %.600s breaks the grid certificate profile: %s", kind,
              dn_subject(task, cert), describe(task, &findings, LEVEL_MUST));
    return !task->starved;
}

bool profile_check(struct task *task, enum profile_mode mode, const struct path *path)
{
    for (size_t i = path->end_entity; i < path->count; i++) {
        const enum profile_role ca_role = path->installed[i] ? ROLE_INSTALLED_CA : ROLE_CA;

        if (!check_cert(task, mode, path->certs[i],
                        i == path->end_entity ? ROLE_END_ENTITY : ca_role))
            return false;
    }
    return true;
}
