#include "mapper/cli/setup/sshd.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mapper/cli/lint/keys_command.h"
#include "mapper/cli/lint/pam_stack.h"
#include "mapper/cli/lint/program.h"
#include "mapper/cli/lint/sshd_query.h"
#include "mapper/cli/setup/sshd_accounts.h"
#include "mapper/cli/setup/sshd_pam.h"
#include "mapper/cli/setup/sshd_plan.h"

/* Denies, in sshd's own words, if sshd refuses its present configuration. */
static const char *working_sshd(struct task *task)
{
    const char *sshd = program_find(task, "sshd");
    struct sshd_answer answer;

    if (sshd == NULL) {
        task_deny(task, REASON_SITE_ERROR, "there is no sshd; install openssh-server");
        return NULL;
    }
    return sshd_ask(task, &(struct sshd_question){sshd, .user = "root"}, &answer) ? sshd : NULL;
}

/* These go into the files of sshd and PAM, and into a script, with no quotes. */
static bool check_plain(struct task *task, const char *what, const char *word)
{
    return ascii_word(word, "/._-") ||
           deny(task, REASON_SITE_ERROR,
                "%s \"%s\" cannot go into sshd's files; use only letters, digits and /._-", what,
                word);
}

/* Sets `path` to NULL for the default file. */
static bool find_config(const struct setup *setup, const char **path)
{
    const char *given = setup->call->options[OPTION_CONFIG];

    *path =
        given == NULL || *given == '/' ? given : task_own(setup->task, realpath(given, NULL), free);
    return given == NULL || check_plain(setup->task, "the path", *path != NULL ? *path : "?");
}

/* Tells whether sshd now runs with the new files. Open sessions outlive a reload. */
static bool reload(const struct setup *setup)
{
    static const char *const units[] = {"sshd.service", "ssh.service"};
    const bool has_systemd = access("/run/systemd/system", F_OK) == 0;

    for (size_t i = 0; i < COUNT_OF(units) && has_systemd; i++) {
        if (!setup_try((const char *[]){"systemctl", "is-active", units[i], NULL}))
            continue;
        if (working_sshd(setup->task) != NULL &&
            setup_run(setup, (const char *[]){"systemctl", "reload", units[i], NULL}))
            return true;
        task_warn(setup->task, "sshd was not reloaded: %s", setup->task->detail);
        task_forgive(setup->task);
        break;
    }
    setup_say(setup,
              "If sshd is running, reload it: run systemctl reload sshd, or send it SIGHUP.");
    return false;
}

/* New files come before the Include that names them, and old ones go last. */
static bool commit_configuration(struct setup *setup, const struct sshd_plan *plan, bool *changed)
{
    const size_t before = setup->changed.count;

    for (size_t i = 0; i < SNIPPET_PLACES; i++)
        if (!plan->snippets[i]->doomed && !setup_commit(setup, plan->snippets[i]))
            return false;
    if (!setup_commit(setup, plan->main))
        return false;
    for (size_t i = 0; i < SNIPPET_PLACES; i++)
        if (plan->snippets[i]->doomed && !setup_commit(setup, plan->snippets[i]))
            return false;
    *changed = setup->changed.count > before;
    return true;
}

bool setup_sshd(struct setup *setup)
{
    struct task *task = setup->task;
    const char *sshd = working_sshd(task);
    const char *config = NULL;
    struct sshd_plan plan;
    bool changed = false;

    if (sshd == NULL || !check_plain(task, "front_account", setup->config->front_account) ||
        !find_config(setup, &config) || !require_free_front_account(setup) ||
        !require_loadable_module(task) || !plan_sshd(setup, sshd, config, &plan))
        return false;
    /* A stack is read again just before it is changed, since one may include another. */
    for (size_t i = 0; i < plan.pam_services.count; i++)
        if (draft_pam(task, plan.pam_services.items[i], config) == NULL)
            return false;

    if (!make_system_accounts(setup))
        return false;
    for (size_t i = 0; i < plan.pam_services.count; i++) {
        const struct draft *stack = draft_pam(task, plan.pam_services.items[i], config);

        if (stack == NULL || !setup_commit(setup, stack))
            return false;
    }
    if (!setup_commit(setup, plan.script))
        return false;
    /* sshd must take no proxy before PAM is there to judge it. */
    if (setup->unfinished)
        return true;
    if (!commit_configuration(setup, &plan, &changed))
        return false;
    if (changed)
        (void)reload(setup);
    if (setup->changed.count > 0 && !setup->dry_run)
        setup_say(setup, "Try your own login before you close this shell. Then run voms-map lint.");
    return true;
}

static bool undo_stacks(struct setup *setup)
{
    struct task *task = setup->task;
    struct strings names = {0};

    if (!sitedir_list(task, PAM_DIR, &names))
        return false;
    for (size_t i = 0; i < names.count; i++) {
        const bool is_sshd = strcmp(names.items[i], "sshd") == 0;
        struct draft *stack = draft_open(task, task_printf(task, PAM_DIR "/%s", names.items[i]));

        if (stack == NULL && is_sshd)
            return false;
        task_forgive(task);
        if (stack == NULL || !(is_sshd || (pam_was_set_up(stack) && stack->foreign == NULL)))
            continue;
        undo_pam(stack);
        if (!setup_commit(setup, stack))
            return false;
    }
    return true;
}

static void warn_of_lines_by_hand(void)
{
    struct task task = {0};
    const char *sshd = program_find(&task, "sshd");
    struct sshd_answer answer;

    if (sshd != NULL && sshd_ask(&task, &(struct sshd_question){sshd, .user = "root"}, &answer) &&
        keys_command_runs_us(sshd_value(&answer, "AuthorizedKeysCommand")))
        task_warn(&task, "sshd still runs voms-map, by an AuthorizedKeysCommand line that setup "
                         "did not write; remove that line yourself");
    cli_warnings(&task);
    task_free(&task);
}

bool setup_sshd_undo(struct setup *setup)
{
    struct sshd_plan plan;
    bool changed = false;

    if (!plan_removal(setup->task, &plan) || !commit_configuration(setup, &plan, &changed) ||
        !undo_stacks(setup))
        return false;

    /* Until sshd is reloaded, it needs the script for the admins' own keys. */
    const bool script_is_idle = (!changed || reload(setup)) && !setup->unfinished;
    if (script_is_idle && !setup_commit(setup, plan.script))
        return false;
    if (!script_is_idle && plan.script->doomed)
        setup_say(setup, "After the reload, run this command again to remove %s.",
                  plan.script->path);
    if (!setup->dry_run && !setup->unfinished)
        warn_of_lines_by_hand();
    if (setup->changed.count > 0)
        task_warn(setup->task,
                  "without our PAM lines, a key planted in a pool account's authorized_keys opens "
                  "that account, even for a banned user; remove such keys, or add DenyGroups for "
                  "the pools to %s",
                  SSHD_CONFIG);
    return true;
}
