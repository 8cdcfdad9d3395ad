/* The grammar of IGTF's .namespaces files. */
#include <string.h>

#include "mapper/credential/dn_attribute.h"
#include "mapper/trust/namespaces/rules.h"

static bool check_version(struct sitefile *file, const char *remark)
{
    static const char label[] = "NAMESPACES-VERSION:";

    if (!ascii_starts_nocase(remark, label))
        return true;
    const char *version = skip_blanks(remark + strlen(label));
    if (starts_with(version, "1.0") && strchr(" \t#", version[3]) != NULL)
        return true;
    return sitefile_reject(file, "format version %.20s is unknown; only 1.0 can be read", version);
}

/* The byte that \xHH spells, even with its backslash doubled; else -1. `end` gets what follows. */
static int escaped_byte(const char *text, const char **end)
{
    text += starts_with(text, "\\\\");
    if (!starts_with(text, "\\x") || hex_pair(text + 2) <= 0)
        return -1;
    *end = text + 4;
    return hex_pair(text + 2);
}

/* Takes characters beyond ASCII, raw or escaped, and adds their key. */
static const char *add_wide(struct text *regex, const char *next)
{
    struct text run = {.task = regex->task};

    for (;;) {
        const char *end = next + 1;
        const int byte = *next == '\\' ? escaped_byte(next, &end) : (unsigned char)*next;

        if (byte < 0x80)
            break;
        text_add_char(&run, (char)byte);
        next = end;
    }
    text_add(regex, dn_key(regex->task, text_string(&run)));
    return next;
}

/* Takes a slash or a plus and the attribute's name after it, if any, and adds their key. */
static const char *add_attribute(struct text *regex, const char *next)
{
    const size_t name = dn_attribute_length(next + 1);
    const size_t length = name > 0 ? name + 2 : 1;

    text_add(regex, dn_key(regex->task, task_strndup(regex->task, next, length)));
    return next + length;
}

/* Respells the names in a pattern as the keys of DNs have them, and leaves its operators alone. */
static const char *regex_for_keys(struct task *task, const char *pattern)
{
    struct text regex = {.task = task};

    /* The specification's own examples end in a space that no name has. */
    for (const char *next = pattern; *skip_blanks(next) != '\0';) {
        const char *end = NULL;
        const int byte = escaped_byte(next, &end);

        if (byte >= 0x80 || (unsigned char)*next >= 0x80) {
            next = add_wide(&regex, next);
        } else if (byte > 0) {
            text_add(&regex, strchr(".*[\\^$", byte) != NULL ? "\\" : "");
            text_add_char(&regex, (char)byte);
            next = end;
        } else if (starts_with(next, "\\\\/") || starts_with(next, "\\\\+")) {
            next += 2;
        } else if (starts_with(next, "\\/")) {
            next++;
        } else if (*next == '/' || *next == '+') {
            next = add_attribute(&regex, next);
        } else {
            const size_t length = *next == '\\' && next[1] != '\0' && (unsigned char)next[1] < 0x80
                                      ? 2
                                  : ascii_blank(*next) ? strspn(next, " \t")
                                                       : 1;

            text_add_bytes(&regex, next, length);
            next += length;
        }
    }
    return text_string(&regex);
}

/* TO Issuer {"NAME" | SELF} {PERMIT | DENY} Subject "REGEX" */
static bool parse_statement(struct statement *statement, struct namespace_rules *rules)
{
    struct namespace_rule rule = {0};

    if (!statement_keyword(statement, "TO") || !statement_keyword(statement, "Issuer"))
        return statement_expected(statement, "TO Issuer");
    if (!statement_keyword(statement, "SELF")) {
        const char *issuer = statement_quoted(statement, "the issuer");

        rule.issuer = issuer != NULL ? namespace_issuer(statement, issuer) : NULL;
        if (rule.issuer == NULL)
            return false;
    }
    rule.permit = statement_keyword(statement, "PERMIT");
    if (!rule.permit && !statement_keyword(statement, "DENY"))
        return statement_expected(statement,
                                  "PERMIT or DENY after the issuer's closing quote or SELF");
    if (!statement_keyword(statement, "Subject"))
        return statement_expected(statement, "Subject and a space");
    rule.subject = statement_quoted(statement, "the subject");
    if (rule.subject == NULL)
        return false;
    if (!statement_ended(statement))
        return statement_expected(statement, "the end of the line after the subject");
    rule.regex = regex_for_keys(statement->file->task, rule.subject);
    return namespace_rules_add(statement, rules, rule);
}

bool namespaces_parse(struct sitefile *file, struct namespace_rules *rules)
{
    struct statement statement = {
        .file = file, .spans_empty_lines = true, .comment = check_version};

    while (statement_read(&statement))
        if (!statement_ended(&statement) && !parse_statement(&statement, rules))
            return false;
    return !file->failed;
}
