#include "mapper/cli/session/terminate.h"

#include <signal.h>
#include <string.h>
#include <syslog.h>
#include <unistd.h>

#include "mapper/account/aside.h"
#include "mapper/account/clash.h"
#include "mapper/account/delegated.h"
#include "mapper/account/holder.h"
#include "mapper/account/session/logins.h"
#include "mapper/account/session/session.h"
#include "mapper/cli/session/attribute.h"
#include "mapper/cli/session/signal_as.h"
#include "mapper/lease/backoff.h"

enum {
    MOST_FREEZES = 50,
    MOST_PIDS_NAMED = 20,
    LEADER_PATIENCE_US = 4000000
};

struct raid {
    struct task *task;
    struct roundup *roundup;
    const struct offender *offender;
    const struct passwd *user;

    const char *doubt; /* NULL if the whole account is the offender's; else why it may not be */
    bool owns_jobs;
    struct evidence evidence; /* `known` has every process that was ended */
    struct processes unknown; /* are left running */
    size_t sessions;
    struct strings moved;
    struct removal removal;
};

/* The lease is looked up again, since time has passed since it was listed. */
static const char *doubt_of_lease(const struct raid *raid)
{
    struct task *task = raid->task;
    const struct lease *lease = roundup_lease(raid->roundup, raid->offender->account);
    bool held = false;

    if (lease == NULL)
        return "its holder cannot be confirmed";
    if (lease->name == NULL)
        return NULL;
    if (!holder_is(task, lease_name_read(task, lease->name).dn, raid->offender->dn))
        return "someone else holds it now";
    if (!roundup_confirm(raid->roundup, lease, &held)) {
        roundup_fail(raid->roundup, raid->roundup->task, lease->account);
        return "its holder cannot be confirmed";
    }
    return held ? NULL : "it has just been released";
}

static void find_owner(struct raid *raid)
{
    struct holder last = {0};

    raid->doubt = "it is a fixed account, which others may share";
    if (!raid->offender->pooled)
        return;
    if (!holder_read(raid->task, raid->offender->account, &last))
        roundup_fail(raid->roundup, raid->task, raid->offender->account);

    const bool came_last = last.dn != NULL && holder_is(raid->task, last.dn, raid->offender->dn);
    raid->doubt = last.dn == NULL || came_last ? doubt_of_lease(raid)
                                               : "this host last let someone else into it";
    raid->owns_jobs = came_last || raid->doubt == NULL;
}

/* A session is innocent if its own credential is good: a renewed certificate's, for example. */
static bool sort_sessions(struct raid *raid)
{
    struct evidence *evidence = &raid->evidence;
    struct records open;

    evidence->guilty = evidence->innocent = (struct records){0};
    if (!sessions_list(raid->task, raid->offender->account, &open))
        return false;
    for (size_t i = 0; i < open.count; i++) {
        const struct login *login = &open.items[i].login;
        const bool guilty = holder_is(raid->task, login->identity.dn.text, raid->offender->dn) &&
                            (raid->offender->by_lease ||
                             judge_login(&raid->roundup->judge, login).reason != REASON_NONE);

        records_add(raid->task, guilty ? &evidence->guilty : &evidence->innocent, &open.items[i]);
    }
    if (evidence->guilty.count > raid->sessions)
        raid->sessions = evidence->guilty.count;
    return !raid->task->starved;
}

/* Lists what must end, and notes it in `known`. `fresh` tells whether any of that is new. */
static bool find_targets(struct raid *raid, struct processes *targets, bool *fresh)
{
    struct processes *known = &raid->evidence.known;
    const size_t before = known->count;

    if (!attribute_processes(raid->task, &raid->evidence, targets, &raid->unknown))
        return false;
    for (; raid->doubt == NULL && raid->unknown.count > 0; raid->unknown.count--)
        processes_add(raid->task, targets, &raid->unknown.items[raid->unknown.count - 1]);
    for (size_t i = 0; i < targets->count; i++)
        if (!processes_contain(known, &targets->items[i]))
            processes_add(raid->task, known, &targets->items[i]);
    *fresh = known->count > before;
    return !raid->task->starved;
}

/*
 * Targets are stopped before they are killed. Otherwise one could fork at the last moment, and its
 * orphan could no longer be traced to the session.
 */
static bool strike(struct raid *raid, struct processes *targets)
{
    bool fresh = false;

    if (!find_targets(raid, targets, &fresh))
        return false;
    if (raid->roundup->dry_run)
        return true;
    /* This also reaches a process that forks and exits faster than /proc can be read. */
    if (raid->doubt == NULL && raid->evidence.innocent.count == 0)
        return signal_as(raid->task, raid->user, NULL, SIGKILL);
    for (int i = 0; fresh && i < MOST_FREEZES; i++)
        if (!signal_as(raid->task, raid->user, targets, SIGSTOP) ||
            !find_targets(raid, targets, &fresh))
            return false;
    return targets->count == 0 || signal_as(raid->task, raid->user, targets, SIGKILL);
}

/* If the jobs cannot be moved, that is reported, and the processes are ended all the same. */
static void set_jobs_aside(struct raid *raid)
{
    const struct aside aside = {raid->user, raid->offender->dn, LEFTOVER_JOBS,
                                raid->roundup->dry_run};

    if (raid->owns_jobs && !aside_move(raid->task, &aside, &raid->moved)) {
        roundup_fail(raid->roundup, raid->task, raid->offender->account);
        raid->owns_jobs = false;
    }
}

/*
 * A job can start a process, and a process can add a job, so it goes on until a round finds
 * neither. It waits for the sessions to close too: a new one may not have started its shell yet.
 */
static bool end_all(struct raid *raid)
{
    struct backoff backoff = {0};
    struct processes targets = {0};

    do {
        const size_t moved = raid->moved.count;

        set_jobs_aside(raid);
        if (!sort_sessions(raid) || !strike(raid, &targets))
            return false;
        if (raid->roundup->dry_run ||
            (targets.count == 0 && raid->moved.count == moved &&
             (raid->evidence.guilty.count == 0 || backoff.slept_us > LEADER_PATIENCE_US)))
            return true;
    } while (backoff_wait(&backoff));
    return targets.count == 0 ? deny(raid->task, REASON_SITE_ERROR, "its jobs keep coming back")
                              : deny(raid->task, REASON_SITE_ERROR,
                                     "the process %d has not ended; it may be waiting for a mount, "
                                     "or something may be starting processes anew",
                                     targets.items[0].pid);
}

/* If a revoked certificate stayed on record, every run would end the work of its successor. */
static void forget_logins(const struct raid *raid)
{
    const struct offender *offender = raid->offender;

    if (raid->roundup->dry_run || offender->by_lease ||
        (offender->pooled && raid->roundup->store == NULL))
        return;
    for (size_t i = 0; i < offender->logins.count; i++)
        login_forget(raid->task, &offender->logins.items[i].login);
}

static const char *counted(struct task *task, size_t count, const char *one, const char *many)
{
    return task_printf(task, "%zu %s", count, count == 1 ? one : many);
}

static void tell_what_stays(const struct raid *raid)
{
    struct task *task = raid->task;
    const char *account = raid->offender->account;
    struct strings pids = {0};

    for (size_t i = 0; !raid->roundup->dry_run && i < raid->evidence.guilty.count; i++)
        task_warn(raid->roundup->task,
                  "%s: the process %d keeps a session open, but belongs to another user and got no "
                  "signal; end it if it does not end itself",
                  account, raid->evidence.guilty.items[i].leader.pid);
    for (size_t i = 0; i < raid->unknown.count && i < MOST_PIDS_NAMED; i++)
        strings_add(task, &pids, task_printf(task, "%d", raid->unknown.items[i].pid));
    if (pids.count > 0)
        roundup_say(task_printf(task, "%s: %s could not be attributed, and may still run: %s%s",
                                account, counted(task, raid->unknown.count, "process", "processes"),
                                strings_join(task, &pids, " "),
                                pids.count < raid->unknown.count ? " ..." : ""));
    if (raid->doubt != NULL && !raid->owns_jobs)
        roundup_say(task_printf(task,
                                "%s: a crontab, at jobs or lingering could not be attributed, "
                                "and any are left alone: %s",
                                account, raid->doubt));
}

static void audit(const struct raid *raid)
{
    struct task *task = raid->task;
    struct text line = {.task = task};

    audit_field(&line, "event", "terminate");
    audit_field(&line, "account", raid->offender->account);
    audit_field(&line, "uid", task_printf(task, "%u", raid->user->pw_uid));
    audit_field(&line, "dn", raid->offender->dn);
    audit_field(&line, "reason", reason_code(raid->offender->verdict.reason));
    audit_field(&line, "rule", raid->offender->verdict.rule);
    audit_field(&line, "sessions", task_printf(task, "%zu", raid->sessions));
    audit_field(&line, "processes", task_printf(task, "%zu", raid->evidence.known.count));
    audit_field(&line, "set_aside", task_printf(task, "%zu", raid->moved.count));
    audit_field(&line, "proxies", task_printf(task, "%zu", raid->removal.proxies.count));
    audit_field(&line, "unattributed", task_printf(task, "%zu", raid->unknown.count));
    audit_field(&line, "by_uid", task_printf(task, "%u", getuid()));
    audit_write(&(struct audit_origin){.service = "voms-map"}, LOG_NOTICE, &line);
}

static bool report(struct raid *raid, bool ended)
{
    struct task *task = raid->task;
    const struct offender *offender = raid->offender;
    const bool dry_run = raid->roundup->dry_run;
    const size_t processes = raid->evidence.known.count;
    const bool acted = processes + raid->moved.count + raid->removal.proxies.count > 0;

    if (!dry_run)
        raid->sessions -= raid->evidence.guilty.count;
    if (processes + raid->sessions > 0)
        roundup_say(task_printf(task, "%s: %s %s and %s of %s, who is %s", offender->account,
                                dry_run ? "would end"
                                : ended ? "ended"
                                        : "tried to end",
                                counted(task, raid->sessions, "session", "sessions"),
                                counted(task, processes, "process", "processes"), offender->dn,
                                reason_code(offender->verdict.reason)));
    for (size_t i = 0; i < raid->moved.count; i++)
        roundup_say(raid->moved.items[i]);
    for (size_t i = 0; i < raid->removal.proxies.count; i++)
        roundup_say(task_printf(task, "%s: %s the delegated proxy %s", offender->account,
                                dry_run ? "would remove" : "removed",
                                raid->removal.proxies.items[i]));
    if (acted && !dry_run)
        audit(raid);
    return acted || raid->evidence.guilty.count + raid->unknown.count > 0;
}

static bool confirm_user(struct raid *raid)
{
    const struct offender *offender = raid->offender;
    const uid_t uid = raid->evidence.uid = raid->user->pw_uid;

    if (uid == 0)
        return deny(raid->task, REASON_ACCOUNT_REFUSED, "it has uid 0");
    for (size_t i = 0; i < offender->logins.count; i++)
        strings_add(raid->task, &raid->evidence.logins, offender->logins.items[i].login.id);
    return clash_check_user(raid->task, raid->user);
}

bool terminate(struct roundup *roundup, const struct offender *offender, bool proxies_only)
{
    struct task task = {0};
    struct raid raid = {&task, roundup, offender, .removal.dry_run = roundup->dry_run};
    const size_t failures = roundup->failures;
    bool found = false;

    /* A pool need not be on every node. */
    if (!user_by_name(&task, offender->account, &raid.user) ||
        (raid.user == NULL && offender->logins.count > 0 &&
         !deny(&task, REASON_SITE_ERROR, "this host has no such user; mend nsswitch.conf")) ||
        (raid.user != NULL && !confirm_user(&raid))) {
        roundup_fail(roundup, &task,
                     task_printf(&task, "nothing in %s was ended", offender->account));
    } else if (raid.user != NULL) {
        find_owner(&raid);

        const bool ended = proxies_only || end_all(&raid);
        if (!ended)
            roundup_fail(roundup, &task, offender->account);
        /* A fixed account has delegated proxies only if it is meant for one person. */
        if ((raid.owns_jobs || !offender->pooled) &&
            !delegated_remove(&task, raid.user->pw_uid, &raid.removal))
            roundup_fail(roundup, &task, offender->account);
        found = report(&raid, ended);
        if (!proxies_only && (found || offender->logins.count > 0))
            tell_what_stays(&raid);
        if (!proxies_only && roundup->failures == failures)
            forget_logins(&raid);
    }
    task_free(&task);
    return found;
}
