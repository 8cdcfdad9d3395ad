#include "client/connect.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    OUTPUT_MAX_BYTES = 64 << 10
};

/* Ours come before the user's, and ssh keeps the first value of each. All lists end in NULL. */
static const char *const always[] = {"-oAddKeysToAgent=no", "-oIdentitiesOnly=yes",
                                     "-oIdentityFile=none", "-oPubkeyAuthentication=yes", NULL};

/* Undoes whatever the user's options and ssh_config would start. */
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
    NULL,
};

static void add_words(struct task *task, struct strings *words, const char *const *more)
{
    for (; *more != NULL; more++)
        strings_add(task, words, *more);
}

static void add_strings(struct task *task, struct strings *words, const struct strings *more)
{
    for (size_t i = 0; i < more->count; i++)
        strings_add(task, words, more->items[i]);
}

/* `output` is -1 for the user's own connection. */
static enum outcome attempt(struct client *client, const char *account, const char *wanted,
                            int output)
{
    struct task *task = client->task;
    const struct arguments *arguments = &client->arguments;
    struct child *child = &client->last;
    struct strings *words = &child->words;
    const bool question = output >= 0;

    *child = (struct child){
        .identity = proxy_identity(task, &client->proxy, wanted),
        .output = output,
        .background = arguments->background && !question,
        .log = {.sink = client->log_sink, .verbose = arguments->verbose},
    };
    add_words(task, words, (const char *const[]){"-l", account, NULL});
    add_words(task, words, always);
    /*
     * If the name is out of date, ssh must fail at once, not ask for that account's password.
     * PubkeyAcceptedAlgorithms is left alone: some builds hold host keys against it too.
     */
    if (!client->second_factor)
        strings_add(task, words, "-oPreferredAuthentications=publickey");
    if (question)
        add_words(task, words, question_alone);
    add_strings(task, words, question ? &arguments->connecting : &arguments->options);
    add_words(task, words, (const char *const[]){"--", arguments->destination, NULL});
    if (question)
        strings_add(task, words, "false");
    else
        add_strings(task, words, &arguments->command);

    if (child->identity < 0 || !child_run(task, child))
        return OUTCOME_FAILED;
    return child->signal == 0 && !child->log.authenticated && child->log.refusal[0] != '\0'
               ? OUTCOME_REFUSED
               : OUTCOME_ENDED;
}

static enum outcome attempt_all_factors(struct client *client, const char *account,
                                        const char *wanted, int output)
{
    const enum outcome outcome = attempt(client, account, wanted, output);

    if (outcome != OUTCOME_REFUSED || !client->last.log.partial || client->second_factor)
        return outcome;
    client->second_factor = true;
    return attempt(client, account, wanted, output);
}

enum outcome connect_as(struct client *client, const char *account)
{
    return attempt_all_factors(client, account, NULL, -1);
}

enum outcome connect_to_front(struct client *client, const char *wanted, const char **output)
{
    char *bytes = task_alloc(client->task, OUTPUT_MAX_BYTES + 1);
    const int fd = memfd_create("answer", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    enum outcome outcome = OUTCOME_FAILED;

    /* The seal keeps a server from filling our memory. */
    if (bytes != NULL && fd >= 0 && ftruncate(fd, OUTPUT_MAX_BYTES) == 0 &&
        fcntl(fd, F_ADD_SEALS, F_SEAL_GROW) == 0)
        outcome = attempt_all_factors(client, client->front_account, wanted, fd);
    else
        task_deny(client->task, REASON_SITE_ERROR, "cannot make room for the server's answer: %s",
                  task_strerror(client->task, errno));
    *output = outcome == OUTCOME_ENDED && pread(fd, bytes, OUTPUT_MAX_BYTES, 0) > 0 ? bytes : "";
    (void)close(fd);
    return outcome;
}
