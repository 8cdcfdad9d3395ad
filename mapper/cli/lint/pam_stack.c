#include "mapper/cli/lint/pam_stack.h"

#include <glob.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/statement.h"

enum {
    MAX_INCLUDES = 32
};

const struct our_line our_lines[OUR_LINE_COUNT] = {
    {"auth", "optional"}, {"account", "requisite"}, {"session", "requisite"}};

struct open_file {
    struct statement statement;
    const char *type; /* the only one that is included, or NULL for all */
    bool in_substack;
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
    line.module_path = line.module;
    line.module = basename(line.module);
    lines[stack->count++] = line;
    stack->lines = lines;
}

/* A distribution may keep its own stacks under /usr, for those in /etc to override. */
static const char *path_of(struct task *task, const char *name)
{
    const char *local = *name == '/' ? name : task_printf(task, PAM_DIR "/%s", name);
    const char *vendor = task_printf(task, "/usr/lib/pam.d/%s", name);

    return access(local, F_OK) != 0 && access(vendor, F_OK) == 0 ? vendor : local;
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
        struct pam_line line = take_line(&top->statement);
        line.in_substack = top->in_substack;
        const char *type = *line.type == '@' ? top->type : line.type;
        if (top->type != NULL && !ascii_same_nocase(top->type, type))
            continue;
        if (!ascii_same_nocase(line.control, "include") &&
            !ascii_same_nocase(line.control, "substack")) {
            add_line(task, &stack, line);
        } else if (stack.included.count < MAX_INCLUDES && !task->starved) {
            const char *other = path_of(task, line.module);

            strings_add(task, &stack.included, other);
            if (stack.missing == NULL && access(other, F_OK) != 0)
                stack.missing = other;
            files[depth++] =
                (struct open_file){{.file = sitefile_open(task, other, MUST_EXIST)},
                                   type,
                                   line.in_substack || ascii_same_nocase(line.control, "substack")};
        }
    }
    task_forgive(task);
    return stack;
}

struct pam_stack pam_stack_of_service(struct task *task, const char *service)
{
    struct text name = {.task = task};

    for (service = basename(service); *service != '\0'; service++)
        text_add_char(&name, ascii_lower(*service));
    const char *path = path_of(task, text_string(&name));
    struct pam_stack stack =
        pam_stack_read(task, access(path, F_OK) == 0 ? path : path_of(task, "other"));

    stack.path = path;
    return stack;
}

bool pam_line_is(const struct pam_line *line, const char *type)
{
    return ascii_same_nocase(line->type, type);
}

bool pam_line_is_ours(const struct pam_line *line)
{
    return strcmp(line->module, OUR_MODULE) == 0;
}

bool pam_line_judges_keys(const struct pam_line *line)
{
    return pam_line_is(line, "account") || pam_line_is(line, "session");
}

const char *pam_line_source(const struct pam_line *line)
{
    return pam_line_option(line, "source=", "env");
}

bool pam_line_serves(const struct pam_line *line, const char *source)
{
    return pam_line_is_ours(line) && strcmp(pam_line_source(line), source) == 0;
}

static const char *action_in(const char *control, const char *result)
{
    for (const char *next = control; *(next += strspn(next, " \t\n")) != '\0';
         next += strcspn(next, " \t\n"))
        if (ascii_starts_nocase(next, result) && *skip_blanks(next + strlen(result)) == '=')
            return skip_blanks(skip_blanks(next + strlen(result)) + 1);
    return NULL;
}

const char *pam_line_action(const struct pam_line *line, const char *result)
{
    static const char *const words[][2] = {
        {"required", "success=ok ignore=ignore default=bad"},
        {"requisite", "success=ok ignore=ignore default=die"},
        {"sufficient", "success=done default=ignore"},
        {"optional", "success=ok default=ignore"},
    };
    const char *control = line->control;

    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (ascii_same_nocase(line->control, words[i][0]))
            control = words[i][1];
    const char *action = action_in(control, result);
    action = action != NULL ? action : action_in(control, "default");
    return action != NULL ? action : "bad";
}

bool pam_line_fails_on(const struct pam_line *line, const char *result)
{
    const char *action = pam_line_action(line, result);

    return starts_with(action, "bad") || starts_with(action, "die");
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
