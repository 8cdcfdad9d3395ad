/* voms-ssh: logs in to an unpatched sshd with a VOMS proxy, or has plain ssh do so. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "client/plain.h"
#include "client/programs.h"
#include "client/wrapper.h"
#include "mapper/base/accounts.h"
#include "mapper/credential/ossl.h"

static const char help[] =
    "Usage: voms-ssh [--delegate[=limited]] [SSH OPTION]... [ACCOUNT@]HOST [COMMAND]...\n"
    "   or: voms-ssh --ssh-config [--delegate[=limited]] HOST-PATTERN...\n"
    "Log in with a VOMS proxy, through the ordinary ssh. With no ACCOUNT, the server picks it.\n"
    "\n"
    "  --delegate[=limited]    give the session a proxy of its own, full or limited\n"
    "  --ssh-config            print lines for the top of ~/.ssh/config, with which plain ssh,\n"
    "                          scp, rsync and git use the proxy for those hosts\n"
    "\n"
    "  X509_USER_PROXY         the proxy file; by default /tmp/x509up_u<uid>\n"
    "  VOMS_SSH_FRONT_ACCOUNT  the account that tells users their own; by default grid\n"
    "\n"
    "Exit status: the command's, or 255 if there was no login.\n";

/* Only the first is for users. The others appear in commands that we have ssh run. */
static const struct {
    const char *flag;
    int (*run)(struct client *client, int argc, char **argv);
} modes[] = {
    {"--ssh-config", plain_print_config},
    {"--ssh-prepare", plain_prepare},
    {"--ssh-check", plain_check},
    {"--jump", wrapper_jump},
};

static int run(struct task *task, int argc, char **argv)
{
    const char *front = getenv("VOMS_SSH_FRONT_ACCOUNT");
    struct client client = {
        .task = task,
        .front_account = front != NULL && *front != '\0' ? front : FRONT_ACCOUNT_DEFAULT,
        .log_sink = STDERR_FILENO,
        .refusal = "",
    };

    programs_find_self(task, argv[0]);
    if (argc > 2 && starts_with(argv[1], "--delegate") && strcmp(argv[2], modes[0].flag) == 0) {
        argv[2] = argv[1];
        return plain_print_config(&client, argc - 1, argv + 1);
    }
    for (size_t i = 0; i < COUNT_OF(modes); i++)
        if (strcmp(argv[1], modes[i].flag) == 0)
            return modes[i].run(&client, argc - 1, argv + 1);
    return wrapper_run(&client, argc, argv);
}

/* With stdin closed, a file of ours would get descriptor 0, and ssh would send it to the server. */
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
