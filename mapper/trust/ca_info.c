#include "mapper/trust/ca_info.h"

#include <string.h>

#include "mapper/base/statement.h"
#include "mapper/credential/dn.h"

enum {
    MAX_INCLUDES = 64
};

static bool parse_entry(struct statement *statement, struct ca_info *info)
{
    struct task *task = statement->file->task;

    if (starts_with(statement->next, "file:")) {
        statement->next += strlen("file:");
        strings_add(task, &info->includes, statement_until(statement, ","));
        return true;
    }
    const char *subject = statement_quoted(statement, "a CA's name");
    if (subject == NULL || *subject == '\0')
        return subject != NULL;
    if (dn_form_fault(subject) != NULL)
        return statement_reject(statement, "\"%s\": %s", subject, dn_form_fault(subject));
    strings_add(task, &info->subjects, subject);
    /* Files written for LCMAPS spell some bytes as %2F. */
    if (strchr(subject, '%') != NULL)
        strings_add(task, &info->subjects, percent_decoded(task, subject, strlen(subject)));
    return true;
}

static bool parse_subjects(struct statement *statement, struct ca_info *info)
{
    while (!statement_ended(statement)) {
        if (statement_mark(statement, ','))
            continue;
        if (!parse_entry(statement, info))
            return false;
        if (!statement_ended(statement) && !statement_mark(statement, ','))
            return statement_expected(statement, "a comma after the closing quote");
    }
    return true;
}

bool ca_info_parse(struct sitefile *file, struct ca_info *info)
{
    struct statement statement = {.file = file};
    bool has_alias = false;
    bool has_subjects = false;
    bool list_is_open = false; /* a blank line came after the list's backslash */

    while (statement_read(&statement)) {
        const bool resumes = list_is_open && *statement.next == '"';
        const char *key = resumes ? "subjectdn" : statement_until(&statement, " \t=:");

        (void)(statement_mark(&statement, '=') || statement_mark(&statement, ':'));
        list_is_open = ascii_same_nocase(key, "subjectdn") && ends_with(statement.text.bytes, "\n");
        if (ascii_same_nocase(key, "alias"))
            has_alias = !statement_ended(&statement);
        if (ascii_same_nocase(key, "subjectdn")) {
            if (!parse_subjects(&statement, info))
                return false;
            has_subjects = true;
        }
    }
    if (file->failed || file->task->starved)
        return false;
    if (!has_alias || !has_subjects)
        return deny(file->task, REASON_SITE_ERROR, "%s has no %s; add the line %s", file->path,
                    has_alias ? "list of CAs" : "alias",
                    has_alias ? "subjectdn = \"DN\", \"DN\"" : "alias = NAME");
    return true;
}

static bool load_one(struct task *task, const char *ca_dir, const char *name,
                     enum presence presence, struct ca_info *info)
{
    const char *path = *name == '/' ? name : task_printf(task, "%s/%s", ca_dir, name);
    struct sitefile *file = sitefile_open(task, path, presence);

    if (file == NULL)
        return false;
    if (file->missing) {
        task_warn(task,
                  "%s is included by a .info file, but is missing; install it or remove the entry",
                  path);
        return true;
    }
    const bool parsed = ca_info_parse(file, info);
    sitefile_close(file);
    return parsed;
}

bool ca_info_load(struct task *task, const char *ca_dir, const char *name, struct ca_info *info)
{
    info->includes = (struct strings){0};
    if (!load_one(task, ca_dir, name, MUST_EXIST, info))
        return false;
    /* The list grows as it is walked. A missing file only makes the profile narrower. */
    for (size_t i = 0; i < info->includes.count; i++) {
        if (i == MAX_INCLUDES)
            return deny(
                task, REASON_SITE_ERROR,
                "%s/%s leads to files that include each other, or to more than %d; remove a "
                "file: entry",
                ca_dir, name, MAX_INCLUDES);
        if (!load_one(task, ca_dir, info->includes.items[i], MAY_BE_MISSING, info))
            return false;
    }
    return true;
}
