#include "mapper/cli/lint/daemon/pam_lines.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mapper/account/no_proxy.h"
#include "mapper/cli/lint/daemon/pam_module.h"

static bool is_common(const char *path)
{
    const char *name = basename(path);

    return starts_with(name, "common-") || strcmp(name, "system-auth") == 0 ||
           strcmp(name, "password-auth") == 0;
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
    const char *config = pam_line_option(line, "config=", "");
    if (*config == '/' && access(config, F_OK) != 0 && lint_first(lint, "config %s", config))
        lint_report(lint, LINT_ERROR, "pam-option", line->path,
                    "%s:%zu: the configuration %s does not exist; correct config=", line->path,
                    line->line, config);
    if (is_common(line->path))
        lint_report(lint, LINT_ERROR, "pam-common", line->path,
                    "%s:%zu: here pam_voms.so judges every service; move the line to the service's "
                    "own file",
                    line->path, line->line);
}

static bool may_skip(const struct pam_line *earlier, const struct pam_line *ours)
{
    const char *action = pam_line_action(earlier, "success");
    long distance = 0;

    if (earlier->in_substack && !ours->in_substack)
        return false;
    for (const struct pam_line *line = earlier + 1; line <= ours; line++)
        distance += pam_line_is(line, ours->type);
    return starts_with(action, "done") || strtol(action, NULL, 10) >= distance ||
           strtol(pam_line_action(earlier, "default"), NULL, 10) >= distance;
}

/* Why `earlier` must not run before our line, or NULL. */
static const char *order_fault(const struct pam_line *earlier, const struct pam_line *ours)
{
    if (!pam_line_is(earlier, ours->type))
        return NULL;
    if (may_skip(earlier, ours))
        return "can end the stack or jump before pam_voms.so is asked";
    if (!pam_line_is(ours, "session") || !pam_line_serves(ours, "ssh"))
        return NULL;
    if (strcmp(earlier->module, "pam_env.so") == 0)
        return "could let a user replace sshd's record of the key";
    return is_common(earlier->path) ? "opens a session for a user who may yet be denied" : NULL;
}

static void check_order(struct lint *lint, const struct pam_stack *stack,
                        const struct pam_line *ours)
{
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

static bool denial_counts(const struct pam_line *ours)
{
    return pam_line_fails_on(ours, pam_line_is(ours, "session") ? "session_err" : "perm_denied");
}

/* What goes wrong under the line's control, and the cure; or NULL. */
static const char *control_fault(const struct pam_line *ours)
{
    if (pam_line_is(ours, "auth"))
        return pam_line_fails_on(ours, "authinfo_unavail") ? "no password works; make it optional"
                                                           : NULL;
    if (!denial_counts(ours))
        return "a denial stops no one; make it requisite";
    return pam_line_fails_on(ours, "success") || pam_line_fails_on(ours, "ignore")
               ? "rightful logins are refused; make it requisite"
               : NULL;
}

static void check_placed_line(struct lint *lint, const struct pam_stack *stack,
                              const struct pam_line *ours, const char *source)
{
    const char *group = pam_line_option(ours, "proxy_only=", PROXY_ONLY_DEFAULT);

    if (!pam_line_serves(ours, source)) {
        lint_report(lint, LINT_ERROR, "pam-source", ours->path,
                    "%s:%zu: this line looks for the proxy in the wrong place; give it source=%s",
                    ours->path, ours->line, source);
        return;
    }
    if (!pam_line_is(ours, "auth") && *group != '\0')
        strings_add_once(lint->task, &lint->proxy_only_groups, group);
    if (control_fault(ours) != NULL)
        lint_report(lint, LINT_ERROR, "pam-control", ours->path, "%s:%zu: with the control %s, %s",
                    ours->path, ours->line, ours->control, control_fault(ours));
    check_order(lint, stack, ours);
}

/* Our first line of this type and source, or else our first of this type; or NULL. */
static const struct pam_line *find_ours(const struct pam_stack *stack, const char *type,
                                        const char *source)
{
    const struct pam_line *found = NULL;

    for (const struct pam_line *line = stack->lines; line < stack->lines + stack->count; line++) {
        if (!pam_line_is_ours(line) || !pam_line_is(line, type))
            continue;
        if (pam_line_serves(line, source))
            return line;
        found = found != NULL ? found : line;
    }
    return found;
}

/* A line that looks for the proxy in another place finds none, and so refuses every pool account.
 */
static void check_one_source(struct lint *lint, const struct pam_stack *stack, const char *source)
{
    for (const struct pam_line *line = stack->lines; line < stack->lines + stack->count; line++) {
        if (!pam_line_is_ours(line) || pam_line_serves(line, source) ||
            !pam_line_judges_keys(line) || !denial_counts(line))
            continue;
        const struct pam_line *right = find_ours(stack, line->type, source);

        if (right != NULL && pam_line_serves(right, source) &&
            lint_first(lint, "two sources %s", stack->path))
            lint_report(lint, LINT_ERROR, "pam-source", line->path,
                        "%s:%zu: this line has source=%s beside one with source=%s, and each "
                        "refuses the other's logins; remove one kind, or give each daemon its own "
                        "stack with PAMServiceName",
                        line->path, line->line, pam_line_source(line), source);
    }
}

void check_our_lines(struct lint *lint, const struct pam_stack *stack, const char *source)
{
    struct task *task = lint->task;
    struct strings missing = {0};

    for (size_t i = 0; i < OUR_LINE_COUNT; i++) {
        const struct pam_line *ours = find_ours(stack, our_lines[i].type, source);

        if (ours != NULL)
            check_placed_line(lint, stack, ours, source);
        else
            strings_add(task, &missing,
                        task_printf(task, "\"%s %s pam_voms.so source=%s\"", our_lines[i].type,
                                    our_lines[i].control, source));
    }
    check_one_source(lint, stack, source);
    if (missing.count > 0)
        lint_report(lint, LINT_ERROR, "pam-line-missing", stack->path,
                    "%s lacks a line of ours%s; add at the top: %s", stack->path,
                    pam_guards_pools(stack)
                        ? ""
                        : ", so a key planted in a pool account opens it with no proxy",
                    strings_join(task, &missing, ", "));
}

bool pam_guards_pools(const struct pam_stack *stack)
{
    for (const struct pam_line *ours = stack->lines; ours < stack->lines + stack->count; ours++) {
        /* With source=ssh, the account phase cannot yet see the key. */
        bool guards = pam_line_is_ours(ours) && denial_counts(ours) &&
                      (pam_line_is(ours, "session") ||
                       (pam_line_is(ours, "account") && !pam_line_serves(ours, "ssh")));

        for (const struct pam_line *earlier = stack->lines; guards && earlier < ours; earlier++)
            guards = !pam_line_is(earlier, ours->type) || !may_skip(earlier, ours);
        if (guards)
            return true;
    }
    return false;
}

/* Checks our lines, and gives the source that shows the stack to be a daemon's, or NULL. */
static const char *check_lines(struct lint *lint, const struct pam_stack *stack)
{
    const char *daemon = NULL;

    for (size_t i = 0; i < stack->count; i++) {
        const struct pam_line *line = &stack->lines[i];

        if (!pam_line_is_ours(line) ||
            !lint_is_our_config(lint, pam_line_option(line, "config=", NULL)))
            continue;
        check_line_module(lint, line);
        check_line(lint, line);
        if (is_common(line->path) || daemon != NULL)
            continue;
        if (pam_line_serves(line, "ssh") || pam_line_serves(line, "gsi"))
            daemon = pam_line_source(line);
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

static void check_recorded(struct lint *lint, const struct pam_stack *stack)
{
    const struct pam_line *ours = find_ours(stack, "auth", "env");

    if (ours != NULL && !is_common(ours->path) && find_ours(stack, "session", "env") == NULL)
        lint_report(lint, LINT_NOTE, "pam-no-session", stack->path,
                    "%s has no session line of ours, so its logins are not recorded, and a ban or "
                    "a release cannot see them; add one if the service opens sessions",
                    stack->path);
}

struct pam_users check_pam_files(struct lint *lint)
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

        for (size_t j = 0; j < names.count; j++)
            fragment |= j != i && stacks[i].path != NULL &&
                        strings_contain(&stacks[j].included, stacks[i].path);
        if (fragment)
            continue;
        if (source == NULL) {
            check_recorded(lint, &stacks[i]);
            if (find_ours(&stacks[i], "auth", "env") != NULL)
                users.env = stacks[i].path;
            continue;
        }
        check_our_lines(lint, &stacks[i], source);
        *(strcmp(source, "ssh") == 0 ? &users.ssh : &users.gsi) = stacks[i].path;
    }
    return users;
}
