/* The set-up of sshd and gsisshd, where the host shows that it means to use one with us. */
#include <string.h>

#include "mapper/account/no_proxy.h"
#include "mapper/base/accounts.h"
#include "mapper/cli/lint/pam.h"
#include "mapper/cli/lint/sshd_config.h"

#define SSHD_CONFIG "/etc/ssh/sshd_config"
#define GSISSHD_CONFIG "/etc/gsissh/sshd_config"
#define GSI_AUTHZ_CONF "/etc/grid-security/gsi-authz.conf"
#define KEYS_COMMAND "AuthorizedKeysCommand /usr/bin/voms-map ssh-keys %u %k"

/* Whether a line of the file, other than a comment, holds the word. */
static bool file_mentions(const char *path, const char *word)
{
    struct task scratch = {0};
    struct sitefile *file = sitefile_open(&scratch, path, MUST_EXIST);
    const char *line = NULL;
    bool found = false;

    while (file != NULL && !found && (line = sitefile_line(file)) != NULL)
        found = *skip_blanks(line) != '#' && strstr(line, word) != NULL;
    task_free(&scratch);
    return found;
}

static bool calls_us_directly(const struct sshd_setting *command)
{
    return strcmp(basename(command->words.items[0]), "voms-map") == 0;
}

/* The keys command that is voms-map, or a script that chains it. */
static const struct sshd_setting *our_keys_command(const struct lint *lint,
                                                   const struct sshd_config *sshd)
{
    for (size_t i = 0; i < sshd->count; i++) {
        const struct sshd_setting *setting = &sshd->settings[i];
        const char *config = NULL;

        if (!ascii_same_nocase(setting->keyword, "AuthorizedKeysCommand"))
            continue;
        for (size_t j = 1; j < setting->words.count; j++) {
            if (strcmp(setting->words.items[j - 1], "--config") == 0)
                config = setting->words.items[j];
            else if (starts_with(setting->words.items[j], "--config="))
                config = setting->words.items[j] + strlen("--config=");
        }
        if (calls_us_directly(setting)
                ? lint_is_our_config(lint, config)
                : file_mentions(setting->words.items[0], "voms-map ssh-keys"))
            return setting;
    }
    return NULL;
}

static void check_use_pam(struct lint *lint, const struct sshd_config *sshd)
{
    const struct sshd_setting *use_pam = sshd_config_find(sshd, "UsePAM");

    if (use_pam == NULL || !ascii_same_nocase(use_pam->words.items[0], "yes"))
        lint_report(lint, LINT_ERROR, "sshd-no-pam", sshd->path,
                    "%s: the daemon does not use PAM, so pam_voms.so never runs; set UsePAM yes",
                    use_pam != NULL ? use_pam->place : sshd->path);
}

static void check_keys_command(struct lint *lint, const struct sshd_config *sshd,
                               const struct sshd_setting *command)
{
    const struct sshd_setting *kept = sshd_config_find(sshd, "AuthorizedKeysCommand");
    const struct sshd_setting *user = sshd_config_find(sshd, "AuthorizedKeysCommandUser");
    const struct strings *words = &command->words;

    if (!command->conditional && kept != command)
        lint_report(
            lint, LINT_ERROR, "keys-command", sshd->path,
            "%s: sshd keeps only the AuthorizedKeysCommand at %s; chain the two in one script",
            command->place, kept->place);
    if (calls_us_directly(command) &&
        (*words->items[0] != '/' || !strings_contain(words, "ssh-keys") ||
         !strings_contain(words, "%u") || !strings_contain(words, "%k")))
        lint_report(lint, LINT_ERROR, "keys-command", sshd->path,
                    "%s: this command can give no key; write %s", command->place, KEYS_COMMAND);

    for (size_t i = 0; command->conditional && i < sshd->count; i++)
        if (sshd->settings[i].conditional &&
            ascii_same_nocase(sshd->settings[i].keyword, "AuthorizedKeysCommandUser"))
            user = &sshd->settings[i];
    if (user == NULL) {
        lint_report(
            lint, LINT_ERROR, "keys-user", sshd->path,
            "%s: the command has no user to run as; add AuthorizedKeysCommandUser voms-keys",
            command->place);
        return;
    }
    lint->keys_user = user->words.items[0];
    lint->keys_user_place = user->place;
}

static void check_sshd(struct lint *lint, const struct sshd_config *sshd,
                       const struct sshd_setting *command, const char *stack)
{
    if (!sshd->whole) {
        lint_report(
            lint, LINT_NOTE, "not-checked", sshd->path,
            "%s could not be read whole, and was not checked; is sshd installed, and are you root?",
            sshd->path);
        return;
    }
    check_use_pam(lint, sshd);
    if (command != NULL)
        check_keys_command(lint, sshd, command);
    else
        lint_report(lint, LINT_ERROR, "keys-command", sshd->path,
                    "%s takes no proxy as a key, though %s expects one; add %s", sshd->path, stack,
                    KEYS_COMMAND);
}

static void check_gsisshd(struct lint *lint, const char *stack)
{
    const struct sshd_config gsisshd = sshd_config_read(lint->task, GSISSHD_CONFIG);

    if (gsisshd.whole)
        check_use_pam(lint, &gsisshd);
    if (!file_mentions(GSI_AUTHZ_CONF, "pam_voms_gsi_map"))
        lint_report(lint, LINT_ERROR, "gsi-no-callout", GSI_AUTHZ_CONF,
                    "%s does not name our callout, which %s relies on; add the line globus_mapping "
                    "/PATH/pam_voms.so pam_voms_gsi_map",
                    GSI_AUTHZ_CONF, stack);
}

static void check_front_account(struct lint *lint, bool must_exist)
{
    const char *name = lint->config->front_account;
    const struct passwd *user = NULL;
    bool member = false;

    if (!user_by_name(lint->task, name, &user))
        return;
    if (user == NULL) {
        if (must_exist)
            lint_report(lint, LINT_ERROR, "front-missing", lint->config->path,
                        "%s: the front account %s does not exist; run useradd --system --shell "
                        "/usr/sbin/nologin --groups %s %s",
                        lint->config->path, name, lint->proxy_only_groups.items[0], name);
        return;
    }
    /* No one puts an account into that group by chance. */
    lint->has_front |= user_in_group(lint->task, user, PROXY_ONLY_DEFAULT, &member) && member;
    if (lint->has_front && !ends_with(user->pw_shell, "/nologin") &&
        !ends_with(user->pw_shell, "/false"))
        lint_report(
            lint, LINT_ERROR, "front-shell", lint->config->path,
            "%s: the front account %s, which any proxy opens, has the shell %s; run usermod "
            "--shell /usr/sbin/nologin %s",
            lint->config->path, name, *user->pw_shell != '\0' ? user->pw_shell : "/bin/sh", name);
}

void lint_daemons(struct lint *lint)
{
    const struct sshd_config sshd = sshd_config_read(lint->task, SSHD_CONFIG);
    const struct sshd_setting *command = our_keys_command(lint, &sshd);
    const struct pam_users stacks = lint_pam(lint, command != NULL);
    const bool uses_sshd = command != NULL || stacks.ssh != NULL;

    if (uses_sshd)
        check_sshd(lint, &sshd, command, stacks.ssh);
    if (stacks.gsi != NULL)
        check_gsisshd(lint, stacks.gsi);
    lint->has_front = uses_sshd || stacks.gsi != NULL;
    if (lint->has_front && lint->proxy_only_groups.count == 0)
        strings_add(lint->task, &lint->proxy_only_groups, PROXY_ONLY_DEFAULT);
    if (!lint->task->starved)
        check_front_account(lint, uses_sshd);
}
