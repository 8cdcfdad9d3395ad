#include "mapper/cli/lint/daemon/keys.h"

#include <string.h>
#include <unistd.h>

#include "mapper/cli/lint/keys_command.h"

#define KEYWORD "AuthorizedKeysCommand"
#define WHOLE_LINE KEYWORD " /usr/bin/voms-map ssh-keys %u %k"

struct command {
    const char *program;
    const char *config;       /* NULL for the default */
    struct strings arguments; /* without the options and their values */
};

static struct command read_command(struct task *task, const char *text)
{
    const struct strings words = sshd_split(task, text, " \t\"");
    struct command command = {.program = words.count > 0 ? words.items[0] : ""};

    for (size_t i = 1; i < words.count; i++) {
        const char *word = words.items[i];
        const char *value = strchr(word, '=');

        if (!starts_with(word, "--config") && !starts_with(word, "--service")) {
            if (strcmp(word, "--") != 0)
                strings_add(task, &command.arguments, word);
            continue;
        }
        value = value != NULL ? value + 1 : ++i < words.count ? words.items[i] : "";
        if (starts_with(word, "--config"))
            command.config = value;
    }
    return command;
}

static bool is_direct(const struct command *command)
{
    return strcmp(basename(command->program), "voms-map") == 0;
}

bool keys_command_is_ours(const struct lint *lint, const char *command)
{
    const struct command parts = read_command(lint->task, command);

    return keys_command_runs_us(command) &&
           (!is_direct(&parts) || lint_is_our_config(lint, parts.config));
}

const struct sshd_setting *our_keys_line(const struct lint *lint, const struct daemon *sshd)
{
    for (size_t i = 0; i < sshd->config.count; i++) {
        const struct sshd_setting *setting = &sshd->config.settings[i];

        if (ascii_same_nocase(setting->keyword, KEYWORD) &&
            keys_command_is_ours(lint, strings_join(lint->task, &setting->words, " ")))
            return setting;
    }
    return NULL;
}

static bool has_right_arguments(struct task *task, const struct command *command)
{
    const char *arguments = strings_join(task, &command->arguments, " ");

    return is_direct(command) ? strcmp(arguments, "ssh-keys %u %k") == 0
                              : strstr(arguments, "%u") != NULL && strstr(arguments, "%k") != NULL;
}

static const char *command_fault(struct lint *lint, const struct login *login, const char *keyword)
{
    struct task *task = lint->task;
    const char *text = login_value(login, keyword);
    const struct command command = read_command(task, text);

    if (!keys_command_is_ours(lint, text))
        return "sshd takes no proxy as a key; write " WHOLE_LINE;
    if (!has_right_arguments(task, &command))
        return is_direct(&command) ? "this command can give no key; write " WHOLE_LINE
                                   : "this script gets no user and key; give it %u %k";
    if (is_direct(&command) && command.config != NULL && access(command.config, F_OK) != 0)
        return task_printf(task, "the configuration %s does not exist; correct --config",
                           command.config);
    const char *unsafe = sshd_unsafe_part(task, command.program);
    return unsafe != NULL ? task_printf(task,
                                        "sshd will not run the keys command, since %s is missing "
                                        "or is not root's alone; mend that with chown and chmod",
                                        unsafe)
                          : NULL;
}

void check_keys_command(struct lint *lint, const struct daemon *sshd)
{
    const struct sshd_setting *ours = our_keys_line(lint, sshd);
    const struct sshd_setting *kept = sshd_config_find(&sshd->config, KEYWORD);
    const struct login *served = NULL;

    for (size_t i = 0; i < sshd->login_count && served == NULL; i++)
        if (keys_command_is_ours(lint, login_value(&sshd->logins[i], KEYWORD)))
            served = &sshd->logins[i];
    if (served == NULL && ours != NULL && !ours->conditional && kept != ours)
        lint_report(lint, LINT_ERROR, "keys-command", ours->file,
                    "%s: sshd keeps only the AuthorizedKeysCommand at %s; run voms-map setup sshd "
                    "to chain the two",
                    ours->place, kept->place);
    else
        daemon_check(lint, sshd, &(struct obstacle){"keys-command", KEYWORD, command_fault});
    if (served == NULL || lint_has(lint, "keys-command"))
        return;

    lint->keys.user = login_value(served, KEYWORD "User");
    lint->keys.program = read_command(lint->task, login_value(served, KEYWORD)).program;
    const struct sshd_setting line = daemon_place(sshd, KEYWORD "User", lint->keys.user);
    lint->keys.file = line.file;
    lint->keys.place = line.place;
    if (strcmp(lint->keys.user, "root") == 0 && file_mentions(lint->keys.program, AS_KEYS_USER))
        lint->keys.user = KEYS_USER;
}
