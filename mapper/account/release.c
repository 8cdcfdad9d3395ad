#include "mapper/account/release.h"

#include <syslog.h>
#include <unistd.h>

#include "mapper/account/hook.h"
#include "mapper/account/traces.h"
#include "mapper/audit.h"
#include "mapper/base/clock.h"

struct release {
    const struct release_policy *policy;
    const struct passwd *user; /* NULL if NSS does not know the account */
    struct lease_holder holder;
};

static bool check(struct task *task, const struct release *release)
{
    if (release->policy->force)
        return true;
    if (release->user == NULL)
        return deny(task, REASON_SITE_ERROR,
                    "this host has no such user, so its processes and files cannot be checked; "
                    "mend nsswitch.conf, or use --force");
    return require_no_processes(task, release->user) &&
           (release->policy->hook != NULL || require_empty_home(task, release->user));
}

static bool prepare(struct task *task, const struct lease *lease, void *context)
{
    const struct release *release = context;
    const struct release_policy *policy = release->policy;

    if (!check(task, release))
        return false;
    if (policy->hook == NULL || policy->dry_run)
        return true;
    /* Checked again, since cron or a batch system may start a job while the hook runs. */
    return hook_run(task, policy->hook, lease->account, release->holder.dn, release->user) &&
           check(task, release);
}

static void audit_release(const struct release *release, const struct lease *lease)
{
    const struct audit_origin origin = {.service = "voms-map"};
    const struct strings *groups = &release->holder.groups;
    struct task task = {0};
    struct text line = {.task = &task};

    audit_field(&line, "event", "release");
    audit_field(&line, "account", lease->account);
    if (release->user != NULL)
        audit_field(&line, "uid", task_printf(&task, "%u", release->user->pw_uid));
    audit_field(&line, "dn", release->holder.dn);
    audit_field(&line, "groups", groups->count > 0 ? strings_join(&task, groups, ",") : NULL);
    audit_field(&line, "last_use", clock_format(&task, lease->last_use));
    audit_field(&line, "cause", release->policy->cause);
    audit_field(&line, "forced", release->policy->force ? "yes" : "no");
    audit_field(&line, "hook", release->policy->hook);
    audit_field(&line, "by_uid", task_printf(&task, "%u", getuid()));
    audit_write(&origin, LOG_NOTICE, &line);
    task_free(&task);
}

enum store_result release_lease(struct store *store, const struct release_policy *policy,
                                const struct lease *lease)
{
    struct task *task = store->task;
    struct release release = {.policy = policy, .holder = lease_name_read(task, lease->name)};

    /* It may be the only sign that an account which looks free is not. */
    if (lease->account == NULL) {
        task_deny(task, REASON_SITE_ERROR,
                  "restore %s with its hard links, or remove %s if its account is gone",
                  store->label, lease_file_name(task, lease->name));
        return STORE_DENIED;
    }
    if (!user_by_name(task, lease->account, &release.user) || task->starved)
        return STORE_DENIED;
    if (policy->dry_run)
        return prepare(task, lease, &release) ? STORE_DONE : STORE_DENIED;

    const enum store_result result = store->methods->release(store, lease, prepare, &release);
    if (result == STORE_DONE)
        audit_release(&release, lease);
    return result;
}
