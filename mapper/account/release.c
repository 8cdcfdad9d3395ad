#include "mapper/account/release.h"

#include <string.h>
#include <syslog.h>
#include <unistd.h>

#include "mapper/account/clash.h"
#include "mapper/account/delegated.h"
#include "mapper/account/home.h"
#include "mapper/account/hook.h"
#include "mapper/account/leftovers.h"
#include "mapper/account/session/process.h"
#include "mapper/account/session/session.h"
#include "mapper/audit.h"
#include "mapper/base/clock.h"

struct release {
    struct store *store;
    const struct release_policy *policy;
    const struct passwd *user; /* NULL if NSS does not know the account */
    const char *hook;          /* the policy's, unless it is left out */
};

static bool require_no_sessions(const struct release *release, const char *account)
{
    struct store *store = release->store;
    struct task *task = store->task;
    const struct release_policy *policy = release->policy;
    struct occupancies records = {0};
    struct strings nodes = {0};

    if (!store->methods->list_occupancies(store, account, &records))
        return false;
    for (size_t i = 0; i < records.count; i++) {
        const struct occupancy *record = &records.items[i];

        if (!policy->dry_run || !strings_contain(&policy->idle, account) ||
            strcmp(record->node, sessions_node(task)) != 0)
            strings_add(task, &nodes,
                        task_printf(task, "%s (since %s)", record->node,
                                    clock_format(task, record->since)));
    }
    return nodes.count == 0 ||
           deny(task, REASON_SITE_ERROR,
                "it has an open session on %s; wait for it to end, run voms-map enforce there if "
                "that node has crashed, or use --force",
                strings_join(task, &nodes, " and "));
}

static bool is_user_manager(pid_t pid)
{
    char name[32];

    return process_read(pid, "comm", name, sizeof name) > 0 &&
           (strcmp(name, "systemd\n") == 0 || strcmp(name, "(sd-pam)\n") == 0);
}

/* While an account lingers, systemd keeps its manager running, and so a hook gets to end both. */
static bool require_no_processes(struct task *task, const struct passwd *user, bool before_hook)
{
    struct processes running = {0};
    const char *lingering = NULL;

    if (!processes_of(task, user->pw_uid, &running) ||
        (before_hook && running.count > 0 &&
         !leftovers_find(task, user, LEFTOVER_LINGERING, &lingering)))
        return deny(task, REASON_SITE_ERROR, "%s, or use --force", task->detail);
    for (size_t i = 0; i < running.count; i++)
        if (lingering == NULL || !is_user_manager(running.items[i].pid))
            return deny(task, REASON_SITE_ERROR,
                        "it has running processes, such as %d; end them, or use --force",
                        running.items[i].pid);
    return true;
}

static bool require_no_leftovers(struct task *task, const struct passwd *user, bool after_hook)
{
    const char *found = NULL;

    if (!leftovers_find(task, user, LEFTOVER_ALL & ~LEFTOVER_DELEGATED, &found))
        return deny(task, REASON_SITE_ERROR, "%s; run this as root, or use --force", task->detail);
    if (found != NULL)
        return deny(task, REASON_SITE_ERROR, "it %shas %s; remove that, %s, or use --force",
                    after_hook ? "still " : "", found,
                    after_hook ? "have release_hook do so" : "set release_hook");
    return home_require_empty(task, user, after_hook) && home_require_shut(task, user);
}

static bool check_before_hook(struct task *task, const struct release *release, const char *account)
{
    const bool has_hook = release->hook != NULL;

    if (!require_no_sessions(release, account))
        return false;
    if (release->user == NULL)
        return deny(task, REASON_SITE_ERROR,
                    "this host has no such user, so its processes and files cannot be checked; "
                    "mend nsswitch.conf, or use --force");
    return require_no_processes(task, release->user, has_hook) &&
           home_require_visible(task, release->user) &&
           (has_hook || require_no_leftovers(task, release->user, false));
}

static bool remove_delegated(struct task *task, const struct release *release)
{
    if (release->user == NULL || delegated_remove(task, release->user->pw_uid, NULL))
        return true;
    if (!release->policy->force)
        return false;
    task_warn(task, "%s", task->detail);
    task_forgive(task);
    return true;
}

/* The hook would clear away the other user's things, so even a forced release goes without it. */
static bool check_clash(struct task *task, struct release *release)
{
    if (release->hook == NULL || release->user == NULL || clash_check_user(task, release->user))
        return true;
    if (!release->policy->force || task->reason != REASON_ACCOUNT_REFUSED)
        return false;
    task_warn(task, "release_hook is left out: %s", task->detail);
    task_forgive(task);
    release->hook = NULL;
    return true;
}

static bool prepare(struct task *task, const struct lease *lease, void *context)
{
    const struct release *release = context;
    const struct release_policy *policy = release->policy;

    if (!policy->force && !check_before_hook(task, release, lease->account))
        return false;
    if (policy->dry_run)
        return !task->starved;
    if (release->hook != NULL && !hook_run(release->store, release->hook, lease->account,
                                           lease_name_read(task, lease->name).dn, release->user))
        return false;
    /* The hook may have missed something, and cron or a batch system may have started a job. */
    if (release->hook != NULL && !policy->force &&
        !(require_no_processes(task, release->user, false) &&
          require_no_leftovers(task, release->user, true)))
        return false;
    return remove_delegated(task, release) && !task->starved;
}

/* `failure` is NULL for a release that took place. */
static void audit(const struct release *release, const struct lease *lease, const char *failure)
{
    const struct release_policy *policy = release->policy;
    const struct passwd *user = release->user;
    const struct audit_origin origin = {.service = "voms-map"};
    struct task task = {0};
    struct text line = {.task = &task};

    audit_field(&line, "event", failure != NULL ? "release-failed" : "release");
    if (lease != NULL) {
        const struct lease_holder holder = lease_name_read(&task, lease->name);

        audit_field(&line, "account", lease->account);
        audit_field(&line, "uid", user != NULL ? task_printf(&task, "%u", user->pw_uid) : NULL);
        audit_field(&line, "dn", holder.dn);
        audit_field(&line, "groups",
                    holder.groups.count > 0 ? strings_join(&task, &holder.groups, ",") : NULL);
        audit_field(&line, "last_use", clock_format(&task, lease->last_use));
    }
    audit_field(&line, "cause", policy->cause);
    audit_field(&line, "forced", policy->force ? "yes" : "no");
    audit_field(&line, "hook", release->hook);
    audit_field(&line, "detail", failure);
    audit_field(&line, "by_uid", task_printf(&task, "%u", getuid()));
    audit_write(&origin, failure != NULL ? LOG_WARNING : LOG_NOTICE, &line);
    task_free(&task);
}

void release_audit_failure(const struct task *task, const struct release_policy *policy,
                           const struct lease *lease)
{
    if (!policy->dry_run)
        audit(&(struct release){.policy = policy}, lease, task->detail);
}

static enum store_result attempt(struct release *release, const struct lease *lease)
{
    struct store *store = release->store;
    struct task *task = store->task;

    /* A lease with no account may be the only sign that an account which looks free is held. */
    if (lease->account == NULL) {
        task_deny(task, REASON_SITE_ERROR,
                  "restore %s with its hard links, or remove %s if its account is gone",
                  store->label, lease_file_name(task, lease->name));
        return STORE_DENIED;
    }
    if (!user_by_name(task, lease->account, &release->user) || !check_clash(task, release) ||
        task->starved)
        return STORE_DENIED;
    if (release->policy->dry_run)
        return prepare(task, lease, release) ? STORE_DONE : STORE_DENIED;
    return store->methods->release(store, lease, prepare, release);
}

enum store_result release_lease(struct store *store, const struct release_policy *policy,
                                const struct lease *lease)
{
    struct release release = {.store = store, .policy = policy, .hook = policy->hook};
    const enum store_result result = attempt(&release, lease);

    if (result == STORE_AGAIN)
        task_deny(store->task, REASON_SITE_ERROR, "its lease was used or changed just now");
    if (!policy->dry_run)
        audit(&release, lease, result != STORE_DONE ? store->task->detail : NULL);
    return result;
}
