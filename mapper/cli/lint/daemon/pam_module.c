#include "mapper/cli/lint/daemon/pam_module.h"

#include <string.h>

/* Loading a damaged module could end this process, so this only looks for the function's name. */
static bool serves(const char *path, const struct pam_line *line)
{
    const char *function = pam_line_is(line, "session")   ? "pam_sm_open_session"
                           : pam_line_is(line, "account") ? "pam_sm_acct_mgmt"
                                                          : "pam_sm_";
    struct task scratch = {0};
    struct sitefile *file = sitefile_open(&scratch, path, MUST_EXIST);
    const char *bytes = file != NULL ? sitefile_bytes(file) : NULL;
    const bool found = bytes == NULL || memmem(bytes, (size_t)file->status.st_size, function,
                                               strlen(function)) != NULL;

    task_free(&scratch);
    return found;
}

void check_line_module(struct lint *lint, const struct pam_line *line)
{
    if (!lint_first(lint, "module %s %s", line->module_path, line->type))
        return;
    const char *path = pam_module_find(lint->task, line->module_path);

    if ((path == NULL || !serves(path, line)) &&
        lint_first(lint, "unloadable %s", line->module_path))
        lint_report(lint, LINT_ERROR, "pam-module-missing", line->path,
                    "%s:%zu: the module %s %s, so PAM refuses every login, the admins' too; "
                    "install it again, or remove its lines",
                    line->path, line->line, line->module_path,
                    path == NULL ? "is not installed"
                                 : "is damaged or is not for this type of line");
    else if (path != NULL && pam_line_is_ours(line))
        lint_path(lint, path);
}
