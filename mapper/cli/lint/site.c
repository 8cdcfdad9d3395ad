#include "mapper/cli/lint/site.h"

/* In order: each may use what those before it have learnt. */
static void (*const topics[])(struct lint *lint) = {
    lint_permissions, lint_cas,       lint_assurance, lint_daemons,    lint_rules,
    lint_voms_dir,    lint_nss_pools, lint_leases,    lint_postgresql, lint_keys_user,
};

bool lint_site(struct lint *lint, const char *config_path)
{
    struct task *task = lint->task;

    lint->config = config_load(task, config_path);
    lint_drain(lint, task, "config", config_path != NULL ? config_path : CONFIG_DEFAULT_PATH);
    for (size_t i = 0; lint->config != NULL && i < COUNT_OF(topics); i++) {
        if (topics[i] != NULL)
            topics[i](lint);
        lint_drain(lint, task, "site-error", lint->config->path);
    }
    return !task->starved;
}
