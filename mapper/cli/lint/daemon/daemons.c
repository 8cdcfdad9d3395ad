/* Finds out which services take proxies on this host. Checks them, and the front account. */
#include <string.h>

#include "mapper/account/no_proxy.h"
#include "mapper/base/accounts.h"
#include "mapper/cli/lint/daemon/pam_lines.h"
#include "mapper/cli/lint/daemon/ways_in.h"

static void check_front_account(struct lint *lint, bool must_exist)
{
    const char *name = lint->config->front_account;
    const char *config = lint->config->path;
    const struct passwd *user = NULL;
    bool member = false;

    if (!user_by_name(lint->task, name, &user))
        return;
    if (user == NULL) {
        if (must_exist)
            lint_report(lint, LINT_ERROR, "front-missing", config,
                        "%s: the front account %s does not exist; run voms-map setup sshd", config,
                        name);
        return;
    }
    /* Its being in that group shows that the admin means it as the front account. */
    lint->has_front |= user_in_group(lint->task, user, PROXY_ONLY_DEFAULT, &member) && member;
    if (lint->has_front && !is_dead_end(user->pw_shell))
        lint_report(lint, LINT_ERROR, "front-shell", config,
                    "%s: the front account %s, which any proxy opens, has the shell %s; run "
                    "usermod --shell /usr/sbin/nologin %s",
                    config, name, shell_of(user), name);
    else if (lint->has_logins && !is_program(user->pw_shell))
        lint_report(lint, LINT_ERROR, "front-shell", config,
                    "%s: sshd refuses the front account %s, whose shell %s is not installed; run "
                    "usermod --shell /usr/sbin/nologin %s",
                    config, name, user->pw_shell, name);
}

void lint_daemons(struct lint *lint)
{
    const struct pam_users stacks = check_pam_files(lint);

    lint->has_callers = file_mentions("/etc/arc.conf", "voms-map arc");
    const bool uses_gsisshd = check_gsisshd(lint, stacks.gsi);
    const bool uses_sshd = check_sshd(lint, stacks.ssh);

    lint->has_front = lint->has_logins = uses_sshd || uses_gsisshd;
    if (lint->has_logins && lint->proxy_only_groups.count == 0)
        strings_add(lint->task, &lint->proxy_only_groups, PROXY_ONLY_DEFAULT);
    if (!lint->has_logins && !lint->has_callers && stacks.ssh == NULL && stacks.env == NULL)
        lint_report(lint, LINT_NOTE, "no-service", PAM_DIR,
                    "no service on this host takes proxies yet; for ssh, run voms-map setup sshd");
    check_front_account(lint, uses_sshd);
}
