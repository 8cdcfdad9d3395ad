#include "mapper/cli/lint/daemon/pam.h"

#include <string.h>
#include <unistd.h>

#include "mapper/cli/lint/daemon/pam_lines.h"
#include "mapper/cli/lint/daemon/pam_module.h"
#include "mapper/cli/lint/daemon/pam_trial.h"

struct pam_stack pam_of_login(struct task *task, const struct login *login, const char *service)
{
    const char *named = login_value(login, "PAMServiceName");

    return pam_stack_of_service(task, *named != '\0' ? named : service);
}

bool pam_has_second_factor(struct pam_stack stack)
{
    static const char *const modules[] = {"pam_cap.so",       "pam_deny.so",     "pam_env.so",
                                          "pam_faildelay.so", "pam_faillock.so", "pam_nologin.so",
                                          "pam_permit.so",    "pam_unix.so",     "pam_voms.so"};
    const struct strings usual = {(const char **)modules, COUNT_OF(modules)};
    bool asks_password = false;

    for (const struct pam_line *line = stack.lines; line < stack.lines + stack.count; line++) {
        if (pam_line_is(line, "auth") && !strings_contain(&usual, line->module))
            return true;
        asks_password |= pam_line_is(line, "auth") && strcmp(line->module, "pam_unix.so") == 0;
    }
    return !asks_password;
}

static void check_other_line(struct lint *lint, const struct pam_line *line)
{
    if (pam_line_is(line, "auth") || pam_line_is(line, "password"))
        return;
    if (!pam_line_judges_keys(line) ||
        (strchr(line->control, '=') == NULL && pam_line_fails_on(line, "success")))
        lint_report(lint, LINT_ERROR, "pam-broken", line->path,
                    "%s:%zu: PAM does not know \"%s\", and refuses logins for that; correct it",
                    line->path, line->line,
                    pam_line_judges_keys(line) ? line->control : line->type);
    else if (pam_line_fails_on(line, "module_unknown"))
        check_line_module(lint, line);
}

static void report_abstention(struct lint *lint, const struct pam_stack *stack,
                              enum lint_level level)
{
    lint_report(lint, level, "pam-broken", stack->path,
                "%s has no account line that lets anyone in, and ours leaves that to others; put "
                "the distribution's lines back below ours",
                stack->path);
}

static void check_other_lines(struct lint *lint, const struct pam_stack *stack, const char *source)
{
    bool has_others = false, has_account = false, makes_homes = false;

    for (const struct pam_line *line = stack->lines; line < stack->lines + stack->count; line++) {
        if (pam_line_is_ours(line))
            continue;
        check_other_line(lint, line);
        has_others = true;
        has_account |= pam_line_is(line, "account");
        makes_homes |= pam_line_is(line, "session") && ends_with(line->module, "mkhomedir.so") &&
                       pam_module_find(lint->task, line->module_path) != NULL;
    }
    if (stack->missing != NULL)
        lint_report(lint, LINT_ERROR, "pam-broken", stack->path,
                    "%s includes %s, which does not exist, so PAM refuses logins; restore it",
                    stack->path, stack->missing);
    else if (!has_account && strcmp(source, "ssh") == 0)
        report_abstention(lint, stack, has_others ? LINT_NOTE : LINT_ERROR);
    if (!makes_homes)
        lint->stack_without_homes = stack->path;
}

/* The keys command and PAM must come to one decision. */
static void check_config(struct lint *lint, const struct pam_stack *stack)
{
    const struct pam_line *other = NULL;

    for (const struct pam_line *line = stack->lines; line < stack->lines + stack->count; line++) {
        if (!pam_line_is_ours(line) || !pam_line_is(line, "session"))
            continue;
        if (lint_is_our_config(lint, pam_line_option(line, "config=", NULL)))
            return;
        other = line;
    }
    if (other != NULL)
        lint_report(lint, LINT_WARNING, "pam-option", other->path,
                    "%s:%zu: this line goes by another configuration than %s, which the daemon "
                    "also uses; give both the same",
                    other->path, other->line, lint->config->path);
}

/* The front account's session ends at our line. */
static const struct pam_line *refusal(const struct pam_stack *stack, const struct login *login)
{
    return pam_trial(stack, login->user->pw_name,
                     login->origin.address != NULL ? login->origin.address : SSHD_STRANGER,
                     login->kind != LOGIN_FRONT);
}

/* pam_access may be meant to admit only the site's own networks. */
static void try_login(struct lint *lint, const struct pam_stack *stack, const struct login *login)
{
    const struct pam_line *line = refusal(stack, login);
    const bool by_address = line != NULL && strcmp(line->module, "pam_access.so") == 0;

    if (line == NULL || !lint_first(lint, "refusal %s:%zu", line->path, line->line))
        return;
    /* pam_nologin abstains while it has no file, and a stack in which all abstain refuses. */
    if (strcmp(line->module, "pam_nologin.so") == 0 && line->arguments.count == 0 &&
        access("/etc/nologin", F_OK) != 0 && access("/var/run/nologin", F_OK) != 0)
        report_abstention(lint, stack, LINT_ERROR);
    else
        lint_report(lint, by_address ? LINT_WARNING : LINT_ERROR, "pam-refuses", line->path,
                    "%s:%zu: %s does not let %s in%s, whatever proxy comes; change that line, or "
                    "what it reads",
                    line->path, line->line, line->module, login->user->pw_name,
                    by_address ? " from an outside address" : "");
}

void check_pam_stacks(struct lint *lint, const struct daemon *daemon, const char *service,
                      const char *source)
{
    for (const struct login *login = daemon->logins; login < daemon->logins + daemon->login_count;
         login++) {
        const struct pam_stack stack = pam_of_login(lint->task, login, service);

        if (lint_first(lint, "stack %s %s", source, stack.path)) {
            check_our_lines(lint, &stack, source);
            if (!lint_has(lint, "pam-line-missing"))
                check_other_lines(lint, &stack, source);
            if (strcmp(source, "ssh") == 0)
                check_config(lint, &stack);
        }
        /* Under gsisshd, our account line replaces the front account before other lines see it. */
        if (login->origin_number == 0 &&
            (login->kind != LOGIN_FRONT || strcmp(source, "gsi") != 0) &&
            !lint_has(lint, "pam-line-missing") && !lint_has(lint, "pam-control") &&
            !lint_has(lint, "pam-broken") && !lint_has(lint, "pam-module-missing"))
            try_login(lint, &stack, login);
    }
}

bool pam_needs_no_proxy(struct task *task, const struct login *login, const char *service)
{
    const struct pam_stack stack = pam_of_login(task, login, service);

    if (!login_has(login, "UsePAM", "yes"))
        return true;
    if (pam_guards_pools(&stack))
        return false;
    /* A nologin file will be gone some day. */
    const struct pam_line *line = refusal(&stack, login);
    return line == NULL || strcmp(line->module, "pam_nologin.so") == 0;
}
