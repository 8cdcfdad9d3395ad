#include "mapper/rules/mapfile.h"

#include <string.h>

#include "mapper/base/text.h"
#include "mapper/credential/dn.h"

#define INNER_QUOTE "the DN has a quote in it; write each as \\\""
#define MISSING_QUOTE "a quote is missing; put the whole pattern in double quotes"

enum shape pattern_shape(const char *pattern)
{
    const char *first = pattern + (*pattern == '/');
    const char mark = first[strcspn(first, "*?[=/")];

    if (mark != '\0' && strchr("*?[", mark) != NULL)
        return strstr(pattern, "/CN=") != NULL     ? SHAPE_DN
               : strstr(pattern, "/Role=") != NULL ? SHAPE_FQAN
                                                   : SHAPE_EITHER;
    return mark == '=' || *pattern != '/' ? SHAPE_DN : SHAPE_FQAN;
}

/*
 * Globus drops a backslash and LCMAPS keeps it. We drop it before punctuation that is no wildcard,
 * and keep LCMAPS's reading as the rule's `verbatim`. dn_key() undoes \xHH.
 */
static bool is_escape(const char *text)
{
    return text[0] == '\\' && text[1] != '\0' && !ascii_alnum(text[1]) &&
           (unsigned char)text[1] < 0x80 && strchr("*?[", text[1]) == NULL;
}

/* The pattern as it stands in the line, if take_pattern() would make another name of it. */
static const char *keep_verbatim(struct task *task, const char *line)
{
    const bool quoted = *line == '"';
    const char *stops = quoted ? "\"\\" : " \t\\";
    const char *start = line + quoted;
    const char *end = start + strcspn(start, stops);
    bool differs = false;

    while (*end == '\\') {
        /* OpenSSL 3's own escapes are common, and mean the same with or without the backslash. */
        differs |= is_escape(end) && end[1] != '/' && end[1] != '+';
        /* But at the end, only the backslash tells a name's own slash from a slip. */
        differs |= end[1] == '/' && end[2] != '\\' && strchr(stops, end[2]) != NULL;
        end += 1 + is_escape(end);
        end += strcspn(end, stops);
    }
    return differs ? task_strndup(task, start, (size_t)(end - start)) : NULL;
}

/* Unquotes in place. Gives NULL if the closing quote is missing. */
static char *take_pattern(char **cursor)
{
    const bool quoted = **cursor == '"';
    const char *stops = quoted ? "\"\\" : " \t\\";
    char *pattern = *cursor + quoted;
    char *from = pattern + strcspn(pattern, stops);
    char *to = from;

    while (*from == '\\') {
        from += is_escape(from);
        const size_t run = 1 + strcspn(from + 1, stops);
        memmove(to, from, run);
        to += run;
        from += run;
    }
    if (quoted && *from != '"')
        return NULL;
    *cursor = from + (*from != '\0');
    *to = '\0';
    return pattern;
}

/* Rewrites the rest of the line as "a,b". `spaced` tells if blanks alone parted two names. */
static bool take_targets(struct sitefile *file, char *rest, bool *spaced)
{
    char *to = rest;

    for (const char *from = rest; *from != '\0' && *from != '#';) {
        const size_t gap = strspn(from, " \t,");

        if (gap > 0) {
            const bool comma = memchr(from, ',', gap) != NULL;

            from += gap;
            if (to > rest && *from != '\0' && *from != '#') {
                *spaced |= !comma;
                *to++ = ',';
            }
            continue;
        }
        from += from[0] == '\\' && from[1] != '\0';
        if (strchr("\"/=:, \t", *from) != NULL || (unsigned char)*from >= 0x80)
            return sitefile_reject(file,
                                   "what follows the pattern is no account or group; put the whole "
                                   "pattern, and it alone, in straight double quotes, and write "
                                   "\\\" for a quote inside it");
        *to++ = *from++;
    }
    *to = '\0';
    return true;
}

static bool has_right_labels(const char *pattern)
{
    for (const char *sign = strchr(pattern, '='); sign != NULL; sign = strchr(sign + 1, '=')) {
        const char *label = sign;

        while (label > pattern && ascii_alnum(label[-1]))
            label--;
        if (label > pattern && label[-1] == '/' && !starts_with(label, "Role=") &&
            !starts_with(label, "Capability="))
            return false;
    }
    return true;
}

static bool could_match_fqan(const char *pattern)
{
    return ascii_word(pattern, "/=_.-*?[]!^:") && has_right_labels(pattern) &&
           !ends_with(pattern, "/") && strstr(pattern, "//") == NULL;
}

static bool check_ban(struct sitefile *file, const struct source *source, const struct rule *rule)
{
    const char *pattern = rule->patterns[0];
    const enum shape shape = pattern_shape(pattern);

    if (shape == SHAPE_FQAN || (shape == SHAPE_EITHER && source->kind == SOURCE_FQAN))
        return could_match_fqan(pattern) ||
               sitefile_reject(file, "no FQAN can match this; write it as /vo/group/Role=role, "
                                     "with no space and no slash at the end");
    if (strchr(pattern, '/') == NULL && strchr(pattern, ',') != NULL &&
        strchr(pattern, '=') != NULL)
        return sitefile_reject(file, "%s", dn_form_fault(pattern));
    return !ends_with(pattern, "/") ||
           (rule->verbatim != NULL && ends_with(rule->verbatim, "\\/")) ||
           sitefile_reject(file, "a slash ends this DN; remove it, or add * to ban all below it");
}

/*
 * A pattern that can match no one is an error if it looks like a slip, and always in a ban file.
 * Real mapfiles also hold other services' names, such as Kerberos principals, and those pass.
 */
static bool check_pattern(struct sitefile *file, const struct source *source,
                          const struct rule *rule)
{
    const char *pattern = rule->patterns[0];
    const char *fault =
        strchr("*?[", *pattern) == NULL || *pattern == '\0' ? dn_form_fault(pattern) : NULL;
    const char *slash = strchr(pattern, '/');
    const char *sign = strchr(pattern, '=');

    if (fault != NULL && (source->ban || !ascii_alnum(*pattern) ||
                          (sign != NULL && (slash == NULL || sign < slash))))
        return sitefile_reject(file, "%s", fault);
    return !source->ban || check_ban(file, source, rule);
}

/* For a pattern that does not start with a quote. */
static bool has_stray_quote(const char *pattern)
{
    return strchr(pattern, '"') != NULL || ends_with(pattern, "\u201d");
}

/* What follows a ban is a remark, unless it could be more of the name or a second one. */
static bool check_remark(struct sitefile *file, const char *pattern, bool quoted, const char *rest)
{
    const bool more = *rest != '\0' && *rest != '#';

    if (!quoted && (has_stray_quote(pattern) || (more && pattern_shape(pattern) != SHAPE_FQAN)))
        return sitefile_reject(file, MISSING_QUOTE);
    for (const char *next = rest; *next != '\0' && *next != '#'; next++)
        if (*next == '"' || *next == '=' ||
            (*next == '/' && (next == rest || !ascii_alnum(next[-1]))))
            return sitefile_reject(file, "more follows the pattern; put one ban on a line, write "
                                         "\\\" for a quote in a name, and start a remark with #");
    return true;
}

/* A DN may hold the quote, or the space and #, at which its pattern seems to end. */
static const char *keep_uncut(struct task *task, const char *line)
{
    const char *mark = strchr(line, '#');

    if (mark == NULL ||
        (*line == '"' ? strchr(mark, '"') == NULL : pattern_shape(line) == SHAPE_FQAN))
        return NULL;
    return task_strndup(task, line, strlen(line));
}

static bool take_patterns(struct sitefile *file, char **cursor, struct rule *rule)
{
    do {
        const char *pattern = take_pattern(cursor);

        if (pattern == NULL)
            return sitefile_reject(file, "the quote is not closed; end the pattern with a straight "
                                         "double quote");
        if (!sitefile_require_utf8(file, pattern))
            return false;
        rule->patterns[rule->pattern_count++] = pattern;
        *cursor += strspn(*cursor, " \t");
    } while (**cursor == '"' && rule->pattern_count < SAML_PATTERNS);
    return true;
}

/* Whether text follows the last quote, as an account would. A quoted remark ends at its quote. */
static bool ends_as_a_rule(const char *line)
{
    const char *last = strrchr(line, '"');

    return last != NULL && last[1] != '\0' && strchr(last, '#') == NULL;
}

static bool parse_line(struct sitefile *file, const struct source *source, char *line,
                       struct rule *rule)
{
    const bool quoted = *line == '"';
    bool spaced = false;

    *rule = (struct rule){.line = file->line};
    if (strchr(line, '\\') != NULL)
        rule->verbatim = keep_verbatim(file->task, line);
    if (source->ban)
        rule->uncut = keep_uncut(file->task, line);
    if (!take_patterns(file, &line, rule))
        return false;
    if (!quoted && *rule->patterns[0] == '/' && has_stray_quote(rule->patterns[0]))
        return sitefile_reject(file, MISSING_QUOTE);
    if (rule->pattern_count == 1 && !check_pattern(file, source, rule))
        return false;
    if (rule->pattern_count > 1 && (source->ban || rule->pattern_count < SAML_PATTERNS))
        return sitefile_reject(file, "%zu quoted patterns; a line has one, or three for saml",
                               rule->pattern_count);
    rule->targets = "";
    rule->exact = source->ban && starts_with(line, EXACT_BAN) &&
                  strchr(" \t", line[strlen(EXACT_BAN)]) != NULL;
    if (source->ban)
        return check_remark(file, rule->patterns[0], quoted, line);
    /* Neither a saml line nor a remark, but a DN with quotes of its own. */
    if (*rule->patterns[0] == '/' &&
        (rule->pattern_count > 1 || (*line == '#' && ends_as_a_rule(line))))
        return sitefile_reject(file, INNER_QUOTE);
    if (!take_targets(file, line, &spaced))
        return false;
    rule->targets = line;
    if (!quoted && (has_stray_quote(rule->patterns[0]) ||
                    (spaced && pattern_shape(rule->patterns[0]) != SHAPE_FQAN)))
        return sitefile_reject(file, MISSING_QUOTE);
    return true;
}

/* Turns the failure of the current line into a rule that has a `fault`. */
static bool keep_as_odd(struct sitefile *file, struct rule *rule)
{
    struct task *task = file->task;

    *rule = (struct rule){.line = file->line, .pattern_count = 1, .targets = ""};
    rule->fault = task_printf(task, "%s", task->detail);
    if (task->starved)
        return false;
    task_forgive(task);
    file->failed = false;

    /* Parsing has changed the line, so it is read again. */
    sitefile_seek(file, file->line_offset, file->line);
    const char *start = sitefile_line(file);
    if (start == NULL)
        return !file->failed && sitefile_reject(file, "the line is gone; try again");
    while (*start != '\0' && !ascii_alnum(*start) && strchr("/*?[", *start) == NULL)
        start++;
    rule->patterns[0] = start;
    return true;
}

bool mapfile_next(struct sitefile *file, const struct source *source, struct rule *rule)
{
    /* A ban must not miss, and nothing tells whom a broken saml line is about. */
    const bool strict = source->ban || source->kind == SOURCE_SAML;
    char *line = NULL;

    file->marks_controls = !strict;
    while ((line = sitefile_line(file)) != NULL) {
        line += strspn(line, " \t");
        if (*line == '\0' || *line == '#')
            continue;
        if (!sitefile_require_no_control(file) || !parse_line(file, source, line, rule))
            return !strict && keep_as_odd(file, rule);
        if (source->ban || *rule->targets != '\0')
            return true;
    }
    return false;
}

struct rule rule_keep(struct task *task, const struct rule *rule)
{
    struct rule copy = *rule;

    for (size_t i = 0; i < rule->pattern_count; i++)
        copy.patterns[i] = task_strndup(task, rule->patterns[i], strlen(rule->patterns[i]));
    copy.targets = task_strndup(task, rule->targets, strlen(rule->targets));
    return copy;
}

bool rule_is_for(const struct rule *rule, enum source_kind kind)
{
    if (kind == SOURCE_SAML || rule->pattern_count == SAML_PATTERNS)
        return kind == SOURCE_SAML && rule->pattern_count == SAML_PATTERNS;
    return pattern_shape(rule->patterns[0]) != (kind == SOURCE_DN ? SHAPE_FQAN : SHAPE_DN);
}

struct strings rule_targets(struct task *task, const struct rule *rule, enum source_lines lines)
{
    struct strings targets = {0};

    for (const char *next = rule->targets; *next != '\0';) {
        const size_t length = strcspn(next, ",");

        if (lines == LINES_ALL || (lines == LINES_POOL) == (*next == '.'))
            strings_add(task, &targets, task_strndup(task, next, length));
        next += length + (next[length] == ',');
    }
    return targets;
}
