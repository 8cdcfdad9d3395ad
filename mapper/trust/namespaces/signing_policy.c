/*
 * The grammar of Globus's .signing_policy files: any number of
 *
 *     access_id_CA   X509    '/DC=org/CN=CA'
 *     pos_rights     globus  CA:sign
 *     cond_subjects  globus  '"PATTERN" "PATTERN"'
 */
#include <string.h>

#include "mapper/trust/namespaces/rules.h"

/* Only `*` and `?` are special in a pattern. */
static const char *regex_for_keys(struct task *task, const char *pattern)
{
    struct text regex = {.task = task};

    for (const char *next = dn_key(task, pattern); *next != '\0'; next++) {
        if (*next == '*' || *next == '?')
            text_add_char(&regex, '.');
        else if (strchr(".[\\^$", *next) != NULL)
            text_add_char(&regex, '\\');
        if (*next != '?')
            text_add_char(&regex, *next);
    }
    return text_string(&regex);
}

/* Removes the single quotes, if any, around the rest of the statement. */
static bool unwrap(struct statement *statement)
{
    if (!statement_mark(statement, '\''))
        return true;
    char *closing = strrchr(statement->text.bytes, '\'');
    if (closing < statement->next || closing[-1] == '\\' ||
        closing[1 + strspn(closing + 1, " \t\n")] != '\0')
        return statement_reject(statement, "the line has no closing single quote; end it with one");
    *closing = '\0';
    return true;
}

/* A name in double quotes, or else all that is left. */
static const char *take_name(struct statement *statement, const char *what)
{
    if (statement_ended(statement) || *statement->next == '"')
        return statement_quoted(statement, what);
    const char *name = statement_until(statement, "");
    if (strchr(name, '"') != NULL || ends_with(name, "'") || ends_with(name, "\u201d")) {
        sitefile_fail(statement_place(statement), "%s has no opening quote; add a straight one",
                      what);
        return NULL;
    }
    return sitefile_require_utf8(statement->file, name) ? name : NULL;
}

/* The two lines that open a CA's entry. Gives the key of the CA's name. */
static bool parse_heading(struct statement *statement, const char **issuer)
{
    if (!statement_keyword(statement, "X509"))
        return statement_expected(statement, "X509");
    const char *name = unwrap(statement) ? take_name(statement, "the CA's name") : NULL;
    *issuer = name != NULL ? namespace_issuer(statement, name) : NULL;
    if (*issuer == NULL)
        return false;
    if (!statement_ended(statement))
        return statement_expected(statement, "the end of the line after the CA's name");

    if (!statement_read(statement) && statement->file->failed)
        return false;
    if (statement->text.length == 0)
        return sitefile_reject(statement->file, "the file ends before the CA's pos_rights line");
    if (!statement_keyword(statement, "pos_rights") || !statement_keyword(statement, "globus") ||
        !statement_keyword(statement, "CA:sign") || !statement_ended(statement))
        return statement_expected(statement, "the line pos_rights globus CA:sign");
    return true;
}

static bool parse_subjects(struct statement *statement, struct namespace_rules *rules,
                           struct namespace_rule rule)
{
    if (!statement_keyword(statement, "globus"))
        return statement_expected(statement, "globus");
    if (!unwrap(statement))
        return false;
    do {
        rule.subject = take_name(statement, "the subject");
        if (rule.subject == NULL)
            return false;
        if (strchr(" \t\n", *statement->next) == NULL)
            return statement_expected(statement, "a space after the subject's closing quote");
        rule.regex = regex_for_keys(statement->file->task, rule.subject);
        if (!namespace_rules_add(statement, rules, rule))
            return false;
    } while (!statement_ended(statement));
    return true;
}

bool signing_policy_parse(struct sitefile *file, struct namespace_rules *rules)
{
    struct statement statement = {.file = file};
    struct namespace_rule rule = {0};
    bool needs_subjects = false;

    while (statement_read(&statement)) {
        if (!needs_subjects && statement_keyword(&statement, "access_id_CA")) {
            if (!parse_heading(&statement, &rule.issuer))
                return false;
            needs_subjects = true;
            continue;
        }
        if (rule.issuer == NULL)
            return statement_expected(&statement, "access_id_CA");
        rule.permit = statement_keyword(&statement, "cond_subjects");
        if (!rule.permit && !statement_keyword(&statement, "cond_banned_subjects"))
            return statement_expected(&statement, "cond_subjects");
        if (!parse_subjects(&statement, rules, rule))
            return false;
        needs_subjects = false;
    }
    if (needs_subjects && !file->failed)
        return sitefile_reject(file, "the file ends before the CA's cond_subjects line");
    return !file->failed;
}
