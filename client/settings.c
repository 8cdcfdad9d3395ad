#include "client/settings.h"

#include <glob.h>
#include <pwd.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "client/answer.h"
#include "client/child.h"
#include "client/files.h"
#include "client/programs.h"
#include "mapper/base/text.h"
#include "mapper/credential/ssh_delegation.h"

#define IDENTITY_FILE "\nidentityfile "
#define DEFAULT_KEY "~/.ssh/id_"

void add_strings(struct task *task, struct strings *words, const struct strings *more)
{
    for (size_t i = 0; i < more->count; i++)
        strings_add(task, words, more->items[i]);
}

static const char *value_or(struct task *task, const char *text, const char *key, const char *other)
{
    const char *value = find_line(task, text, key);

    return value != NULL && strcmp(value, "none") != 0 ? value : other;
}

struct settings settings_read(struct task *task, const struct arguments *arguments,
                              const char *account)
{
    struct child child = {.captured = true};

    strings_add(task, &child.words, "-G");
    if (account != NULL) {
        strings_add(task, &child.words, task_printf(task, "-l%s", account));
        strings_add(task, &child.words, "-oIdentityFile=none"); /* in place of the defaults */
    }
    add_strings(task, &child.words, &arguments->options);
    add_strings(task, &child.words, &arguments->taken_over);
    strings_add(task, &child.words, "--");
    strings_add(task, &child.words, arguments->destination);
    add_strings(task, &child.words, &arguments->command);

    const char *text = child_run(task, &child) && child.status == 0 ? child.output : "";
    const char *level = value_or(task, text, "loglevel ", "");
    const char *key = strstr(text, IDENTITY_FILE);
    if (child.told != 0)
        (void)raise(child.told);
    return (struct settings){
        .text = text,
        .user = value_or(task, text, "user ", ""),
        .host = value_or(task, text, "hostname ", ""),
        .port = value_or(task, text, "port ", ""),
        .jump = value_or(task, text, "proxyjump ", NULL),
        .control_path = value_or(task, text, "controlpath ", NULL),
        .quiet = strcmp(level, "SILENT") == 0 || strcmp(level, "QUIET") == 0 ||
                 strcmp(level, "FATAL") == 0,
        .verbose = starts_with(level, "DEBUG"),
        .is_master = find_line(task, text, "controlmaster true") != NULL ||
                     find_line(task, text, "controlmaster ask") != NULL,
        .background = find_line(task, text, "forkafterauthentication yes") != NULL,
        .has_keys = key != NULL && strstr(key + 1, IDENTITY_FILE) != NULL,
    };
}

struct strings default_keys(struct task *task, const struct settings *settings)
{
    const struct passwd *user = getpwuid(getuid());
    struct strings keys = {0};

    for (const char *next = strstr(settings->text, IDENTITY_FILE); user != NULL && next != NULL;
         next = strstr(next + 1, IDENTITY_FILE)) {
        const char *start = next + strlen(IDENTITY_FILE);
        const char *path = task_strndup(task, start, strcspn(start, "\n"));

        if (starts_with(path, DEFAULT_KEY) && is_account_name(path + strlen(DEFAULT_KEY)) &&
            access(task_printf(task, "%s%s", user->pw_dir, path + 1), F_OK) == 0)
            strings_add(task, &keys, path);
    }
    return keys;
}

/* The command is the one that ssh itself makes of a ProxyJump. */
const char *jump_option(struct task *task, const struct arguments *arguments,
                        const struct settings *settings)
{
    const char *comma = strrchr(settings->jump, ',');
    struct strings words = {0};
    struct text option = {.task = task};

    if (arguments->config_file != NULL)
        strings_add(task, &words, task_printf(task, "-F%s", arguments->config_file));
    if (comma != NULL)
        strings_add(task, &words,
                    task_printf(task, "-J%.*s", (int)(comma - settings->jump), settings->jump));
    if (settings->verbose)
        strings_add(task, &words, "-v");
    strings_add(task, &words, task_printf(task, "-W[%s]:%s", settings->host, settings->port));
    strings_add(task, &words,
                task_printf(task, "ssh://%s", comma != NULL ? comma + 1 : settings->jump));

    text_add(&option, task_printf(task, "-oProxyCommand=%s --jump", self_as_word(task)));
    for (size_t i = 0; i < words.count; i++) {
        const char *word = shell_word(task, words.items[i]);

        if (word == NULL)
            return NULL;
        text_add(&option, task_printf(task, " %s", word));
    }
    return text_string(&option);
}

/* The configured path, with a shorter last part if the socket would have no room for our suffix. */
static const char *control_stem(struct task *task, const struct settings *settings)
{
    enum {
        HASH_DIGITS = 12,
        ROOM = 103 - 17 - 9 /* a socket's path on BSD, less what ssh adds and what we do */
    };
    const char *path = settings->control_path;
    const char *slash = strrchr(path, '/');
    const char *name = slash != NULL ? slash + 1 : path;

    if (strlen(path) <= ROOM || strlen(name) <= HASH_DIGITS)
        return path;
    return task_printf(task, "%.*s%.*s", (int)(name - path), path, HASH_DIGITS,
                       short_hash(task, name, strlen(name)));
}

const char *own_control_path(struct task *task, const struct settings *settings,
                             const char *identity, enum delegation delegation)
{
    static const char signs[] = {
        [DELEGATE_NOTHING] = '-', [DELEGATE_FULL] = '+', [DELEGATE_LIMITED] = '='};

    return task_printf(task, "%s%c%.8s", control_stem(task, settings), signs[delegation], identity);
}

const char *existing_control_path(struct task *task, const struct settings *settings,
                                  const char *identity, enum delegation delegation)
{
    const char *own = identity != NULL ? own_control_path(task, settings, identity, delegation)
                                       : settings->control_path;
    const char *pattern = task_printf(task, "%s[-+=]%.8s", control_stem(task, settings),
                                      identity != NULL ? identity : "????????");
    const char *path = settings->control_path;
    glob_t found = {0};

    if (access(own, F_OK) == 0)
        return own;
    if (glob(pattern, 0, NULL, &found) == 0)
        path = task_printf(task, "%s", found.gl_pathv[0]);
    globfree(&found);
    return path;
}

void control_unlink(const struct settings *settings)
{
    char target[1];

    if (readlink(settings->control_path, target, sizeof target) >= 0 &&
        access(settings->control_path, F_OK) != 0)
        (void)unlink(settings->control_path);
}

void control_link(const struct settings *settings, const char *own)
{
    const char *slash = strrchr(own, '/');

    control_unlink(settings);
    if (symlink(slash != NULL ? slash + 1 : own, settings->control_path) != 0)
        return; /* another connection has the name, and keeps it */
}

const char *control_option(struct task *task, const char *path)
{
    return task_printf(task, "-S%s", escape_tokens(task, path));
}
