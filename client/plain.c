#include "client/plain.h"

#include <fcntl.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "client/delegate.h"
#include "client/files.h"
#include "client/front.h"
#include "client/identity.h"
#include "client/programs.h"
#include "mapper/base/clock.h"
#include "mapper/credential/ssh_delegation.h"

#define FOLDER ".cache/voms-ssh/config"
#define DENIED_USER "voms-ssh-denied"

/* ssh skips the exec for a name with a character that could end the shell's single quotes. */
#define QUOTABLE "!*'*,!*\\*,!*!*"

enum {
    TRUSTED_FOR = 3 * MINUTE, /* plain ssh never shows us a refusal */
    KEPT_FOR = 15 * MINUTE,   /* an ssh may wait that long at a prompt before it reads the key */
    EXIT_USAGE = 2
};

static const char *const kinds[] = {
    [DELEGATE_NOTHING] = "login", [DELEGATE_FULL] = "full", [DELEGATE_LIMITED] = "limited"};

/* One run of plain ssh, as its Match line saw it. */
struct visit {
    const char *kind, *alias, *host, *port, *user;
    const char *mark;
    const char *name; /* of the key's link; the other files add a suffix */
    const char *home;
};

int plain_print_config(struct client *client, int argc, char **argv)
{
    struct task *task = client->task;
    enum delegation delegation = DELEGATE_NOTHING;
    struct strings patterns = {0};

    for (int i = 1; i < argc; i++) {
        if (arguments_take_delegation(argv[i], &delegation))
            continue;
        if (!is_host_pattern(argv[i])) {
            (void)complain("\"%s\" is not a host pattern, such as '*.example.org'",
                           text_printable(task, argv[i]));
            return EXIT_USAGE;
        }
        strings_add(task, &patterns, argv[i]);
    }
    if (patterns.count == 0) {
        (void)complain("--ssh-config needs a host pattern, such as '*.example.org'");
        return EXIT_USAGE;
    }
    printf("# Log in to these hosts with the VOMS proxy. Keep these lines above any Host line.\n"
           "Match !canonical originalhost \"%s,%s\" host \"*,%s\" user \"*,%s\" "
           "exec \"exec %s --ssh-prepare %s '%%n' '%%h' '%%p' '%%r'\"\n"
           "    Include ~/" FOLDER "/*.%s\n"
           "Match all\n",
           strings_join(task, &patterns, ","), QUOTABLE, QUOTABLE, QUOTABLE, self_as_word(task),
           kinds[delegation], kinds[delegation]);
    return task->starved || fflush(stdout) != 0;
}

/*
 * A hash of what a Match line cannot compare by itself: the proxy, the port, and whether this ssh
 * runs under voms-ssh. NULL if there is no proxy.
 */
static const char *visit_mark(struct task *task, const char *port)
{
    const char *path = proxy_path(task);
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);

    if (fd < 0)
        return NULL;

    const char *all = task_printf(task, "%d %s %s\n%s", ssh_depth() > 0, port, path,
                                  read_all(task, fd, CHAIN_MAX_BYTES));
    (void)close(fd);
    return short_hash(task, all, strlen(all));
}

int plain_check(struct client *client, int argc, char **argv)
{
    const char *mark = argc == 3 ? visit_mark(client->task, argv[2]) : NULL;

    return mark == NULL || strcmp(mark, argv[1]) != 0;
}

static const char *visit_path(struct task *task, const struct visit *visit, const char *suffix)
{
    return task_printf(task, "%s/" FOLDER "/%s%s", visit->home, visit->name, suffix);
}

static const char *config_path(struct task *task, const struct visit *visit)
{
    return visit_path(task, visit, task_printf(task, ".%s", visit->kind));
}

/* Every name in the text has been checked, and ssh gives none of them to a shell. */
static bool write_config(struct task *task, const struct visit *visit, const char *settings)
{
    return file_write(task, config_path(task, visit),
                      task_printf(task,
                                  "Match originalhost %s host %s user %s "
                                  "exec \"exec %s --ssh-check %s %%p\"\n%s",
                                  visit->alias, visit->host, visit->user, self_as_word(task),
                                  visit->mark, settings));
}

/* With no account, the proxy is only one more key, after those that ssh would have tried. */
static bool offer_proxy(struct client *client, const struct visit *visit, const char *account,
                        const char *delegated)
{
    struct task *task = client->task;
    const struct settings settings = settings_read(task, &client->arguments, NULL);
    const struct strings keys = default_keys(task, &settings);
    /* In an IdentityFile, ssh would take ~ from passwd, which need not agree with HOME. */
    const char *key = task_printf(task, "%s/" FOLDER "/%s",
                                  getenv("HOME") != NULL ? "${HOME}" : "~", visit->name);
    struct text lines = {.task = task};

    if (account != NULL)
        text_add(&lines,
                 task_printf(task, "User %s\nCertificateFile %s" CERT_SUFFIX "\n", account, key));
    for (size_t i = 0; i < keys.count; i++)
        text_add(&lines, task_printf(task, "IdentityFile %s\n", keys.items[i]));
    text_add(&lines, task_printf(task, "IdentityFile %s\nAddKeysToAgent no\n", key));
    return identity_write(task, &client->proxy, &(struct ssh_request){.delegated = delegated},
                          visit_path(task, visit, "")) &&
           write_config(task, visit, text_string(&lines));
}

/*
 * After a denial, ssh would try the local user's name, and that failure would count against our
 * address. These lines stop it, unless its command line names an account, which overrides User.
 */
static bool stop_ssh(struct task *task, const struct visit *visit)
{
    (void)unlink(visit_path(task, visit, CERT_SUFFIX));
    return write_config(task, visit,
                        "User " DENIED_USER "\nMatch user " DENIED_USER "\nProxyCommand false\n");
}

static bool ask_and_write(struct client *client, const struct visit *visit)
{
    struct task *task = client->task;
    const struct memory *memory = &client->memory;
    const char *delegated = NULL;
    struct answer answer;

    /* The name may be an admin's. Asking the front account about it would only log a denial. */
    if (client->named != NULL && memory->account == NULL &&
        client->arguments.delegation == DELEGATE_NOTHING)
        return offer_proxy(client, visit, NULL, NULL);
    if (memory->refused && memory->same_proxy && file_is_younger(memory->path, TRUSTED_FOR)) {
        if (client->named != NULL)
            return offer_proxy(client, visit, NULL, NULL);
        (void)front_explain(client, OUTCOME_REFUSED, &(struct answer){0});
        return false;
    }

    const enum outcome outcome = front_ask(client, &answer);
    if (answer.account == NULL) {
        if (client->named != NULL && answer.denial != NULL &&
            starts_with(answer.denial, "wrong-account:"))
            return false;
        client->refusal = ""; /* it would read as if the user's own login had been refused */
        (void)front_explain(client, outcome, &answer);
        task_forgive(task);
        if (client->named != NULL)
            return answer.denial == NULL && offer_proxy(client, visit, NULL, NULL);
        return answer.denial != NULL && stop_ssh(task, visit);
    }
    if (client->arguments.delegation != DELEGATE_NOTHING &&
        (delegated = front_delegate(client, &answer)) == NULL) {
        (void)complain_of(task);
        task_forgive(task);
    }
    return offer_proxy(client, visit, answer.account, delegated);
}

/*
 * Port 22 and a host equal to the alias are only ssh's defaults, which a later line of ssh_config
 * may still replace. So the question gets the port and the host only where they differ from those.
 */
static void set_arguments(struct client *client, const struct visit *visit)
{
    struct task *task = client->task;
    struct arguments *arguments = &client->arguments;

    arguments->destination = visit->alias;
    strings_add(task, &arguments->place, visit->alias);
    if (strcmp(visit->port, "22") != 0)
        strings_add(task, &arguments->options, task_printf(task, "-p%s", visit->port));
    if (!ascii_same_nocase(visit->host, visit->alias))
        strings_add(task, &arguments->options, task_printf(task, "-oHostName=%s", visit->host));
    arguments->connecting = arguments->options;
    add_strings(task, &arguments->place, &arguments->options);

    /* An ssh that runs on behalf of voms-ssh is on its way to a jump host. */
    for (size_t i = 0; ssh_depth() == 0 && i < COUNT_OF(kinds); i++)
        if (strcmp(visit->kind, kinds[i]) == 0)
            arguments->delegation = (enum delegation)i;
}

static bool prepare(struct client *client, const struct visit *visit)
{
    struct task *task = client->task;
    struct arguments *arguments = &client->arguments;

    if (!proxy_load(task, &client->proxy)) {
        if (client->named != NULL)
            task_forgive(task);
        return false;
    }
    set_arguments(client, visit);
    if (arguments->delegation == DELEGATE_NOTHING && time(NULL) < client->proxy.end &&
        file_is_younger(config_path(task, visit), TRUSTED_FOR) &&
        file_is_younger(visit_path(task, visit, CERT_SUFFIX), TRUSTED_FOR))
        return true;

    if (arguments->delegation != DELEGATE_NOTHING && !delegate_is_allowed(task, &client->proxy)) {
        (void)complain_of(task);
        task_forgive(task);
        arguments->delegation = DELEGATE_NOTHING;
    }
    const char *folder = task_printf(task, "%s/" FOLDER, visit->home);
    folder_make(task, folder);
    folder_prune(task, folder, KEPT_FOR);
    client->memory = memory_recall(task, &arguments->place, client->named, &client->proxy);
    return ask_and_write(client, visit);
}

int plain_prepare(struct client *client, int argc, char **argv)
{
    struct task *task = client->task;
    const struct passwd *self = getpwuid(getuid());

    if (argc != 6 || self == NULL || parent_is_our_ssh(task))
        return EXIT_FAILURE;

    struct visit visit = {argv[1], argv[2], argv[3], argv[4], argv[5], .home = getenv("HOME")};
    if (visit.home == NULL)
        visit.home = task_printf(task, "%s", self->pw_dir);
    if (strcmp(visit.user, self->pw_name) != 0)
        client->named = visit.user;
    if (!is_account_name(visit.kind) || !is_host_name(visit.alias) || !is_host_name(visit.host) ||
        !ascii_number(visit.port) || !is_account_name(visit.user) ||
        strcmp(visit.user, client->front_account) == 0 ||
        (visit.mark = visit_mark(task, visit.port)) == NULL)
        return EXIT_FAILURE;

    const char *all = task_printf(task, "%s %s %s %s %s", visit.mark, visit.kind, visit.alias,
                                  visit.host, visit.user);
    visit.name = short_hash(task, all, strlen(all));
    client->plain = true;
    if (prepare(client, &visit))
        return EXIT_SUCCESS;
    return task->reason != REASON_NONE ? complain_of(task) : EXIT_FAILURE;
}
