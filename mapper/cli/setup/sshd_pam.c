#include "mapper/cli/setup/sshd_pam.h"

#include <dlfcn.h>
#include <string.h>

#include "mapper/base/text.h"
#include "mapper/cli/lint/daemon/pam_trial.h"
#include "mapper/cli/lint/sshd_query.h"

#define MARK "# Added by voms-map setup sshd."
#define HEADING MARK " Keep these lines at the top."

/* It is optional, so that a home that cannot be made keeps no admin out. */
#define HOMES_LINE "session  optional   pam_mkhomedir.so silent umask=0077 " MARK

bool require_loadable_module(struct task *task)
{
    const char *path = pam_module_find(task, OUR_MODULE);

    if (path == NULL)
        return deny(task, REASON_SITE_ERROR,
                    "PAM has no " OUR_MODULE "; install libpam-voms (the RPM is pam_voms)");

    void *module = dlopen(path, RTLD_NOW);
    if (module == NULL)
        return deny(task, REASON_SITE_ERROR, "PAM could not load our module; install it again: %s",
                    dlerror());
    (void)dlclose(module);
    return true;
}

static const struct pam_line *line_with_lost_module(struct task *task,
                                                    const struct pam_stack *stack)
{
    for (const struct pam_line *line = stack->lines; line < stack->lines + stack->count; line++)
        if (pam_line_judges_keys(line) && pam_line_fails_on(line, "module_unknown") &&
            pam_module_find(task, line->module_path) == NULL)
            return line;
    return NULL;
}

bool require_stack_to_admit(struct task *task, const char *service, const char *admin)
{
    const struct pam_stack stack = pam_stack_of_service(task, service);
    const struct pam_line *line = line_with_lost_module(task, &stack);

    if (line == NULL)
        line = pam_trial(&stack, admin, SSHD_STRANGER, true);
    return (line == NULL && stack.missing == NULL) ||
           deny(task, REASON_SITE_ERROR,
                "nothing was changed, because sshd would start to use PAM, and %s could then lock "
                "%s out; mend that, or set UsePAM yes yourself and try a login first",
                line != NULL
                    ? task_printf(task, "%s (%s:%zu)", line->module, line->path, line->line)
                    : task_printf(task, "the missing file %s", stack.missing),
                admin);
}

/* Such a line would find no proxy in a login through sshd, and would refuse it. */
static bool require_no_other_source(struct task *task, const struct pam_stack *stack)
{
    for (const struct pam_line *line = stack->lines; line < stack->lines + stack->count; line++)
        if (pam_line_is_ours(line) && !pam_line_serves(line, "ssh"))
            return deny(task, REASON_SITE_ERROR,
                        "%s:%zu: this line has source=%s, and would refuse every proxy that comes "
                        "through sshd; move it to the stack of the service that needs it",
                        line->path, line->line, pam_line_source(line));
    return true;
}

/* The first line of this type for the module, from `start` on; or NULL. */
static const struct pam_line *find_line(const struct pam_stack *stack, const struct pam_line *start,
                                        const char *type, const char *module)
{
    for (size_t i = start != NULL ? (size_t)(start - stack->lines) : 0; i < stack->count; i++)
        if (pam_line_is(&stack->lines[i], type) && strcmp(stack->lines[i].module, module) == 0)
            return &stack->lines[i];
    return NULL;
}

/* The index of the line after the statement that starts at `index`. */
static size_t statement_end(const struct draft *draft, size_t index)
{
    while (index + 1 < draft->lines.count && ends_with(draft_line(draft, index), "\\"))
        index++;
    return index + 1;
}

struct draft *draft_pam(struct task *task, const char *service, const char *config)
{
    struct draft *draft = draft_open(task, task_printf(task, PAM_DIR "/%s", service));

    if (draft == NULL)
        return NULL;
    /* A file with our lines alone would let no one else in. */
    if (!draft->exists) {
        task_deny(task, REASON_SITE_ERROR, "sshd's PAM stack %s is missing; restore it",
                  draft->path);
        return NULL;
    }

    const struct pam_stack stack = pam_stack_read(task, draft->path);
    if (!require_no_other_source(task, &stack))
        return NULL;

    const struct pam_line *session = find_line(&stack, NULL, "session", OUR_MODULE);
    const bool makes_homes =
        find_line(&stack, session, "session", "pam_mkhomedir.so") != NULL ||
        find_line(&stack, session, "session", "pam_oddjob_mkhomedir.so") != NULL;
    const size_t top = starts_with(draft_line(draft, 0), "#%PAM") ? 1 : 0;
    size_t next = top;

    /* Homes come after our session line, so that a denied user gets none. */
    if (!makes_homes && session != NULL)
        draft_insert(draft,
                     strcmp(session->path, draft->path) == 0
                         ? statement_end(draft, session->line - 1)
                         : draft->lines.count,
                     HOMES_LINE);
    for (size_t i = 0; i < OUR_LINE_COUNT; i++) {
        if (find_line(&stack, NULL, our_lines[i].type, OUR_MODULE) != NULL)
            continue;
        if (next == top && !draft_holds(draft, HEADING))
            draft_insert(draft, next++, HEADING);
        draft_insert(draft, next++,
                     task_printf(task, "%-8s %-10s " OUR_MODULE " source=ssh%s%s",
                                 our_lines[i].type, our_lines[i].control,
                                 config != NULL ? " config=" : "", config != NULL ? config : ""));
    }
    if (!makes_homes && session == NULL)
        draft_insert(draft, next, HOMES_LINE);
    return draft;
}

bool pam_was_set_up(const struct draft *draft)
{
    return draft_holds(draft, MARK);
}

void undo_pam(struct draft *draft)
{
    const struct pam_stack stack = pam_stack_read(draft->task, draft->path);

    /* From the end, so that the lines still to come keep their numbers. */
    for (size_t i = stack.count; i > 0; i--) {
        const struct pam_line *line = &stack.lines[i - 1];

        if (!pam_line_is_ours(line))
            continue;
        if (strcmp(line->path, draft->path) != 0 || !pam_line_serves(line, "ssh")) {
            task_warn(draft->task,
                      "%s keeps its %s line for " OUR_MODULE
                      ", which setup did not write; remove it "
                      "yourself if no service needs it",
                      line->path, line->type);
            continue;
        }
        for (size_t end = statement_end(draft, line->line - 1); end >= line->line; end--)
            draft_remove(draft, end - 1);
    }
    while (draft_holds(draft, MARK))
        draft_remove(draft, draft_find(draft, MARK));
}
