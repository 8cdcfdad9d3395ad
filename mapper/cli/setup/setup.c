/* voms-map setup: adds a VO to the site, or has sshd take proxies. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

#include "mapper/cli/setup/sshd.h"
#include "mapper/cli/setup/vo.h"

static void audit_setup(const struct setup *setup, bool done)
{
    const struct invocation *call = setup->call;
    struct task task = {0};
    struct text line = {.task = &task};

    audit_field(&line, "event", "setup");
    audit_field(&line, "what", call->operands.items[0]);
    audit_field(&line, "vo", call->operands.count > 1 ? call->operands.items[1] : NULL);
    audit_field(&line, "undo", call->options[OPTION_UNDO] != NULL ? "yes" : NULL);
    audit_field(&line, "changed", strings_join(&task, &setup->changed, ","));
    audit_field(&line, "finished", done && !setup->unfinished ? "yes" : "no");
    audit_field(&line, "by_uid", task_printf(&task, "%u", getuid()));
    audit_write(&(struct audit_origin){.service = "voms-map"}, LOG_NOTICE, &line);
    task_free(&task);
}

/* Two runs at once would pick the same uids. The lock lasts until the program ends. */
static bool take_turn(struct task *task)
{
    static const char path[] = "/run/voms-map-setup.lock";

    if (geteuid() != 0)
        return deny(task, REASON_SITE_ERROR, "only root can set this host up; run this as root");

    const int fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
    return (fd >= 0 && TEMP_FAILURE_RETRY(flock(fd, LOCK_EX)) == 0) ||
           deny(task, REASON_SITE_ERROR, "cannot lock %s: %s", path, task_strerror(task, errno));
}

static const char *sshd_usage_fault(const struct invocation *call)
{
    static const enum option_id for_vo[] = {OPTION_LSC, OPTION_ACCOUNTS, OPTION_ROLE,
                                            OPTION_FIRST_UID};

    for (size_t i = 0; i < COUNT_OF(for_vo); i++)
        if (call->options[for_vo[i]] != NULL)
            return "--lsc, --accounts, --role and --first-uid are for setup vo";
    return call->operands.count > 1 ? "too many arguments" : NULL;
}

static int run(const struct invocation *call)
{
    struct task *task = call->task;
    struct setup setup = {call, task, .dry_run = call->options[OPTION_DRY_RUN] != NULL};
    const bool is_vo = strcmp(call->operands.items[0], "vo") == 0;
    const bool undo = call->options[OPTION_UNDO] != NULL;
    struct vo_request vo = {0};
    const char *fault = "say what to set up: vo or sshd";

    if (is_vo)
        fault = vo_request_read(call, &vo);
    else if (strcmp(call->operands.items[0], "sshd") == 0)
        fault = sshd_usage_fault(call);
    if (fault != NULL)
        return cli_usage_error(call, "%s", fault);

    /* Every user must be able to read what we make, whatever the admin's umask is. */
    (void)umask(S_IWGRP | S_IWOTH);
    /* If our parent ignored it, the status of the programs that we run would be lost. */
    (void)signal(SIGCHLD, SIG_DFL);
    /* A reader that goes away, as `head` does, must not stop the set-up half-way. */
    (void)signal(SIGPIPE, SIG_IGN);
    if ((!setup.dry_run && !take_turn(task)) ||
        (!undo && (setup.config = config_load(task, call->options[OPTION_CONFIG])) == NULL))
        return cli_fail(task);

    const bool done = (is_vo  ? setup_vo(&setup, &vo)
                       : undo ? setup_sshd_undo(&setup)
                              : setup_sshd(&setup)) &&
                      !task->starved;
    if (!setup.dry_run && setup.changed.count > 0)
        audit_setup(&setup, done);
    if (done && setup.unfinished)
        setup_say(&setup, "Not finished: take the steps above, and then run this command again.");
    else if (done && setup.changed.count == 0 && !setup.dry_run)
        setup_say(&setup, "There is nothing to change.");
    cli_warnings(task);
    if (!done)
        return cli_fail(task);
    return setup.unfinished ? EXIT_DENIED : EXIT_CLEAN;
}

const struct verb verb_setup = {
    .name = "setup",
    .usage = "vo NAME --lsc FILE... [--accounts N] [--role ROLE]... [--first-uid N] [--dry-run]\n"
             "       voms-map setup sshd [--undo] [--dry-run]",
    .summary = "add a VO to the site, or have sshd take proxies",
    .options = TAKES(LSC) | TAKES(ACCOUNTS) | TAKES(ROLE) | TAKES(FIRST_UID) | TAKES(UNDO) |
               TAKES(DRY_RUN),
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .run = run,
};
