#include "mapper/trust/namespaces/rules.h"

#include <string.h>

#include "mapper/credential/dn_attribute.h"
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
                         const struct dn *dn, struct loose_dn *loose)
{
    if (rule->permit)
        return false;
    if (loose->blurred.count == 0)
        *loose = dn_loosen(task, dn);
    return dn_resembles(loose, dn_blurred(task, dn_key(task, text)));
}

static bool matches_any(const struct namespace_rule *rule, const struct strings *keys)
{
    struct bre bre;

    if (keys->count > 0 && bre_compile(&bre, rule->regex) != NULL)
        return !rule->permit;
    for (size_t i = 0; i < keys->count; i++)
        if (bre_match(&bre, keys->items[i]))
            return true;
    return false;
}

static bool matches(struct task *task, const struct namespace_rule *rule, const struct dn *subject)
{
    /* IGTF's own rules leave the brackets in "[Run by the Issuer]" unescaped. */
    return matches_any(rule, &subject->keys) || dn_equals(task, subject, rule->subject);
}

/* The slower readings, which a login under a file of plain PERMITs does not pay for. */
static bool matches_respelled(struct task *task, const struct namespace_rule *rule,
                              const struct dn *subject)
{
    struct strings keys = dn_respell(task, &subject->keys, rule->regex);

    if (!rule->permit && subject->local_text != NULL)
        strings_add(task, &keys, dn_key(task, subject->local_text));
    return matches_any(rule, &keys);
}

struct namespace_verdict namespace_judge(struct task *task, const struct namespace_rules *rules,
                                         const struct dn *issuer, bool own_file,
                                         const struct dn *subject)
{
    struct loose_dn loose_issuer = {0};
    struct loose_dn loose_subject = {0};
    struct namespace_verdict verdict = {0};

    for (int respell = 0; respell < 2 && verdict.rule == NULL; respell++) {
        for (size_t i = 0; i < rules->count; i++) {
            const struct namespace_rule *rule = &rules->items[i];

            if (rule->issuer != NULL
                    ? !strings_contain(&issuer->keys, rule->issuer) &&
                          !denial_names(task, rule, rule->issuer, issuer, &loose_issuer)
                    : !own_file)
                continue;
            verdict.covered = true;
            if (rule->permit) {
                if (verdict.rule == NULL &&
                    (respell ? matches_respelled : matches)(task, rule, subject))
                    verdict.rule = rule;
            } else if (matches(task, rule, subject) || matches_respelled(task, rule, subject) ||
                       denial_names(task, rule, rule->subject, subject, &loose_subject)) {
                return (struct namespace_verdict){true, rule};
            }
        }
    }
    return verdict;
}

/* Steps over a set such as [^]a[:digit:]], to its closing bracket. */
static const char *end_of_set(const char *set)
{
    const char *first = set + 1 + (set[1] == '^');
    const char *end = strchrnul(first + (*first == ']'), ']');

    while (*end != '\0' && end[-1] == ':' && strchr(end + 1, ']') != NULL)
        end = strchr(end + 1, ']');
    return *end != '\0' ? end : set;
}

const char *namespace_extended_operator(const struct namespace_rule *rule)
{
    for (const char *next = rule->subject; !rule->permit && *next != '\0'; next++) {
        if (*next == '|')
            return "|";
        if (*next == '?')
            return "?";
        if (*next == '+' && dn_attribute_length(next + 1) == 0)
            return "+";
        if (*next == '{' && (ascii_digit(next[1]) || next[1] == ','))
            return "{";
        if (starts_with(next, "(.") || starts_with(next, "([") || starts_with(next, "(/") ||
            starts_with(next, ")*"))
            return "(";
        if (*next == '[')
            next = end_of_set(next);
        else if (*next == '\\' && next[1] != '\0')
            next++;
    }
    return NULL;
}
