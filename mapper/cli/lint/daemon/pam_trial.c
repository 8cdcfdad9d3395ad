#include "mapper/cli/lint/daemon/pam_trial.h"

#include <dlfcn.h>
#include <errno.h>
#include <security/pam_appl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "mapper/base/text.h"
#include "mapper/cli/lint/program.h"

enum verdict {
    VERDICT_ADMITTED,
    VERDICT_UNKNOWN,
    VERDICT_REFUSED = 3
};

struct trial {
    struct task *task;
    const struct pam_stack *stack;
    const char *account, *address;
    const char *folder, *service;
    const char *type; /* of the lines on trial; all run as account lines, which open no session */
};

static bool only_judges(const struct pam_line *line)
{
    static const char *const modules[] = {"pam_access.so",     "pam_deny.so",    "pam_listfile.so",
                                          "pam_localuser.so",  "pam_permit.so",  "pam_shells.so",
                                          "pam_succeed_if.so", "pam_usertype.so"};
    const struct strings judges = {(const char **)modules, COUNT_OF(modules)};

    /* pam_unix needs root to read the dates in /etc/shadow. */
    return strings_contain(&judges, line->module) ||
           (pam_line_is(line, "account") &&
            (strcmp(line->module, "pam_nologin.so") == 0 ||
             (strcmp(line->module, "pam_unix.so") == 0 && geteuid() == 0)));
}

static void write_line(FILE *file, const struct pam_line *line, bool for_real)
{
    const bool bracketed = strchr(line->control, '=') != NULL;
    const bool abstains = pam_line_is(line, "account") && pam_line_serves(line, "ssh");

    if (abstains || (!for_real && pam_line_fails_on(line, "success"))) {
        (void)fputs("account [default=ignore] pam_permit.so\n", file);
        return;
    }
    (void)fprintf(file, "account %s%s%s %s", bracketed ? "[" : "", line->control,
                  bracketed ? "]" : "", for_real ? line->module : "pam_permit.so");
    for (size_t i = 0; for_real && i < line->arguments.count; i++)
        (void)fprintf(file, " [%s]", line->arguments.items[i]);
    (void)fputc('\n', file);
}

/* `spared` may be NULL. It is taken to succeed, to show whether it is the line that refuses. */
static bool write_stack(const struct trial *trial, const char *name, const struct pam_line *spared)
{
    const struct pam_stack *stack = trial->stack;
    FILE *file = fopen(task_printf(trial->task, "%s/%s", trial->folder, name), "we");

    if (file == NULL)
        return false;
    for (const struct pam_line *line = stack->lines; line < stack->lines + stack->count; line++)
        if (pam_line_is(line, trial->type))
            write_line(file, line, only_judges(line) && line != spared);
    return fclose(file) == 0;
}

static int refuse_to_talk(int count, const struct pam_message **messages,
                          struct pam_response **responses, void *data)
{
    (void)count;
    (void)messages;
    (void)responses;
    (void)data;
    return PAM_CONV_ERR;
}

/* libpam is not linked, since sshd starts voms-map twice for every login. */
static enum verdict ask_pam(const struct trial *trial)
{
    static const struct pam_conv conversation = {.conv = refuse_to_talk};
    void *library = dlopen("libpam.so.0", RTLD_NOW | RTLD_GLOBAL);
    __typeof__(pam_start_confdir) *start = NULL;
    __typeof__(pam_set_item) *set_item = NULL;
    __typeof__(pam_acct_mgmt) *judge = NULL;
    pam_handle_t *handle = NULL;

    if (library == NULL)
        return VERDICT_UNKNOWN;
    *(void **)&start = dlsym(library, "pam_start_confdir");
    *(void **)&set_item = dlsym(library, "pam_set_item");
    *(void **)&judge = dlsym(library, "pam_acct_mgmt");
    if (start == NULL || set_item == NULL || judge == NULL ||
        start(trial->service, trial->account, &conversation, trial->folder, &handle) !=
            PAM_SUCCESS ||
        set_item(handle, PAM_RHOST, trial->address) != PAM_SUCCESS ||
        set_item(handle, PAM_TTY, "ssh") != PAM_SUCCESS)
        return VERDICT_UNKNOWN;
    return judge(handle, PAM_SILENT) == PAM_SUCCESS ? VERDICT_ADMITTED : VERDICT_REFUSED;
}

static bool ends_in(const struct trial *trial, const struct pam_line *spared, enum verdict verdict)
{
    const pid_t child = write_stack(trial, trial->service, spared) ? fork() : -1;
    int status = 0;

    if (child == 0) {
        (void)alarm(PROGRAM_PATIENCE);
        _exit((int)ask_pam(trial));
    }
    return child > 0 && TEMP_FAILURE_RETRY(waitpid(child, &status, 0)) == child &&
           WIFEXITED(status) && WEXITSTATUS(status) == (int)verdict;
}

static const struct pam_line *find_refusal(const struct trial *trial)
{
    const struct pam_line *end = trial->stack->lines + trial->stack->count;
    const struct pam_line *first = NULL;

    for (const struct pam_line *line = trial->stack->lines; line < end; line++) {
        /* A jump counts a whole substack as one line, which a flat copy cannot show. */
        if (pam_line_is(line, trial->type) && line->in_substack)
            return NULL;
        if (pam_line_is(line, trial->type) && only_judges(line) && first == NULL)
            first = line;
    }
    if (first == NULL || !ends_in(trial, NULL, VERDICT_REFUSED))
        return NULL;
    for (const struct pam_line *line = first; line < end; line++)
        if (pam_line_is(line, trial->type) && only_judges(line) &&
            ends_in(trial, line, VERDICT_ADMITTED))
            return line;
    return first;
}

const struct pam_line *pam_trial(const struct pam_stack *stack, const char *account,
                                 const char *address, bool with_session)
{
    char folder[] = "/tmp/voms-map-lint.XXXXXX";
    struct task scratch = {0};
    struct trial trial = {&scratch, stack, account, address, folder, basename(stack->path), "none"};
    const struct pam_line *refusal = NULL;

    if (mkdtemp(folder) == NULL)
        return NULL;
    /* With no file named "other", libpam would log an error. */
    if (write_stack(&trial, "other", NULL)) {
        trial.type = "account";
        refusal = find_refusal(&trial);
        trial.type = "session";
        if (refusal == NULL && with_session)
            refusal = find_refusal(&trial);
    }
    (void)unlink(task_printf(&scratch, "%s/other", folder));
    (void)unlink(task_printf(&scratch, "%s/%s", folder, trial.service));
    (void)rmdir(folder);
    task_free(&scratch);
    return refusal;
}
