#include "mapper/cli/lint/pam.h"

#include <string.h>

#include "mapper/account/no_proxy.h"
#include "mapper/cli/lint/pam_stack.h"

bool lint_is_our_config(const struct lint *lint, const char *path)
{
    struct stat ours, theirs;

    /* A name that leads nowhere is no other site's either. */
    return path == NULL || stat(path, &theirs) != 0 ||
           (stat(lint->config->path, &ours) == 0 && ours.st_dev == theirs.st_dev &&
            ours.st_ino == theirs.st_ino);
}

static bool is_ours(const struct pam_line *line)
{
    return strcmp(line->module, "pam_voms.so") == 0;
}

static const char *source_of(const struct pam_line *line)
{
    return pam_line_option(line, "source=", "env");
}

static bool is_common(const char *path)
{
    const char *name = basename(path);

    return starts_with(name, "common-") || strcmp(name, "system-auth") == 0 ||
           strcmp(name, "password-auth") == 0;
}

static bool failure_counts(const struct pam_line *line)
{
    return ascii_same_nocase(line->control, "requisite") ||
           ascii_same_nocase(line->control, "required") ||
           strstr(line->control, "default=die") != NULL ||
           strstr(line->control, "default=bad") != NULL;
}

static void check_line(struct lint *lint, const struct pam_line *line)
{
    static const char *const words[] = {"source=env", "source=ssh", "source=gsi", "debug"};
    const struct strings known = {(const char **)words, COUNT_OF(words)};

    for (size_t i = 0; i < line->arguments.count; i++) {
        const char *word = line->arguments.items[i];

        if (!strings_contain(&known, word) && !starts_with(word, "config=/") &&
            (!starts_with(word, "proxy_only=") || ends_with(word, "=")))
            lint_report(lint, LINT_ERROR, "pam-option", line->path,
                        "%s:%zu: pam_voms.so has no option %s; it takes source=env|ssh|gsi, "
                        "config=/FILE, proxy_only=GROUP and debug",
                        line->path, line->line, word);
    }
    if (is_common(line->path))
        lint_report(lint, LINT_ERROR, "pam-common", line->path,
                    "%s:%zu: here pam_voms.so judges every service; move the line to the service's "
                    "own file",
                    line->path, line->line);
}

/* Why `earlier` must not run before our line, or NULL. */
static const char *order_fault(const struct pam_line *earlier, const struct pam_line *ours)
{
    if (!ascii_same_nocase(earlier->type, ours->type))
        return NULL;
    if (ascii_same_nocase(earlier->control, "sufficient") ||
        strstr(earlier->control, "success=done") != NULL)
        return "can end the stack before pam_voms.so is asked";
    if (!ascii_same_nocase(ours->type, "session") || strcmp(source_of(ours), "ssh") != 0)
        return NULL;
    if (strcmp(earlier->module, "pam_env.so") == 0)
        return "could let a user replace sshd's record of the key";
    return is_common(earlier->path) ? "opens a session for a user who may yet be denied" : NULL;
}

static void check_gate(struct lint *lint, const struct pam_stack *stack,
                       const struct pam_line *ours)
{
    const char *group = pam_line_option(ours, "proxy_only=", PROXY_ONLY_DEFAULT);

    if (*group != '\0')
        strings_add_once(lint->task, &lint->proxy_only_groups, group);
    if (!failure_counts(ours))
        lint_report(lint, LINT_ERROR, "pam-control", ours->path,
                    "%s:%zu: with the control %s, a denial stops no one; make it requisite",
                    ours->path, ours->line, ours->control);
    for (const struct pam_line *earlier = stack->lines; earlier < ours; earlier++) {
        const char *fault = order_fault(earlier, ours);

        if (fault != NULL) {
            lint_report(lint, LINT_ERROR, "pam-order", ours->path,
                        "%s:%zu: %s (%s:%zu) comes first, and %s; move this line to the top",
                        ours->path, ours->line, earlier->module, earlier->path, earlier->line,
                        fault);
            return;
        }
    }
}

static void check_daemon(struct lint *lint, const struct pam_stack *stack, const char *source)
{
    static const char *const wanted[][2] = {
        {"auth", "optional"}, {"account", "requisite"}, {"session", "requisite"}};

    for (size_t i = 0; i < COUNT_OF(wanted); i++) {
        const struct pam_line *ours = NULL;

        for (size_t j = 0; j < stack->count && ours == NULL; j++)
            if (is_ours(&stack->lines[j]) && ascii_same_nocase(stack->lines[j].type, wanted[i][0]))
                ours = &stack->lines[j];
        if (ours == NULL)
            lint_report(lint, LINT_ERROR, "pam-line-missing", stack->path,
                        "%s lacks a line; add at the top: %s %s pam_voms.so source=%s", stack->path,
                        wanted[i][0], wanted[i][1], source);
        else if (strcmp(source_of(ours), source) != 0)
            lint_report(
                lint, LINT_ERROR, "pam-option", ours->path,
                "%s:%zu: this line looks for the proxy in the wrong place; give it source=%s",
                ours->path, ours->line, source);
        else if (strcmp(wanted[i][0], "auth") != 0)
            check_gate(lint, stack, ours);
        else if (failure_counts(ours))
            lint_report(lint, LINT_ERROR, "pam-control", ours->path,
                        "%s:%zu: with the control %s, no password works; make it optional",
                        ours->path, ours->line, ours->control);
    }
}

/* Checks our lines, and gives the source that shows the stack to be a daemon's, or NULL. */
static const char *check_lines(struct lint *lint, const struct pam_stack *stack)
{
    const char *daemon = NULL;

    for (size_t i = 0; i < stack->count; i++) {
        const struct pam_line *line = &stack->lines[i];

        if (!is_ours(line) || !lint_is_our_config(lint, pam_line_option(line, "config=", NULL)))
            continue;
        check_line(lint, line);
        if (is_common(line->path) || daemon != NULL)
            continue;
        if (strcmp(source_of(line), "ssh") == 0 || strcmp(source_of(line), "gsi") == 0)
            daemon = source_of(line);
    }
    return daemon;
}

/* What editors and package managers leave beside a file. */
static bool is_backup(const char *name)
{
    return ends_with(name, "~") || ends_with(name, ".bak") || ends_with(name, ".orig") ||
           strstr(name, ".dpkg-") != NULL || strstr(name, ".rpm") != NULL ||
           ends_with(name, ".pam-old");
}

struct pam_users lint_pam(struct lint *lint, bool sshd_calls_us)
{
    struct task *task = lint->task;
    struct strings names = {0};
    struct pam_users users = {0};

    (void)sitedir_list(task, PAM_DIR, &names);
    task_forgive(task);
    struct pam_stack *stacks = task_alloc(task, names.count * sizeof *stacks);
    for (size_t i = 0; stacks != NULL && i < names.count; i++)
        if (!is_backup(names.items[i]))
            stacks[i] = pam_stack_read(task, task_printf(task, PAM_DIR "/%s", names.items[i]));
    for (size_t i = 0; stacks != NULL && i < names.count; i++) {
        const char *source = check_lines(lint, &stacks[i]);
        bool fragment = false;

        for (size_t j = 0; source != NULL && j < names.count; j++)
            fragment |= strings_contain(&stacks[j].included, stacks[i].path);
        if (source == NULL || fragment)
            continue;
        check_daemon(lint, &stacks[i], source);
        *(strcmp(source, "ssh") == 0 ? &users.ssh : &users.gsi) = stacks[i].path;
    }
    if (sshd_calls_us && users.ssh == NULL) {
        const struct pam_stack sshd = pam_stack_read(task, PAM_DIR "/sshd");

        check_daemon(lint, &sshd, "ssh");
    }
    return users;
}
