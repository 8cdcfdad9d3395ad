#include "mapper/cli/lint/site.h"

/* In order: each may use what those before it have learnt. */
static void (*const topics[])(struct lint *lint) = {
    lint_permissions,    lint_cas,           lint_assurance, lint_lifetimes,
    lint_rules,          lint_nss_pools,     lint_leases,    lint_lease_names,
    lint_postgresql,     lint_unnamed_files, lint_voms_dir,  lint_daemons,
    lint_fixed_accounts, lint_pool_accounts, lint_keys_user, lint_host,
};

bool lint_site(struct lint *lint, const char *config_path)
{
    struct task *task = lint->task;

    lint->config = config_load(task, config_path);
    lint_drain(lint, task, "config", config_path != NULL ? config_path : CONFIG_DEFAULT_PATH);
    for (size_t i = 0; lint->config != NULL && i < COUNT_OF(topics); i++) {
        topics[i](lint);
        lint_drain(lint, task, "site-error", lint->config->path);
    }
    for (size_t i = 0; i < lint->finding_count; i++) {
        struct finding *finding = &lint->findings[i];

        if (finding->others.count > 0)
            finding->message = task_printf(task, "%s. The same goes for %s", finding->message,
                                           lint_some(task, &finding->others));
    }
    return !task->starved;
}
