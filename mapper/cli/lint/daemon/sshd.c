/* The distribution's sshd: whether it takes proxies, and whether it opens pools without one. */
#include <glob.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mapper/cli/lint/daemon/keys.h"
#include "mapper/cli/lint/daemon/pam.h"
#include "mapper/cli/lint/daemon/settings.h"
#include "mapper/cli/lint/daemon/ways_in.h"
#include "mapper/cli/lint/keys_command.h"

static const char *first_line(struct task *task, const char *path)
{
    char line[64] = "";
    FILE *file = fopen(path, "re");

    if (file != NULL && fgets(line, sizeof line, file) == NULL)
        *line = '\0';
    if (file != NULL)
        (void)fclose(file);
    return task_strndup(task, line, strcspn(line, "\n"));
}

static bool is_running(void)
{
    struct task scratch = {0};
    glob_t names = {0};
    bool running = false;

    (void)glob("/proc/[0-9]*/comm", GLOB_NOSORT, NULL, &names);
    for (size_t i = 0; i < names.gl_pathc && !running; i++)
        running = strcmp(first_line(&scratch, names.gl_pathv[i]), "sshd") == 0;
    globfree(&names);
    task_free(&scratch);
    return running;
}

/* sshd writes its PidFile anew each time that it reads its configuration. */
static void check_reloaded(struct lint *lint, const struct login *login,
                           const struct sshd_setting *ours)
{
    const char *pid_file = login_value(login, "PidFile");
    const long pid = *pid_file == '/' ? strtol(first_line(lint->task, pid_file), NULL, 10) : 0;
    struct stat loaded, written;

    if (pid > 0 && kill((pid_t)pid, 0) == 0 && stat(pid_file, &loaded) == 0 &&
        stat(ours->file, &written) == 0 && written.st_mtime > loaded.st_mtime)
        lint_report(lint, LINT_WARNING, "sshd-not-reloaded", ours->file,
                    "%s has changed since the running sshd read it; reload sshd", ours->file);
}

/*
 * `unused` is a PAM file with our lines that sshd does not use, or NULL. `certain` is true if grid
 * users do reach the pools on this host, and so could plant a key.
 */
static void check_planted_keys(struct lint *lint, const struct daemon *sshd, const char *unused,
                               bool certain)
{
    struct task *task = lint->task;

    for (const struct login *login = sshd->logins; login < sshd->logins + sshd->login_count;
         login++) {
        if (login->kind == LOGIN_FRONT || login->kind == LOGIN_PERSONAL ||
            !takes_planted_key(login) || !pam_needs_no_proxy(task, login, "sshd"))
            continue;
        const char *file = login_has(login, "UsePAM", "yes")
                               ? pam_of_login(task, login, "sshd").path
                               : sshd->config.path;

        lint_report(lint, certain ? LINT_ERROR : LINT_WARNING, "planted-key", file,
                    "%s: sshd does not ask pam_voms.so%s, so a key planted in an account such as "
                    "%s opens it with no proxy, even after a ban; run voms-map setup sshd, or keep "
                    "those accounts out with DenyGroups",
                    file, unused != NULL ? task_printf(task, " and does not use %s", unused) : "",
                    login->user->pw_name);
        return;
    }
}

/* The logins from those origins for which sshd has our keys command. */
static struct daemon served_part(struct lint *lint, const struct daemon *sshd)
{
    struct daemon served = *sshd;
    uint64_t origins = 0;

    served.logins = task_alloc(lint->task, sshd->login_count * sizeof *served.logins);
    served.login_count = 0;
    for (size_t i = 0; i < sshd->login_count; i++)
        if (keys_command_is_ours(lint, login_value(&sshd->logins[i], "AuthorizedKeysCommand")))
            origins |= UINT64_C(1) << sshd->logins[i].origin_number;
    for (size_t i = 0; served.logins != NULL && i < sshd->login_count; i++)
        if (origins >> sshd->logins[i].origin_number & 1)
            served.logins[served.login_count++] = sshd->logins[i];
    return served;
}

static bool uses_stack(struct lint *lint, const struct daemon *sshd, const char *path)
{
    for (size_t i = 0; path != NULL && i < sshd->login_count; i++)
        if (strcmp(pam_of_login(lint->task, &sshd->logins[i], "sshd").path, path) == 0)
            return true;
    return false;
}

static bool has_keyword(const struct daemon *sshd, const char *keyword)
{
    return daemon_place(sshd, keyword, "").keyword != NULL;
}

/* Tells whether sshd answered. `wanted` tells that the host means to use it with us. */
static bool ask(struct lint *lint, struct daemon *sshd, bool wanted)
{
    const struct sshd_setting *ours = our_keys_line(lint, sshd);
    const char *path = sshd->config.path;

    if (sshd->program != NULL && daemon_ask(lint, sshd))
        return sshd->login_count > 0;
    if (ours != NULL && sshd->config.whole && !has_keyword(sshd, "AuthorizedKeysCommandUser"))
        lint_report(
            lint, LINT_ERROR, "keys-user", ours->file,
            "%s: the command has no user to run as; add AuthorizedKeysCommandUser voms-keys",
            ours->place);
    else if (wanted && sshd->program != NULL && geteuid() == 0)
        lint_report(lint, LINT_ERROR, "sshd-config", path,
                    "%s: sshd would not start again; mend what it says: %s", path,
                    lint->task->detail);
    else if (sshd->program != NULL || wanted)
        lint_report(lint, LINT_NOTE, "not-checked", path,
                    "%s was not checked; is sshd installed and sound, and are you root?", path);
    task_forgive(lint->task);
    return false;
}

static void check_serving(struct lint *lint, const struct daemon *sshd)
{
    const struct sshd_setting *ours = our_keys_line(lint, sshd);

    if (sshd->logins[0].answer.lacks_host_key && geteuid() == 0)
        lint_report(lint, LINT_ERROR, "sshd-config", sshd->config.path,
                    "%s: sshd has no host key, and would not start; run ssh-keygen -A",
                    sshd->config.path);
    check_login_settings(lint, sshd);
    check_key_settings(lint, sshd);
    check_keys_command(lint, sshd);
    check_pam_stacks(lint, sshd, "sshd", "ssh");
    if (ours != NULL)
        check_reloaded(lint, &sshd->logins[0], ours);
}

bool check_sshd(struct lint *lint, const char *stack)
{
    struct daemon sshd = daemon_find(lint->task, "sshd", SSHD_CONFIG);
    const bool has_line = our_keys_line(lint, &sshd) != NULL;
    const bool hinted = has_line || stack != NULL;

    if (!hinted && !lint->has_callers && !is_running())
        return false;
    if (!ask(lint, &sshd, hinted))
        return hinted;

    /* Where the users come another way, our lines in sshd's stack may be only a guard. */
    const struct daemon served = served_part(lint, &sshd);
    const bool in_use = uses_stack(lint, &sshd, stack);
    const bool wanted =
        served.login_count > 0 || has_line ||
        (in_use &&
         (!lint->has_callers || login_has(sshd.logins, "AuthorizedKeysCommandUser", KEYS_USER)));
    if (wanted)
        check_serving(lint, served.login_count > 0 ? &served : &sshd);
    if (!lint_has(lint, "pam-line-missing") && !lint_has(lint, "pam-control") &&
        !lint_has(lint, "pam-order") && !lint_has(lint, "sshd-no-pam"))
        check_planted_keys(lint, &sshd, in_use ? NULL : stack, hinted || lint->has_callers);
    if (!wanted && stack != NULL && !lint_has(lint, "planted-key"))
        lint_report(lint, LINT_NOTE, "not-checked", stack,
                    "%s has our lines, but the sshd of %s takes no proxies; if another sshd does, "
                    "its settings were not checked",
                    stack, sshd.config.path);
    return wanted;
}
