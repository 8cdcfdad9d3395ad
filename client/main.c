/* voms-ssh: logs in to an unpatched sshd with a VOMS proxy, finding the account if need be. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "client/connect.h"
#include "client/memory.h"
#include "mapper/base/accounts.h"
#include "mapper/base/text.h"
#include "mapper/credential/ossl.h"
#include "pam_voms/front.h"

enum {
    EXIT_NO_LOGIN = 255 /* as ssh has it */
};

static const char help[] =
    "Usage: voms-ssh [SSH OPTION]... [ACCOUNT@]HOST [COMMAND]...\n"
    "Log in with a VOMS proxy, through the ordinary ssh. With no ACCOUNT, the server picks it.\n"
    "\n"
    "  X509_USER_PROXY         the proxy file; by default /tmp/x509up_u<uid>\n"
    "  VOMS_SSH_FRONT_ACCOUNT  the account that tells users their own; by default grid\n"
    "\n"
    "It also serves scp -S, sftp -S, rsync -e and GIT_SSH_COMMAND.\n"
    "Exit status: the command's, or 255 if there was no login.\n";

static int fail(struct task *task)
{
    struct task scratch = {0};

    if (task->reason == REASON_SITE_ERROR) /* here, that is no fault of the site's */
        (void)fprintf(stderr, "voms-ssh: %s\n", text_printable(&scratch, task->detail));
    else
        (void)fprintf(stderr, "voms-ssh: %s: %s\n", reason_code(task->reason),
                      text_printable(&scratch, task->detail));
    task_free(&scratch);
    return EXIT_NO_LOGIN;
}

/* Ends as the latest ssh did. */
static int finish(const struct client *client, enum outcome outcome)
{
    if (outcome == OUTCOME_FAILED)
        return fail(client->task);
    if (outcome == OUTCOME_REFUSED)
        log_write(&client->last.log, client->last.log.refusal);
    if (client->last.signal != 0)
        (void)raise(client->last.signal);
    return client->last.status;
}

/* The rest of the first line that starts so, or NULL. */
static const char *find_line(struct task *task, const char *output, const char *prefix)
{
    for (; *output != '\0'; output += strspn(output, "\r\n")) {
        const size_t length = strcspn(output, "\r\n");

        if (starts_with(output, prefix))
            return task_strndup(task, output + strlen(prefix), length - strlen(prefix));
        output += length;
    }
    return NULL;
}

/* Says why the front account named no account. */
static int explain(const struct client *client, enum outcome outcome, const char *output)
{
    struct task *task = client->task;
    const char *denial = find_line(task, output, FRONT_DENY);
    const char *front = text_printable(task, client->front_account);

    if (outcome == OUTCOME_FAILED || client->last.signal != 0)
        return finish(client, outcome);
    (void)finish(client, outcome);
    if (denial != NULL)
        (void)fprintf(stderr, "voms-ssh: %s\n", text_printable(task, denial));
    else if (outcome == OUTCOME_REFUSED)
        (void)fprintf(stderr,
                      "voms-ssh: untrusted: the server does not trust your CA, or takes no proxies "
                      "at the account %s; ask its admin\n",
                      front);
    else if (client->last.log.authenticated)
        (void)fprintf(stderr,
                      "voms-ssh: site-error: the account %s did not name yours; ask the server's "
                      "admin to run voms-map lint\n",
                      front);
    return EXIT_NO_LOGIN;
}

/* The user's command goes out again only after the server has refused to let us in at all. */
static int log_in(struct client *client, const char *named, const char *memory)
{
    struct task *task = client->task;
    const char *account = named != NULL ? named : memory_recall(task, memory);
    const char *output = "";
    enum outcome outcome = account != NULL ? connect_as(client, account) : OUTCOME_REFUSED;

    if (outcome != OUTCOME_REFUSED || client->last.log.partial)
        return finish(client, outcome);

    outcome = connect_to_front(client, named, &output);
    account = client->last.signal == 0 ? find_line(task, output, FRONT_PERMIT) : NULL;
    if (account != NULL && (!is_account_name(account) || (named && strcmp(account, named) != 0))) {
        account = NULL;
        output = "";
    }
    if (named == NULL)
        memory_store(task, memory, account);
    if (account == NULL)
        return explain(client, outcome, output);

    outcome = connect_as(client, account);
    const int status = finish(client, outcome);
    if (outcome == OUTCOME_REFUSED && !client->last.log.partial)
        (void)fprintf(stderr,
                      "voms-ssh: site-error: your account is %s, but sshd refuses it; ask the "
                      "server's admin to run voms-map lint\n",
                      account);
    return status;
}

/* For -G, -O, -Q, -V and wrong usage. The account is added, since a ControlPath may hold it. */
static int pass_through(struct client *client, int argc, char **argv)
{
    struct task *task = client->task;
    const struct arguments *arguments = &client->arguments;
    const char *account = NULL;
    struct strings words = {0};

    if (arguments->destination != NULL && arguments->user == NULL &&
        proxy_load(task, &client->proxy))
        account = memory_recall(task, memory_path(task, &arguments->place, &client->proxy.chain));
    if (account != NULL)
        strings_add(task, &words, task_printf(task, "-l%s", account));
    for (int i = 1; i < argc; i++)
        strings_add(task, &words, argv[i]);
    ssh_exec(task, &words);
    return fail(task);
}

static bool open_log(struct client *client)
{
    const char *path = client->arguments.log_file;

    client->log_sink = client->arguments.log_to_syslog ? LOG_TO_SYSLOG : STDERR_FILENO;
    if (path == NULL)
        return true;
    client->log_sink = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, S_IRUSR | S_IWUSR);
    return client->log_sink >= 0 || deny(client->task, REASON_SITE_ERROR, "cannot open %s: %s",
                                         path, task_strerror(client->task, errno));
}

static int run(struct task *task, int argc, char **argv)
{
    const char *front = getenv("VOMS_SSH_FRONT_ACCOUNT");
    struct client client = {.task = task,
                            .front_account =
                                front != NULL && *front != '\0' ? front : FRONT_ACCOUNT_DEFAULT};
    const struct arguments *arguments = &client.arguments;

    arguments_parse(task, argc, argv, &client.arguments);
    if (arguments->destination == NULL || arguments->no_login)
        return pass_through(&client, argc, argv);
    if (!proxy_load(task, &client.proxy) || !open_log(&client))
        return fail(task);

    const char *user = arguments->user;
    if (user != NULL && *user != '\0' && strcmp(user, client.front_account) != 0)
        return log_in(&client, user, NULL);
    return log_in(&client, NULL, memory_path(task, &arguments->place, &client.proxy.chain));
}

/* Or the file with the key could become ssh's stdin, and go to the server. */
static bool fill_standard_descriptors(void)
{
    int fd = 0;

    do
        fd = open("/dev/null", O_RDWR);
    while (fd >= 0 && fd <= STDERR_FILENO);
    return fd >= 0 && close(fd) == 0;
}

int main(int argc, char **argv)
{
    struct task task = {0};

    if (argc < 2) {
        (void)fputs(help, stderr);
        return EXIT_NO_LOGIN;
    }
    if (strcmp(argv[1], "--help") == 0)
        return fputs(help, stdout) < 0 || fflush(stdout) != 0;
    if (strcmp(argv[1], "--version") == 0)
        return puts("voms-ssh (" PACKAGE_NAME ") " PACKAGE_VERSION) < 0 || fflush(stdout) != 0;
    if (!fill_standard_descriptors()) {
        perror("voms-ssh: /dev/null");
        return EXIT_NO_LOGIN;
    }

    ossl_start_lean();

    const int status = run(&task, argc, argv);
    task_free(&task);
    return status;
}
