#include "client/connect.h"

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "client/identity.h"
#include "client/pace.h"

/* A question must start nothing that the user's options or ssh_config ask for. */
static const char *const question_alone[] = {
    "-oClearAllForwardings=yes",
    "-oControlPath=none",
    "-oForkAfterAuthentication=no",
    "-oForwardAgent=no",
    "-oForwardX11=no",
    "-oPermitLocalCommand=no",
    "-oRemoteCommand=none",
    "-oRequestTTY=no",
    "-oSessionType=default",
    "-oTunnel=no",
};

int complain(const char *format, ...)
{
    char message[DETAIL_SIZE * 4];
    va_list arguments;

    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    (void)dprintf(STDERR_FILENO, "voms-ssh: %s\n", message); /* whole, even among many jobs */
    return EXIT_NO_LOGIN;
}

int complain_of(const struct task *task)
{
    struct task scratch = {0};
    const char *detail = text_printable(&scratch, task->detail);

    if (task->reason == REASON_SITE_ERROR) /* in the client, this code means a local fault */
        (void)complain("%s", detail);
    else
        (void)complain("%s: %s", reason_code(task->reason), detail);
    task_free(&scratch);
    return EXIT_NO_LOGIN;
}

static void add_identity(struct client *client, const struct connection *connection,
                         const char *key, struct strings *words)
{
    struct task *task = client->task;

    strings_add(task, words, "-oAddKeysToAgent=no");
    if (connection->purpose == ORDINARY_LOGIN) {
        const struct strings keys = default_keys(task, &client->settings);

        for (size_t i = 0; i < keys.count; i++)
            strings_add(task, words, task_printf(task, "-oIdentityFile=%s", keys.items[i]));
        strings_add(task, words, task_printf(task, "-oIdentityFile=%s", key));
        return;
    }
    strings_add(task, words, task_printf(task, "-l%s", connection->account));
    strings_add(task, words, task_printf(task, "-oIdentityFile=%s", key));
    strings_add(task, words, task_printf(task, "-oCertificateFile=%s" CERT_SUFFIX, key));
    strings_add(task, words, "-oIdentitiesOnly=yes");
    strings_add(task, words, "-oPubkeyAuthentication=yes");

    /* If the proxy is refused, ssh must fail at once, and not ask for the account's password. */
    if (client->memory.factors == ONE_FACTOR)
        strings_add(task, words, "-oPreferredAuthentications=publickey");
    else if (client->memory.factors == FACTORS_UNKNOWN)
        strings_add(task, words, "-oPreferredAuthentications=publickey,keyboard-interactive");
}

/* ssh keeps the first value of an option, so ours come first. Only for -S does it keep the last. */
static bool compose(struct client *client, const struct connection *connection,
                    const char *control_path, const struct keeper *keeper)
{
    struct task *task = client->task;
    const struct arguments *arguments = &client->arguments;
    const struct settings *settings = &client->settings;
    const bool question = connection->purpose == QUESTION;
    const char *key = task_printf(task, "%s/proxy", keeper->folder);
    struct strings *words = &client->last.words;

    strings_add(task, words, task_printf(task, "-E%s", keeper->fifo));
    if (settings->quiet)
        strings_add(task, words, "-oLogLevel=ERROR");
    if (settings->jump != NULL && !client->plain) {
        const char *option = jump_option(task, arguments, settings);

        if (option == NULL)
            return false;
        strings_add(task, words, option);
    }
    add_identity(client, connection, key, words);
    for (size_t i = 0; question && i < COUNT_OF(question_alone); i++)
        strings_add(task, words, question_alone[i]);
    add_strings(task, words, question ? &arguments->connecting : &arguments->options);
    if (*settings->text == '\0') /* so that ssh says what is wrong with them */
        add_strings(task, words, &arguments->taken_over);
    strings_add(task, words, control_option(task, control_path));
    strings_add(task, words, "--");
    strings_add(task, words, arguments->destination);
    if (question)
        strings_add(task, words, "false");
    else
        add_strings(task, words, &arguments->command);
    return identity_write(task, &client->proxy, &connection->request, key);
}

static int log_sink(const struct client *client)
{
    return client->settings.quiet ? LOG_TO_NOWHERE : client->log_sink;
}

static enum outcome run(struct client *client, const struct connection *connection,
                        const char *control_path)
{
    struct task *task = client->task;
    struct child *child = &client->last;
    struct keeper keeper = {
        .sink = log_sink(client),
        .background = client->settings.background && connection->purpose != QUESTION,
    };

    *child = (struct child){.keeper = &keeper, .captured = connection->purpose == QUESTION};
    const bool prepared = keeper_prepare(task, &keeper);
    const bool ran =
        prepared && compose(client, connection, control_path, &keeper) && child_run(task, child);
    child->keeper = NULL;
    client->refusal = prepared ? keeper_end(task, &keeper) : "";
    if (!ran)
        return OUTCOME_FAILED;
    return child->status == EXIT_NO_LOGIN && *client->refusal != '\0' ? OUTCOME_REFUSED
                                                                      : OUTCOME_ENDED;
}

/* Once the server has taken the proxy, it no longer lists publickey among what it wants. */
static const char *factors_wanted(const struct client *client)
{
    const char *methods = strstr(client->refusal, REFUSAL);

    return methods != NULL && strstr(methods, "publickey") == NULL ? methods : NULL;
}

/* Whether our PreferredAuthentications kept ssh from a second factor that the server wants. */
static bool was_held_back(const struct client *client, const char *methods)
{
    return methods != NULL && client->memory.factors != MORE_FACTORS &&
           (client->memory.factors == ONE_FACTOR ||
            strstr(methods, "keyboard-interactive") == NULL);
}

enum outcome connect_with_proxy(struct client *client, const struct connection *connection)
{
    struct task *task = client->task;
    const struct settings *settings = &client->settings;

    client->settings = settings_read(task, &client->arguments, connection->account);

    const bool shares = settings->control_path != NULL && connection->purpose != QUESTION;
    const char *control_path = shares ? own_control_path(task, settings, client->proxy.identity,
                                                         client->arguments.delegation)
                                      : "none";
    struct pace pace = {
        .path = memory_file(task, task_printf(task, "%s %s", settings->host, settings->port))};

    if (connection->caution == WAIT_FOR_ROOM)
        pace_wait(&pace);
    else if (connection->caution == ONLY_IF_ROOM && !(shares && access(control_path, F_OK) == 0) &&
             !pace_try(&pace))
        return OUTCOME_PUT_OFF;

    if (shares && settings->is_master)
        control_link(settings, control_path);

    enum outcome outcome = run(client, connection, control_path);
    if (outcome == OUTCOME_REFUSED && connection->purpose != ORDINARY_LOGIN &&
        client->last.told == 0 && was_held_back(client, factors_wanted(client))) {
        pace_settle(&pace, true);
        client->memory.factors = MORE_FACTORS;
        memory_store(task, &client->memory, &client->proxy);
        outcome = run(client, connection, control_path);
    }
    pace_settle(&pace, outcome == OUTCOME_REFUSED);
    if (shares && settings->is_master)
        control_unlink(settings);

    /* A user who has asked us to stop must not see another connection. */
    if (client->last.signal == 0 && (outcome == OUTCOME_REFUSED || client->last.captured))
        client->last.signal = client->last.told;
    if (client->last.signal != 0)
        (void)raise(client->last.signal);
    return outcome == OUTCOME_REFUSED && factors_wanted(client) != NULL ? OUTCOME_ENDED : outcome;
}

int connect_finish(struct client *client, enum outcome outcome)
{
    if (outcome == OUTCOME_FAILED)
        return complain_of(client->task);
    if (*client->refusal != '\0')
        log_write(log_sink(client), client->refusal);
    client->refusal = "";
    return client->last.status;
}
