/* Globus's callout, and GSI-OpenSSH, which relies on it. */
#include <string.h>
#include <unistd.h>

#include "mapper/cli/lint/daemon/admission.h"
#include "mapper/cli/lint/daemon/pam.h"
#include "mapper/cli/lint/daemon/settings.h"
#include "mapper/cli/lint/daemon/ways_in.h"

#define GSISSHD_CONFIG "/etc/gsissh/sshd_config"
#define GSI_AUTHZ_CONF "/etc/grid-security/gsi-authz.conf"
#define CALLOUT "pam_voms_gsi_map"

/* The dynamic linker reads $LIB as the folder that holds PAM's own. */
static bool is_installed(struct task *task, const char *module)
{
    if (strstr(module, "$LIB/security/") != NULL)
        return pam_module_find(task, basename(module)) != NULL;
    return *module != '/' || strchr(module, '$') != NULL || access(module, F_OK) == 0;
}

/* Tells whether the file names our callout. */
static bool check_callout(struct lint *lint)
{
    struct task scratch = {0};
    struct sitefile *file = sitefile_open(&scratch, GSI_AUTHZ_CONF, MUST_EXIST);
    const char *line = NULL;
    bool named = false;

    while (file != NULL && !named && (line = sitefile_line(file)) != NULL) {
        const struct strings words = sshd_split(&scratch, line, " \t");

        named = words.count >= 3 && strcmp(words.items[0], "globus_mapping") == 0 &&
                strcmp(words.items[2], CALLOUT) == 0;
        if (named && !is_installed(&scratch, words.items[1]))
            lint_report(lint, LINT_ERROR, "gsi-callout", GSI_AUTHZ_CONF,
                        "%s:%zu: %s is not installed, so Globus maps no one; correct the path",
                        GSI_AUTHZ_CONF, file->line, words.items[1]);
        else if (!named && *skip_blanks(line) != '#' && strstr(line, "pam_voms") != NULL)
            lint_report(
                lint, LINT_ERROR, "gsi-callout", GSI_AUTHZ_CONF,
                "%s:%zu: Globus will not call us; write globus_mapping /PATH/pam_voms.so %s",
                GSI_AUTHZ_CONF, file->line, CALLOUT);
    }
    if (named && file->line_offset + strlen(line) == (size_t)file->status.st_size)
        lint_report(lint, LINT_ERROR, "gsi-callout", GSI_AUTHZ_CONF,
                    "%s:%zu: Globus needs a newline at the end of this line; add one",
                    GSI_AUTHZ_CONF, file->line);
    task_free(&scratch);
    return named;
}

static const char *no_gsi(struct lint *lint, const struct login *login, const char *keyword)
{
    (void)lint;
    return login_has(login, keyword, "no") && !login_has(login, "GSSAPIKeyExchange", "yes")
               ? "gsisshd takes no proxy; set GSSAPIAuthentication yes"
               : NULL;
}

static const char *keeps_user(struct lint *lint, const struct login *login, const char *keyword)
{
    (void)lint;
    return login->kind == LOGIN_FRONT && !login_has(login, keyword, "yes")
               ? "gsisshd lets users in as the front account itself, and not as their own; set "
                 "PermitPAMUserChange yes"
               : NULL;
}

/* gsisshd picks its Match blocks by the name that the client gave, before the user changes. */
static void check_match(struct lint *lint, const struct daemon *gsisshd,
                        const struct sshd_setting *match)
{
    const struct passwd *front = gsisshd->logins[0].user;
    const bool selects_front = match_selects(match, front);
    const char *escapes = NULL;

    for (size_t i = 1; i < gsisshd->login_count && escapes == NULL; i++)
        if (match_selects(match, gsisshd->logins[i].user) != selects_front)
            escapes = gsisshd->logins[i].user->pw_name;
    lint_report(lint, escapes != NULL ? LINT_ERROR : LINT_WARNING, "gsi-match", match->file,
                "%s: under PermitPAMUserChange, gsissh -l %s gets the Match blocks of %s, and so "
                "escapes those of the mapped account%s, such as its ForceCommand; use no Match "
                "User or Match Group here, or remove the front account",
                match->place, front->pw_name, front->pw_name,
                escapes != NULL ? task_printf(lint->task, " (%s, say)", escapes) : "");
}

static void check_matches(struct lint *lint, const struct daemon *gsisshd)
{
    const struct login *front = gsisshd->logins;

    if (front->kind != LOGIN_FRONT || !login_has(front, "PermitPAMUserChange", "yes"))
        return;
    for (size_t i = 0; i < gsisshd->config.count; i++) {
        const struct sshd_setting *setting = &gsisshd->config.settings[i];

        if (sshd_match_value(setting, "User") != NULL || sshd_match_value(setting, "Group") != NULL)
            check_match(lint, gsisshd, setting);
    }
}

static void check_settings(struct lint *lint, struct daemon *gsisshd)
{
    static const struct obstacle obstacles[] = {
        {"sshd-methods", "GSSAPIAuthentication", no_gsi},
        {"gsi-user-change", "PermitPAMUserChange", keeps_user},
    };

    if (!daemon_ask(lint, gsisshd)) {
        lint_report(lint, geteuid() == 0 ? LINT_ERROR : LINT_NOTE, "sshd-config",
                    gsisshd->config.path,
                    "%s: gsisshd would not start again; mend what it says: %s",
                    gsisshd->config.path, lint->task->detail);
        task_forgive(lint->task);
        return;
    }
    if (gsisshd->login_count == 0)
        return;
    check_login_settings(lint, gsisshd);
    for (size_t i = 0; i < COUNT_OF(obstacles); i++)
        daemon_check(lint, gsisshd, &obstacles[i]);
    check_matches(lint, gsisshd);
    /* Packages give gsisshd a stack of its own. A build from source defaults to sshd's. */
    check_pam_stacks(lint, gsisshd, access(PAM_DIR "/gsisshd", F_OK) == 0 ? "gsisshd" : "sshd",
                     "gsi");
}

bool check_gsisshd(struct lint *lint, const char *stack)
{
    const bool has_callout = check_callout(lint);
    struct daemon gsisshd = daemon_find(lint->task, "gsisshd", GSISSHD_CONFIG);

    lint->has_callers |= has_callout || stack != NULL;
    if (stack == NULL && !(has_callout && gsisshd.config.whole))
        return false;
    if (!has_callout && !lint_has(lint, "gsi-callout"))
        lint_report(lint, LINT_ERROR, "gsi-callout", GSI_AUTHZ_CONF,
                    "%s does not name our callout, which %s relies on; add the line globus_mapping "
                    "/PATH/pam_voms.so %s",
                    GSI_AUTHZ_CONF, stack, CALLOUT);
    if (gsisshd.config.whole)
        check_settings(lint, &gsisshd);
    else
        lint_report(lint, LINT_NOTE, "not-checked", gsisshd.config.path,
                    "%s could not be read, so gsisshd's settings were not checked; are you root?",
                    gsisshd.config.path);
    return true;
}
