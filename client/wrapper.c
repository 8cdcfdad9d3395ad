#include "client/wrapper.h"

#include <fcntl.h>
#include <pwd.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/delegate.h"
#include "client/files.h"
#include "client/front.h"
#include "client/programs.h"

/* Logs in, and remembers whether sshd refused the account. */
static enum outcome connect_as(struct client *client, const char *account, const char *delegated,
                               enum caution caution)
{
    const struct connection login = {LOGIN, account, {.delegated = delegated}, caution};
    const enum outcome outcome = connect_with_proxy(client, &login);
    struct memory *memory = &client->memory;
    const bool got_in = outcome == OUTCOME_ENDED && client->last.status != EXIT_NO_LOGIN;

    if (outcome == OUTCOME_REFUSED || (got_in && memory->account == NULL)) {
        memory->account = got_in ? account : NULL;
        memory->refused = !got_in;
        memory_store(client->task, memory, &client->proxy);
    }
    return outcome;
}

static int connect_ordinarily(struct client *client)
{
    const struct connection login = {.purpose = ORDINARY_LOGIN, .caution = GO_AHEAD};
    const enum outcome outcome = connect_with_proxy(client, &login);

    if (outcome == OUTCOME_REFUSED && client->memory.path != NULL)
        (void)unlink(client->memory.path); /* so that the front account is asked again */
    return connect_finish(client, outcome);
}

/* A server need not have a front account, and one of the user's own keys may open the account. */
static int without_account(struct client *client, enum outcome outcome, const struct answer *answer)
{
    const bool reached = outcome == OUTCOME_REFUSED ||
                         (outcome == OUTCOME_ENDED && client->last.status != EXIT_NO_LOGIN);

    if (client->named == NULL || !reached || client->arguments.delegation != DELEGATE_NOTHING ||
        (answer->denial != NULL && !client->settings.has_keys))
        return front_explain(client, outcome, answer);

    const enum outcome own = connect_as(client, client->named, NULL, WAIT_FOR_ROOM);
    if (own != OUTCOME_REFUSED)
        return connect_finish(client, own);
    return front_explain(client, own, answer);
}

/* The user's command goes out again only after the server has refused to let us in at all. */
static int log_in(struct client *client, bool jump)
{
    const struct memory before = client->memory;
    const bool delegates = client->arguments.delegation != DELEGATE_NOTHING;
    const char *delegated = NULL;
    struct answer answer;

    if (before.account != NULL && before.same_proxy && !delegates) {
        const enum outcome outcome = connect_as(client, before.account, NULL, ONLY_IF_ROOM);

        if (outcome == OUTCOME_ENDED || outcome == OUTCOME_FAILED)
            return connect_finish(client, outcome);
        client->memory.refused = false; /* only the name was out of date */
    }

    enum outcome outcome = front_ask(client, &answer);
    if (jump && (outcome == OUTCOME_REFUSED ||
                 (answer.denial != NULL && starts_with(answer.denial, "no-mapping:"))))
        return connect_ordinarily(client);
    if (answer.account == NULL)
        return without_account(client, outcome, &answer);
    if (delegates && (delegated = front_delegate(client, &answer)) == NULL)
        return complain_of(client->task);

    /* The account may want a second factor where the front account did not. */
    if (client->memory.factors == ONE_FACTOR)
        client->memory.factors = FACTORS_UNKNOWN;
    outcome =
        connect_as(client, answer.account, delegated, before.refused ? WAIT_FOR_ROOM : GO_AHEAD);
    const int status = connect_finish(client, outcome);
    if (outcome != OUTCOME_REFUSED)
        return status;
    return complain("refused: your account is %s, but sshd does not let you in to it, and does not "
                    "say why; ask the server's admins, whose log has the reason",
                    answer.account);
}

static void recall(struct client *client)
{
    const char *user = client->arguments.user;

    if (user != NULL && *user != '\0' && strcmp(user, client->front_account) != 0)
        client->named = user;
    client->memory =
        memory_recall(client->task, &client->arguments.place, client->named, &client->proxy);
}

/* For -G, -O and the like, which need no current proxy. A ControlPath may hold the account. */
static int pass_through(struct client *client)
{
    struct task *task = client->task;
    const struct arguments *arguments = &client->arguments;
    const char *control = arguments->control != NULL ? arguments->control : "";
    const bool uses_connection = strcmp(control, "check") != 0 && strcmp(control, "exit") != 0 &&
                                 strcmp(control, "stop") != 0;
    struct strings words = {0};

    if (proxy_read(task, &client->proxy))
        recall(client);
    else if (*control != '\0' && uses_connection)
        return complain_of(task);
    task_forgive(task);

    const char *identity = client->proxy.identity;
    const char *account = client->named == NULL ? client->memory.account : NULL;
    const struct settings settings = settings_read(task, arguments, account);
    if (account != NULL)
        strings_add(task, &words, task_printf(task, "-l%s", account));
    add_strings(task, &words, &arguments->options);
    add_strings(task, &words, &arguments->taken_over);
    if (settings.control_path != NULL && (identity != NULL || !uses_connection))
        strings_add(
            task, &words,
            control_option(task, (uses_connection ? own_control_path : existing_control_path)(
                                     task, &settings, identity, arguments->delegation)));
    strings_add(task, &words, "--");
    strings_add(task, &words, arguments->destination);
    add_strings(task, &words, &arguments->command);
    ssh_exec(task, &words);
    return complain_of(task);
}

/* For -V, -Q and wrong usage. */
static int leave_to_ssh(struct task *task, int argc, char **argv)
{
    struct strings words = {0};
    enum delegation unused = DELEGATE_NOTHING;

    for (int i = 1; i < argc; i++)
        if (!arguments_take_delegation(argv[i], &unused))
            strings_add(task, &words, argv[i]);
    if (task->reason == REASON_NONE)
        ssh_exec(task, &words);
    return complain_of(task);
}

static bool prepare(struct client *client)
{
    struct task *task = client->task;
    const struct arguments *arguments = &client->arguments;

    if (!proxy_load(task, &client->proxy) ||
        (arguments->delegation != DELEGATE_NOTHING && !delegate_is_allowed(task, &client->proxy)))
        return false;
    recall(client);
    if (arguments->log_to_syslog)
        client->log_sink = LOG_TO_SYSLOG;
    if (arguments->log_file == NULL)
        return true;
    client->log_sink =
        open(arguments->log_file, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, S_IRUSR | S_IWUSR);
    return client->log_sink >= 0 || deny_errno(task, "open", arguments->log_file);
}

int wrapper_run(struct client *client, int argc, char **argv)
{
    const struct arguments *arguments = &client->arguments;

    arguments_parse(client->task, argc, argv, &client->arguments);
    if (arguments->destination == NULL)
        return leave_to_ssh(client->task, argc, argv);
    /* `ssh -G` prints both names, and we read its lines. */
    if (strpbrk(arguments->destination, "\r\n") != NULL ||
        (arguments->user != NULL && strpbrk(arguments->user, "\r\n") != NULL))
        return complain("a line break cannot be part of a host's or an account's name");
    if (arguments->no_login)
        return pass_through(client);
    return prepare(client) ? log_in(client, false) : complain_of(client->task);
}

int wrapper_jump(struct client *client, int argc, char **argv)
{
    const struct memory *memory = &client->memory;

    arguments_parse(client->task, argc, argv, &client->arguments);
    if (client->arguments.destination == NULL)
        return leave_to_ssh(client->task, argc, argv);
    if (!prepare(client))
        return complain_of(client->task);

    /* A jump host for which the user has given a name is most likely an ordinary one. */
    const char *user = settings_read(client->task, &client->arguments, NULL).user;
    const struct passwd *self = getpwuid(getuid());
    const bool named =
        client->named != NULL || (strcmp(user, client->front_account) != 0 &&
                                  (self == NULL || strcmp(user, self->pw_name) != 0));
    if (named || (memory->refused && memory->same_proxy))
        return connect_ordinarily(client);
    return log_in(client, true);
}
