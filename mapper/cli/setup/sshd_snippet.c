#include "mapper/cli/setup/sshd_snippet.h"

#include <string.h>

#include "mapper/base/text.h"
#include "mapper/cli/lint/keys_command.h"

#define MARK "# Written by voms-map setup sshd. To remove it, run voms-map setup sshd --undo."

/* These hold even if the PAM lines go missing. */
static const char *const front_settings[] = {"AuthorizedKeysFile none", "DisableForwarding yes",
                                             "PermitTunnel no", "ForceCommand /bin/false"};

static const char *our_command(struct task *task, const struct snippet *snippet)
{
    return snippet->config != NULL
               ? task_printf(task, "%s ssh-keys --config %s", snippet->program, snippet->config)
               : task_printf(task, "%s ssh-keys", snippet->program);
}

const char *snippet_command(struct task *task, const struct snippet *snippet)
{
    const char *theirs = snippet->their_command;

    if (theirs == NULL)
        return task_printf(task, "%s %%u %%k", our_command(task, snippet));
    /* sshd gives the user's name to a command that has no arguments. */
    return task_printf(task, CHAIN_SCRIPT " %%u %%k %s%s", theirs,
                       strpbrk(theirs, " \t") == NULL ? " %u" : "");
}

const char *snippet_text(struct task *task, const struct snippet *snippet)
{
    struct text text = {.task = task};

    text_add(&text, MARK "\nUsePAM yes\n");
    if (snippet->turns_pam_on)
        text_add(&text, "# This method did nothing without PAM. With PAM it would take passwords.\n"
                        "KbdInteractiveAuthentication no\n");
    text_add(
        &text,
        task_printf(task,
                    "AuthorizedKeysCommand %s\nAuthorizedKeysCommandUser %s\n"
                    "# The front account tells users the name of their account, and runs nothing.\n"
                    "Match User %s\n",
                    snippet_command(task, snippet), snippet->keys_user, snippet->front_account));
    for (size_t i = 0; i < COUNT_OF(front_settings); i++)
        text_add(&text, task_printf(task, "    %s\n", front_settings[i]));
    return text_string(&text);
}

const char *chain_script_text(struct task *task, const struct snippet *snippet)
{
    /* Our command reads strangers' certificates, and has no need of root. */
    const char *drop = strcmp(snippet->keys_user, "root") == 0 ? AS_KEYS_USER : "";

    return task_printf(task,
                       "#!/bin/sh\n" MARK "\n"
                       "# sshd runs one keys command. This runs ours, and then the one in its "
                       "arguments.\n"
                       "%s%s \"$1\" \"$2\"\n"
                       "shift 2\n"
                       "keys=$(\"$@\") && printf '%%s\\n' \"$keys\"\n"
                       "# sshd drops every key unless the status is 0.\n"
                       "exit 0\n",
                       drop, our_command(task, snippet));
}

/* A snippet with no mark may be a copy of the sample. It is ours only if it names our keys user. */
static bool is_our_setting(const char *line, bool marked)
{
    const struct strings front = {(const char **)front_settings, COUNT_OF(front_settings)};

    if (starts_with(line, "AuthorizedKeysCommand "))
        return strstr(line, "/voms-map ssh-keys ") != NULL ||
               strstr(line, CHAIN_SCRIPT " ") != NULL;
    if (starts_with(line, "AuthorizedKeysCommandUser "))
        return marked || ends_with(line, " " KEYS_USER);
    return strings_contain(&front, line) || strcmp(line, "UsePAM yes") == 0 ||
           starts_with(line, "Match User ") ||
           (marked && strcmp(line, "KbdInteractiveAuthentication no") == 0);
}

struct draft *snippet_open(struct task *task, const char *path)
{
    struct draft *draft = draft_open(task, path);
    const bool marked = draft != NULL && draft_holds(draft, MARK);
    size_t matches = 0;

    for (size_t i = 0; draft != NULL && draft->foreign == NULL && i < draft->lines.count; i++) {
        const char *line = skip_blanks(draft_line(draft, i));

        matches += starts_with(line, "Match ");
        if (*line != '\0' && *line != '#' && (!is_our_setting(line, marked) || matches > 1))
            draft->foreign = task_printf(task, "line %zu is not ours: %s", i + 1, line);
    }
    return draft;
}

struct draft *chain_script_open(struct task *task)
{
    struct draft *draft = draft_open(task, CHAIN_SCRIPT);

    if (draft == NULL)
        return NULL;
    draft->mode = 0755;
    if (draft->exists && draft->foreign == NULL && !draft_holds(draft, MARK))
        draft->foreign = "voms-map did not write it";
    return draft;
}

bool snippet_sets(const char *line)
{
    return starts_with(line, "usepam ") || starts_with(line, "kbdinteractiveauthentication ") ||
           starts_with(line, "authorizedkeyscommand");
}
