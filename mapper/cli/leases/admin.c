#include "mapper/cli/leases/admin.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "mapper/account/hook.h"
#include "mapper/account/session/session.h"
#include "mapper/base/accounts.h"
#include "mapper/base/clock.h"
#include "mapper/base/text.h"

bool admin_open(struct admin *admin, const struct invocation *call)
{
    *admin = (struct admin){.call = call, .task = call->task};
    admin->config = config_load(call->task, call->options[OPTION_CONFIG]);
    if (admin->config != NULL)
        admin->store = store_open(call->task, &admin->config->lease, false);
    return admin->store != NULL;
}

bool admin_list(struct store *store, struct leases *leases)
{
    size_t kept = 0;

    if (!store->methods->list(store, leases))
        return false;
    for (size_t i = 0; i < leases->count; i++) {
        const struct lease lease = leases->items[i];

        if (lease.name != NULL || account_is_numbered(lease.account))
            leases->items[kept++] = lease;
    }
    leases->count = kept;
    return !store->task->starved;
}

bool admin_store_is_unmade(const struct store *store)
{
    return strstr(store->task->detail, HAS_NO_TABLES) != NULL;
}

bool admin_find(struct admin *admin, const char *account, struct leases *leases)
{
    bool known = false;
    size_t kept = 0;

    if (!admin_list(admin->store, leases))
        return false;
    for (size_t i = 0; i < leases->count; i++) {
        const struct lease lease = leases->items[i];

        if (lease.account == NULL || strcmp(lease.account, account) != 0)
            continue;
        known = true;
        if (lease.name != NULL)
            leases->items[kept++] = lease;
    }
    leases->count = kept;
    return known || deny(admin->task, REASON_SITE_ERROR,
                         "%s is not a pool account in %s; see voms-map leases", account,
                         admin->store->label);
}

bool admin_begin_release(struct admin *admin, const struct lease *lease)
{
    struct task *task = admin->task;
    struct release_policy *policy = &admin->release;
    const char *hook = admin->config->lease.release_hook;

    *policy = (struct release_policy){.hook = hook != NULL ? hook_find(task, hook) : NULL,
                                      .cause = admin->call->verb->name,
                                      .force = admin->call->options[OPTION_FORCE] != NULL,
                                      .dry_run = admin->call->options[OPTION_DRY_RUN] != NULL};
    /* If our parent ignored it, the hook's status would be lost. */
    (void)signal(SIGCHLD, SIG_DFL);
    if (hook != NULL && policy->hook == NULL) {
        release_audit_failure(task, policy, lease);
        return false;
    }
    /* A record that cannot be cleared only keeps its account from being freed. */
    if (!sessions_sweep(admin->store, policy->dry_run, &policy->idle)) {
        task_warn(task, "%s", task->detail);
        task_forgive(task);
    }
    return !task->starved;
}

enum store_result admin_release(struct admin *admin, const struct lease *lease)
{
    struct task *task = admin->task;
    const bool dry_run = admin->release.dry_run;
    const char *account =
        lease->account != NULL ? text_printable(task, lease->account) : "a lease with no account";
    const char *dn = admin_dn(task, lease);
    const char *last_use = clock_format(task, lease->last_use);
    const enum store_result result = release_lease(admin->store, &admin->release, lease);

    if (result == STORE_DONE) {
        printf("%s %s, last used %s by %s\n", dry_run ? "would release" : "released", account,
               last_use, dn);
        (void)fflush(stdout); /* so that it stays in order with the hook's output */
    } else if (!task->starved) {
        (void)admin_complain(task_printf(task, "%s %s: %s", account,
                                         dry_run ? "would stay" : "stays", task->detail));
        task_forgive(task);
    }
    return result;
}

const char *admin_dn(struct task *task, const struct lease *lease)
{
    return text_printable(task, lease_name_read(task, lease->name).dn);
}

void admin_json(struct json *json, struct task *task, const struct lease *lease)
{
    const struct lease_holder holder = lease_name_read(task, lease->name);

    json_string(json, "account", lease->account);
    json_string(json, "dn", holder.dn);
    json_strings(json, "groups", &holder.groups);
    json_string(json, "last_use", clock_format(task, lease->last_use));
    json_string(json, "name", lease->name);
}

int admin_complain(const char *message)
{
    struct task scratch = {0};

    (void)fprintf(stderr, "voms-map: %s\n", text_printable(&scratch, message));
    task_free(&scratch);
    return EXIT_DENIED;
}

int admin_finish(const struct admin *admin, int status)
{
    cli_warnings(admin->task);
    return admin->task->starved ? cli_fail(admin->task) : status;
}
