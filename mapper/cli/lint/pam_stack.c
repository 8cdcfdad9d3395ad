#include "mapper/cli/lint/pam_stack.h"

#include <glob.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/statement.h"

enum {
    MAX_INCLUDES = 32
};

struct open_file {
    struct statement statement;
    const char *type; /* the only one that is included, or NULL for all */
};

/* A word, or several in square brackets. */
static const char *take_word(struct statement *statement)
{
    if (!statement_mark(statement, '['))
        return statement_until(statement, " \t\n");
    const char *words = statement_until(statement, "]");
    (void)statement_mark(statement, ']');
    return words;
}

static struct pam_line take_line(struct statement *statement)
{
    struct pam_line line = {.path = statement->file->path, .line = statement->line};

    (void)statement_mark(statement, '-');
    line.type = take_word(statement);
    line.control = strcmp(line.type, "@include") == 0 ? "include" : take_word(statement);
    line.module = take_word(statement);
    while (!statement_ended(statement))
        strings_add(statement->file->task, &line.arguments, take_word(statement));
    return line;
}

static void add_line(struct task *task, struct pam_stack *stack, struct pam_line line)
{
    struct pam_line *lines = task_grow(task, stack->lines, stack->count, sizeof *lines);

    if (lines == NULL)
        return;
    line.module = basename(line.module);
    lines[stack->count++] = line;
    stack->lines = lines;
}

struct pam_stack pam_stack_read(struct task *task, const char *path)
{
    struct pam_stack stack = {.path = path};
    struct open_file files[MAX_INCLUDES + 1] = {
        {.statement.file = sitefile_open(task, path, MUST_EXIST)}};
    size_t depth = 1;

    while (depth > 0) {
        struct open_file *top = &files[depth - 1];

        if (top->statement.file == NULL || !statement_read(&top->statement)) {
            if (top->statement.file != NULL)
                sitefile_close(top->statement.file);
            depth--;
            continue;
        }
        const struct pam_line line = take_line(&top->statement);
        const char *type = *line.type == '@' ? top->type : line.type;
        if (top->type != NULL && !ascii_same_nocase(top->type, type))
            continue;
        if (!ascii_same_nocase(line.control, "include") &&
            !ascii_same_nocase(line.control, "substack")) {
            add_line(task, &stack, line);
        } else if (stack.included.count < MAX_INCLUDES && !task->starved) {
            const char *other =
                *line.module == '/' ? line.module : task_printf(task, PAM_DIR "/%s", line.module);

            strings_add(task, &stack.included, other);
            files[depth++] =
                (struct open_file){{.file = sitefile_open(task, other, MUST_EXIST)}, type};
        }
    }
    task_forgive(task);
    return stack;
}

const char *pam_module_find(struct task *task, const char *module)
{
    glob_t folders = {0};
    const char *found = *module == '/' && access(module, F_OK) == 0 ? module : NULL;

    if (*module != '/')
        (void)glob("{,/usr}/{lib/*-linux-*,lib64,lib}/security", GLOB_BRACE, NULL, &folders);
    for (size_t i = 0; i < folders.gl_pathc && found == NULL; i++) {
        const char *path = task_printf(task, "%s/%s", folders.gl_pathv[i], module);

        found = access(path, F_OK) == 0 ? path : NULL;
    }
    globfree(&folders);
    return found;
}

const char *pam_line_option(const struct pam_line *line, const char *prefix, const char *otherwise)
{
    for (size_t i = line->arguments.count; i > 0; i--)
        if (starts_with(line->arguments.items[i - 1], prefix))
            return line->arguments.items[i - 1] + strlen(prefix);
    return otherwise;
}
