#include "mapper/trust/namespaces/rules.h"

#include <string.h>

#include "mapper/credential/dn_loose.h"
#include "mapper/trust/namespaces/bre.h"

const char *namespace_issuer(struct statement *statement, const char *text)
{
    const char *fault = dn_form_fault(text);

    if (fault == NULL)
        return dn_key(statement->file->task, text);
    sitefile_fail(statement_place(statement), "the issuer \"%s\": %s", text, fault);
    return NULL;
}

/* Such as ".*,DC=example,DC=org". */
static bool is_in_comma_order(const char *subject)
{
    const char *comma = strchr(subject, ',');

    return strchr(subject, '/') == NULL && comma != NULL && strchr(comma, '=') != NULL;
}

bool namespace_rules_add(struct statement *statement, struct namespace_rules *rules,
                         struct namespace_rule rule)
{
    struct task *task = statement->file->task;
    struct bre bre;
    const char *fault = bre_compile(&bre, rule.regex);

    /* What cannot match a leading slash matches no one, and as a DENY would do so silently. */
    if (fault == NULL && (strchr("/.^[\\", *rule.regex) == NULL ||
                          (!rule.permit && is_in_comma_order(rule.subject))))
        fault = dn_form_fault(rule.subject);
    if (fault != NULL)
        return statement_reject(statement, "the subject \"%.200s\": %s", rule.subject, fault);

    struct namespace_rule *items = task_grow(task, rules->items, rules->count, sizeof *items);
    if (items == NULL)
        return false;
    rule.line = statement->line;
    items[rules->count++] = rule;
    rules->items = items;
    return !task->starved;
}

/* A DENY that misses lets someone in, so it is read as loosely as a ban. */
static bool denial_names(struct task *task, const struct namespace_rule *rule, const char *text,
                         const struct loose_dn *dn)
{
    return !rule->permit && dn_resembles(dn, dn_blurred(task, dn_key(task, text)));
}

static bool matches(struct task *task, const struct namespace_rule *rule, const struct dn *subject)
{
    struct bre bre;

    if (bre_compile(&bre, rule->regex) != NULL)
        return !rule->permit;
    for (size_t i = 0; i < subject->keys.count; i++)
        if (bre_match(&bre, subject->keys.items[i]))
            return true;
    /* IGTF's own rules leave the brackets in "[Run by the Issuer]" unescaped. */
    return dn_equals(task, subject, rule->subject);
}

struct namespace_verdict namespace_judge(struct task *task, const struct namespace_rules *rules,
                                         const struct dn *issuer, bool own_file,
                                         const struct dn *subject)
{
    const struct loose_dn loose_issuer = dn_loosen(task, issuer);
    const struct loose_dn loose_subject = dn_loosen(task, subject);
    struct namespace_verdict verdict = {0};

    for (size_t i = 0; i < rules->count; i++) {
        const struct namespace_rule *rule = &rules->items[i];

        if (rule->issuer != NULL ? !strings_contain(&issuer->keys, rule->issuer) &&
                                       !denial_names(task, rule, rule->issuer, &loose_issuer)
                                 : !own_file)
            continue;
        verdict.covered = true;
        if ((rule->permit && verdict.rule != NULL) ||
            !(matches(task, rule, subject) ||
              denial_names(task, rule, rule->subject, &loose_subject)))
            continue;
        verdict.rule = rule;
        if (!rule->permit)
            break;
    }
    return verdict;
}
