#include "mapper/cli/setup/change.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "mapper/base/replace.h"
#include "mapper/cli/lint/program.h"
#include "mapper/lease/mount.h"

void setup_say(const struct setup *setup, const char *format, ...)
{
    char line[DETAIL_SIZE] = "";
    va_list arguments;

    va_start(arguments, format);
    (void)vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    for (char *tab = line; (tab = strchr(tab, '\t')) != NULL;)
        *tab = ' ';
    (void)puts(text_printable(setup->task, line));
    /* So that it stays in order with errors, and with the output of the programs that we run. */
    (void)fflush(stdout);
}

static bool make_folders_above(struct task *task, const char *path)
{
    for (const char *slash = strchr(path + 1, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
        const char *folder = task_strndup(task, path, (size_t)(slash - path));

        if (access(folder, F_OK) == 0)
            continue;
        if (!require_mounted(task, folder))
            return false;
        if (mkdir(folder, 0755) != 0)
            return deny(task, REASON_SITE_ERROR, "cannot make %s: %s", folder,
                        task_strerror(task, errno));
    }
    return true;
}

static bool write_draft(struct task *task, const struct draft *draft)
{
    if (!draft->doomed)
        return make_folders_above(task, draft->path) &&
               replace_file(task, draft->path, draft_text(draft), draft->mode);
    return unlink(draft->path) == 0 || deny(task, REASON_SITE_ERROR, "cannot remove %s: %s",
                                            draft->path, task_strerror(task, errno));
}

bool setup_must_leave(const struct draft *draft)
{
    return draft->edit_count > 0 && draft->foreign != NULL;
}

static void leave_to_admin(struct setup *setup, const struct draft *draft)
{
    setup->unfinished = true;
    setup_say(setup, "left %s alone, because %s", draft->path, draft->foreign);
    if (draft->doomed)
        setup_say(setup, "  Remove this file in the tool that owns it, or by hand.");
    else
        setup_say(setup, "  Make these edits in the tool that owns the file:");
    for (size_t i = 0; i < draft->edit_count && !draft->doomed; i++) {
        const struct edit *edit = &draft->edits[i];

        setup_say(setup, "  %s line %zu: %s", edit->sign == '+' ? "add as" : "remove", edit->line,
                  edit->text);
    }
}

bool setup_commit(struct setup *setup, const struct draft *draft)
{
    const char *verb = draft->doomed ? "remove" : draft->exists ? "change" : "create";

    if (setup->task->starved)
        return false;
    if (setup_must_leave(draft))
        leave_to_admin(setup, draft);
    if (draft->edit_count == 0 || draft->foreign != NULL)
        return true;
    if (!setup->dry_run && !write_draft(setup->task, draft))
        return false;
    strings_add(setup->task, &setup->changed, draft->path);
    setup_say(setup, setup->dry_run ? "would %s %s" : "%sd %s", verb, draft->path);
    for (size_t i = 0; i < draft->edit_count; i++)
        setup_say(setup, "  %c %s", draft->edits[i].sign, draft->edits[i].text);
    return true;
}

static struct strings list_of(struct task *task, const char *const *words)
{
    struct strings list = {0};

    for (size_t i = 0; words[i] != NULL; i++)
        strings_add(task, &list, words[i]);
    return list;
}

static bool run_program(struct task *task, const char *const *words)
{
    const char *program = program_find(task, words[0]);
    struct strings list = list_of(task, words);
    struct program_result result;

    if (program == NULL || list.count == 0)
        return deny(task, REASON_SITE_ERROR, "there is no program %s; install it", words[0]);
    list.items[0] = program;
    return program_run(task, &list, "", &result) &&
           (result.succeeded ||
            deny(task, REASON_SITE_ERROR, "%s failed: %s", strings_join(task, &list, " "),
                 strings_join(task, &result.complaints, "; ")));
}

bool setup_try(const char *const *words)
{
    struct task scratch = {0};
    const bool succeeded = run_program(&scratch, words);

    task_free(&scratch);
    return succeeded;
}

bool setup_run(const struct setup *setup, const char *const *words)
{
    const struct strings list = list_of(setup->task, words);

    if (!setup->dry_run && !run_program(setup->task, words))
        return false;
    setup_say(setup, "%s %s", setup->dry_run ? "would run" : "ran",
              strings_join(setup->task, &list, " "));
    return true;
}

void setup_flush_nscd(const struct setup *setup)
{
    if (setup->dry_run || access("/var/run/nscd/socket", F_OK) != 0)
        return;
    (void)setup_try((const char *[]){"nscd", "--invalidate=passwd", NULL});
    (void)setup_try((const char *[]){"nscd", "--invalidate=group", NULL});
}
