#include "mapper/audit.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <syslog.h>

#include "mapper/decision.h"

enum {
    /* With the header that syslog and PAM put in front, a line must fit in 2,048 bytes. */
    LONGEST_LINE = 1800,
    /* PAM's part of that header holds the service's name, which is a file's name. */
    LONGEST_SERVICE = NAME_MAX
};

static bool is_plain(const char *value)
{
    return ascii_word(value, "._-") && *value != '\0';
}

void audit_field(struct text *line, const char *key, const char *value)
{
    if (value == NULL)
        return;
    if (strnlen(value, LONGEST_LINE + 1) > LONGEST_LINE)
        value = task_printf(line->task, "%.*s...", LONGEST_LINE, value);
    text_add(line, line->length > 0 ? " " : "");
    text_add(line, key);
    text_add_char(line, '=');
    if (is_plain(value))
        text_add(line, value);
    else
        text_add_quoted(line, value);
}

static void emit(const struct audit_origin *origin, int priority, const char *line)
{
    if (origin->write != NULL)
        origin->write(origin->context, priority, line);
    else
        syslog(LOG_AUTHPRIV | priority, "%s", line);
}

/* The length of the byte or the escape that starts here. */
static size_t unit_length(const char *value)
{
    return *value != '\\' ? 1 : value[1] == 'x' ? 4 : 2;
}

/* Adds a value as audit_field() wrote it, cut to `most` bytes. Returns where it ends. */
static const char *add_cut_value(struct text *cut, const char *value, size_t most)
{
    const bool quoted = *value == '"';
    const char *mark = quoted ? "...\"" : "...";
    const char *end = value + quoted, *kept = end;

    for (; *end != '\0' && *end != (quoted ? '"' : ' '); end += unit_length(end))
        if ((size_t)(end - value) + strlen(mark) <= most)
            kept = end;
    end += quoted;
    if ((size_t)(end - value) <= most) {
        text_add_bytes(cut, value, (size_t)(end - value));
    } else {
        text_add_bytes(cut, value, (size_t)(kept - value));
        text_add(cut, mark);
    }
    return end;
}

/* Cuts the longest values first, so that a stranger's name cannot push another field out. */
static const char *fitted(const struct text *line, size_t room)
{
    struct text cut = {.task = line->task};
    const struct text *best = line;

    for (size_t most = room; best->length > room && most > 16; most -= most / 16) {
        best = &cut;
        cut.length = 0;
        for (const char *next = line->bytes; *next != '\0';) {
            const size_t key = strcspn(next, "=") + 1;

            text_add_bytes(&cut, next, key);
            next = add_cut_value(&cut, next + key, most);
        }
    }
    return text_string(best);
}

static void add_origin(struct text *line, const struct audit_origin *origin)
{
    audit_field(line, "service", origin->service);
    audit_field(line, "rhost", origin->rhost);
}

/* A line that lost bytes may have lost a quote, so it is never written. */
static void write_line(const struct audit_origin *origin, int priority, const struct text *line)
{
    const size_t service = origin->service != NULL ? strnlen(origin->service, LONGEST_SERVICE) : 0;
    const char *text = line->task->starved ? "" : fitted(line, LONGEST_LINE - service);

    if (!line->task->starved)
        emit(origin, priority, text);
}

void audit_write(const struct audit_origin *origin, int priority, struct text *line)
{
    add_origin(line, origin);
    write_line(origin, priority, line);
}

void audit_warnings(const struct audit_origin *origin, const struct task *task)
{
    for (size_t i = 0; i < task->warnings.count; i++) {
        struct task scratch = {0};
        struct text line = {.task = &scratch};

        audit_field(&line, "warning", task->warnings.items[i]);
        audit_write(origin, LOG_WARNING, &line);
        task_free(&scratch);
    }
}

static void add_denial(struct text *line, const struct task *task)
{
    audit_field(line, "decision", "deny");
    audit_field(line, "reason", reason_code(task->reason));
    audit_field(line, "detail", task->detail);
}

/* Ends a denial's line. If memory ran out, the bare verdict is still logged. */
static void write_denial(const struct audit_origin *origin, const struct task *task,
                         const char *user, struct text *line)
{
    const int priority = task->reason == REASON_SITE_ERROR ? LOG_ERR : LOG_NOTICE;
    char bare[64];

    audit_field(line, "user", user != NULL && *user != '\0' ? user : NULL);
    audit_write(origin, priority, line);
    if (line->task->starved &&
        snprintf(bare, sizeof bare, "decision=deny reason=%s", reason_code(task->reason)) > 0)
        emit(origin, priority, bare);
}

void audit_denial(const struct audit_origin *origin, const struct task *task, const char *user)
{
    struct task scratch = {0};
    struct text line = {.task = &scratch};

    add_denial(&line, task);
    write_denial(origin, task, user, &line);
    task_free(&scratch);
}

static void add_credential(struct text *line, const struct decision *decision)
{
    const struct auth_context *context = decision->auth_context;

    audit_field(line, "dn", decision->identity.dn.text);
    audit_field(line, "issuer", decision->issuer);
    audit_field(line, "serial", decision->serial);
    if (decision->fqan != NULL) {
        audit_field(line, "vo", decision->fqan->vo);
        audit_field(line, "fqan", decision->fqan->text);
    }
    audit_field(line, "rule", decision_rule(line->task, decision));
    if (context != NULL) {
        audit_field(line, "identity_provider", context->identity_provider);
        audit_field(line, "class_ref", context->class_ref);
    }
}

static void write_permit(const struct audit_origin *origin, const struct decision *decision,
                         struct text *line)
{
    const struct strings groups = group_names(line->task, &decision->account);
    char bare[64];

    audit_field(line, "decision", "permit");
    audit_field(line, "account", decision->account.name);
    audit_field(line, "uid", task_printf(line->task, "%u", decision->account.uid));
    if (decision->match.pool != NULL)
        audit_field(line, "lease", decision->new_lease ? "new" : "existing");
    add_credential(line, decision);
    add_origin(line, origin);
    if (decision->grant == GRANT_NOTHING)
        audit_field(line, "front", "yes");
    else if (decision->grant == GRANT_ACCOUNT_AND_GROUPS)
        audit_field(line, "groups", strings_join(line->task, &groups, ","));
    write_line(origin, LOG_INFO, line);
    if (line->task->starved &&
        snprintf(bare, sizeof bare, "decision=permit uid=%u", decision->account.uid) > 0)
        emit(origin, LOG_INFO, bare);
}

void audit_decision(const struct audit_origin *origin, const struct decision *decision,
                    const char *user)
{
    struct task scratch = {0};
    struct text line = {.task = &scratch};

    if (decision->permit) {
        write_permit(origin, decision, &line);
    } else {
        add_denial(&line, &decision->task);
        add_credential(&line, decision);
        write_denial(origin, &decision->task, user, &line);
    }
    task_free(&scratch);
}
