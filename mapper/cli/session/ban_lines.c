#include "mapper/cli/session/ban_lines.h"

static bool read_lines(struct task *task, const struct source *source, struct ban_lines *lines)
{
    struct sitefile *file = sitefile_open(task, source->path, source->presence);
    bool sound = true;
    struct rule rule;

    while (!task->starved) {
        const size_t before = file != NULL ? file->line : 0;

        if (file != NULL && mapfile_next(file, source, &rule)) {
            struct ban_line *items = task_grow(task, lines->items, lines->count, sizeof *items);

            if (items != NULL) {
                items[lines->count++] = (struct ban_line){source, rule_keep(task, &rule)};
                lines->items = items;
            }
            continue;
        }
        if (file != NULL && !file->failed)
            return sound;
        /* Only a file's first fault is reported. Nothing can be read past an overlong line. */
        if (sound)
            task_warn(task, "%s", task->detail);
        sound = false;
        const bool can_go_on =
            file != NULL && file->line > before && task->reason != REASON_TOO_LARGE;
        task_forgive(task);
        if (!can_go_on)
            break;
        file->failed = false;
    }
    return false;
}

bool ban_lines_read(struct task *task, const struct sources *files, struct ban_lines *lines)
{
    bool sound = true;

    for (size_t i = 0; i < files->count; i++)
        sound &= read_lines(task, &files->items[i], lines);
    return sound;
}

const char *ban_line_place(struct task *task, const struct ban_line *line)
{
    return task_printf(task, "%s:%zu", line->source->path, line->rule.line);
}
