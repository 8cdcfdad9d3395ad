#include "mapper/cli/session/ban_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <syslog.h>
#include <unistd.h>

#include "mapper/base/replace.h"
#include "mapper/lease/backoff.h"

/* Spells a DN so that no part of it is a wildcard, even to a version that ignores EXACT_BAN. */
static const char *spell(struct task *task, const char *dn, bool quoted)
{
    struct text text = {.task = task};

    for (const char *next = dn; *next != '\0'; next++) {
        const int coded = next[0] == '\\' && next[1] == 'x' ? hex_pair(next + 2) : -1;
        const char byte = (char)(coded > 0 && strchr("*?[", coded) != NULL ? coded : *next);

        if (strchr("*?[", byte) != NULL) {
            text_add(&text, task_printf(task, "[%c]", byte));
            next += byte != *next ? 3 : 0;
            continue;
        }
        /* The reader drops a backslash before punctuation. OpenSSL's \/ and \+ need none. */
        const bool lost = byte == '\\' && !ascii_alnum(next[1]) &&
                          (next[-1] == '\\' || (next[1] != '/' && next[1] != '+'));
        text_add(&text, quoted && (byte == '"' || lost) ? "\\" : "");
        text_add_char(&text, byte);
    }
    return text_string(&text);
}

static bool take_name(struct task *task, const char *name, struct ban *ban)
{
    struct identity *witness = &ban->witness;

    if (!ban->is_dn) {
        if (!fqans_add(task, &witness->fqans, name))
            return deny(
                task, REASON_MALFORMED,
                "\"%s\" is not an FQAN, such as /atlas/Role=production; a pattern goes into "
                "the ban file by hand",
                name);
        ban->name = witness->fqans.items[0].text;
        return dn_from_text(task, "/CN=any user", &witness->dn);
    }
    if (!dn_from_text(task, name, &witness->dn))
        return false;
    ban->name = witness->dn.text;
    return pattern_shape(ban->name) == SHAPE_DN ||
           deny(task, REASON_MALFORMED,
                "\"%s\" is not a DN, such as /DC=org/DC=example/CN=Name; for an FQAN, use --fqan",
                name);
}

bool ban_prepare(struct task *task, const struct config *config, bool is_dn, const char *name,
                 struct ban *ban)
{
    const struct sources *files = &config->rules.ban;

    *ban = (struct ban){.is_dn = is_dn};
    if (!take_name(task, name, ban))
        return false;
    ban->line.rule = (struct rule){.exact = is_dn,
                                   .patterns = {is_dn ? spell(task, ban->name, false) : ban->name},
                                   .pattern_count = 1,
                                   .targets = ""};
    for (size_t i = 0; i < files->count && ban->line.source == NULL; i++)
        if (files->items[i].kind == (is_dn ? SOURCE_DN : SOURCE_FQAN))
            ban->line.source = &files->items[i];
    return ban->line.source != NULL ||
           deny(task, REASON_SITE_ERROR,
                "%s has no ban file for this; add \"%s:FILE\" to ban there", config->path,
                is_dn ? "dn" : "fqan");
}

bool ban_is_line(struct task *task, const struct ban *ban, const struct ban_line *line)
{
    const char *pattern = line->rule.patterns[0];

    if (strcmp(line->source->path, ban->line.source->path) != 0)
        return false;
    if (!ban->is_dn)
        return strings_contain(&ban->witness.fqans.items[0].spellings, pattern);
    if (line->rule.exact)
        return rules_banned_name(task, line->source, &line->rule, &ban->witness) != NULL;
    return strpbrk(pattern, "*?") == NULL && dn_equals(task, &ban->witness.dn, pattern);
}

struct lock {
    const char *path;
    int fd;
};

static void unlock(struct lock *lock)
{
    (void)unlink(lock->path);
    (void)close(lock->fd);
}

/*
 * Two bans at once, also on two nodes, must not lose a line. The lock is a file of its own, since
 * every user who can read the ban file could hold a lock on that.
 */
static bool lock_file(struct task *task, const char *file, struct lock *lock)
{
    const char *real = task_own(task, realpath(file, NULL), free);
    const char *path = real != NULL ? real : file;
    const char *name = strrchr(path, '/') + 1;
    struct backoff backoff = {0};
    struct stat held, named;

    lock->path = task_printf(task, "%.*s.%s.lock", (int)(name - path), path, name);
    do {
        lock->fd = open(lock->path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
        if (lock->fd < 0)
            return deny(task, REASON_SITE_ERROR, "cannot write beside %s: %s%s", file,
                        task_strerror(task, errno), geteuid() != 0 ? "; run this as root" : "");
        if (flock(lock->fd, LOCK_EX | LOCK_NB) == 0 && fstat(lock->fd, &held) == 0 &&
            stat(lock->path, &named) == 0 && held.st_ino == named.st_ino)
            return true;
        (void)close(lock->fd);
    } while (backoff_wait(&backoff));
    return deny(task, REASON_SITE_ERROR, "another ban or unban holds %s; try again", lock->path);
}

/* The remark keeps no double quote, which the reader would take for more of the DN. */
static const char *new_line(struct task *task, const struct ban *ban)
{
    const char *reason = ban->reason;
    struct text line = {.task = task};

    text_add(&line, task_printf(task, "\"%s\"%s # banned %s by uid %u%s",
                                ban->is_dn ? spell(task, ban->name, true) : ban->name,
                                ban->is_dn ? " " EXACT_BAN : "", clock_format(task, time(NULL)),
                                getuid(), reason != NULL ? ": " : ""));
    for (const char *next = text_printable(task, reason != NULL ? reason : ""); *next; next++)
        text_add_char(&line, (char)(*next == '"' ? '\'' : *next));
    text_add_char(&line, '\n');
    return text_string(&line);
}

/* Reads the file as a login would, and tells the number of the ban's first line, or 0. */
static size_t find_line(struct task *task, const struct ban *ban, const char *path)
{
    struct source source = *ban->line.source;
    struct ban_lines lines = {0};
    struct task scratch = {0}; /* the caller tells of the file's faults, under its real name */
    size_t found = 0;

    source.path = path;
    (void)ban_lines_read(&scratch, &(struct sources){&source, 1}, &lines);
    for (size_t i = 0; i < lines.count && found == 0; i++) {
        const struct ban_line line = {ban->line.source, lines.items[i].rule};

        if (ban_is_line(&scratch, ban, &line) &&
            rules_banned_name(&scratch, line.source, &line.rule, &ban->witness) != NULL)
            found = line.rule.line;
    }
    if (scratch.starved)
        task_starve(task);
    task_free(&scratch);
    return found;
}

static const char *read_text(struct task *task, const char *path)
{
    struct sitefile *file = sitefile_open(task, path, MAY_BE_MISSING);
    const char *text = file != NULL ? sitefile_bytes(file) : NULL;

    if (text == NULL || strlen(text) == (size_t)file->status.st_size)
        return text;
    task_deny(task, REASON_SITE_ERROR, "%s is UTF-16 or damaged; save it as UTF-8", path);
    return NULL;
}

static bool append(struct task *task, struct ban *ban, bool dry_run, bool *changed)
{
    const char *path = ban->line.source->path;
    const char *old = read_text(task, path);

    if (old == NULL)
        return false;
    ban->line.rule.line = find_line(task, ban, path);
    *changed = ban->line.rule.line == 0;
    if (!*changed || dry_run)
        return !task->starved;

    const char *text = task_printf(
        task, "%s%s%s", old, *old == '\0' || ends_with(old, "\n") ? "" : "\n", new_line(task, ban));
    struct replacement *next = task->starved ? NULL : replacement_write(task, path, text, 0644);
    if (next == NULL)
        return false;
    ban->line.rule.line = find_line(task, ban, next->temporary);
    if (ban->line.rule.line == 0)
        return deny(task, REASON_MALFORMED,
                    "a line for \"%s\" would not hit, so %s is unchanged; check the name, and run "
                    "voms-map lint",
                    ban->name, path);
    return replacement_commit(task, next);
}

static bool cut(struct task *task, struct ban *ban, bool dry_run, bool *changed)
{
    const char *path = ban->line.source->path;
    const char *next = read_text(task, path);
    struct source source = *ban->line.source;
    struct ban_lines lines = {0};
    struct text kept = {.task = task};
    size_t number = 1;

    *changed = false;
    if (next == NULL)
        return false;
    (void)ban_lines_read(task, &(struct sources){&source, 1}, &lines);
    for (size_t i = 0; *next != '\0'; number++) {
        const size_t length = strcspn(next, "\n") + (strchr(next, '\n') != NULL);
        const bool is_rule = i < lines.count && lines.items[i].rule.line == number;

        if (is_rule && ban_is_line(task, ban, &lines.items[i])) {
            ban->line.rule.line = number;
            *changed = true;
        } else {
            text_add_bytes(&kept, next, length);
        }
        i += is_rule;
        next += length;
    }
    return !task->starved &&
           (!*changed || dry_run || replace_file(task, path, text_string(&kept), 0644));
}

/* It looks before it locks, so that repeating a ban needs no right to write. */
static bool edit_file(struct task *task, struct ban *ban, bool dry_run, bool *changed,
                      bool (*edit)(struct task *task, struct ban *ban, bool dry_run, bool *changed))
{
    struct lock lock;

    if (!edit(task, ban, true, changed))
        return false;
    if (dry_run || !*changed)
        return true;
    if (!lock_file(task, ban->line.source->path, &lock))
        return false;
    const bool edited = edit(task, ban, false, changed);
    unlock(&lock);
    return edited;
}

bool ban_add(struct task *task, struct ban *ban, bool dry_run, bool *changed)
{
    return edit_file(task, ban, dry_run, changed, append);
}

bool ban_remove(struct task *task, struct ban *ban, bool dry_run, bool *changed)
{
    return edit_file(task, ban, dry_run, changed, cut);
}

void ban_audit(const struct invocation *call, const struct ban *ban, const char *account)
{
    struct text line = {.task = call->task};

    audit_field(&line, "event", call->verb->name);
    audit_field(&line, "account", account);
    audit_field(&line, ban->is_dn ? "dn" : "fqan", ban->name);
    audit_field(&line, "rule", ban_line_place(call->task, &ban->line));
    audit_field(&line, "reason", ban->reason);
    audit_field(&line, "keep_sessions", call->options[OPTION_KEEP_SESSIONS] != NULL ? "yes" : NULL);
    audit_field(&line, "by_uid", task_printf(call->task, "%u", getuid()));
    audit_write(&(struct audit_origin){.service = "voms-map"}, LOG_NOTICE, &line);
}
