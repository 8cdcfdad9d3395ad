#include "client/programs.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/files.h"
#include "mapper/base/text.h"

#define OWN_NAME "voms-ssh"
#define ANCESTORS "VOMS_SSH_ANCESTORS" /* " PID" for each ssh, the outermost first */

enum {
    MOST_DEPTH = 8
};

static const char *self = OWN_NAME;

static bool is_self(struct task *task, const char *path)
{
    const char *real = task_own(task, realpath(path, NULL), free);
    struct stat ours;
    struct stat theirs;

    return (real != NULL && ends_with(real, "/" OWN_NAME)) ||
           (stat(self, &ours) == 0 && stat(path, &theirs) == 0 && ours.st_dev == theirs.st_dev &&
            ours.st_ino == theirs.st_ino);
}

static const char *search_path(struct task *task, const char *name, bool other_than_self)
{
    const char *given = getenv("PATH");
    const char *folders = given != NULL ? given : "/usr/bin:/bin";

    for (size_t length = 0;; folders += length + 1) {
        length = strcspn(folders, ":");

        const char *folder = length > 0 ? task_strndup(task, folders, length) : ".";
        const char *path = task_printf(task, "%s/%s", folder, name);
        struct stat status;

        if (stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0 &&
            !(other_than_self && is_self(task, path)))
            return path;
        if (folders[length] == '\0')
            return NULL;
    }
}

void programs_find_self(struct task *task, const char *name)
{
    const char *path = strchr(name, '/') != NULL ? name : search_path(task, name, false);

    /* A link named voms-ssh is not followed, since an upgrade may change where it leads. */
    if (path != NULL && (*path != '/' || !ends_with(path, "/" OWN_NAME)))
        path = task_own(task, realpath(path, NULL), free);
    if (path != NULL)
        self = path;
}

/* Inside single quotes, these still mean something to sh, csh, fish or ssh_config. */
static bool can_be_quoted(const char *text)
{
    return strpbrk(text, "'\"\\!\r\n") == NULL;
}

const char *escape_tokens(struct task *task, const char *text)
{
    struct text escaped = {.task = task};

    for (; *text != '\0'; text++) {
        if (*text == '%')
            text_add_char(&escaped, '%');
        text_add_char(&escaped, *text);
    }
    return text_string(&escaped);
}

const char *shell_word(struct task *task, const char *text)
{
    if (!can_be_quoted(text)) {
        task_deny(task, REASON_SITE_ERROR,
                  "cannot pass \"%s\" to a shell; use a name with no quote, backslash or !", text);
        return NULL;
    }
    return task_printf(task, "'%s'", escape_tokens(task, text));
}

const char *self_as_word(struct task *task)
{
    return shell_word(task, can_be_quoted(self) ? self : OWN_NAME);
}

static const char *ancestors(void)
{
    const char *list = getenv(ANCESTORS);

    return list != NULL ? list : "";
}

size_t ssh_depth(void)
{
    size_t depth = 0;

    for (const char *next = ancestors(); *next != '\0'; next++)
        depth += *next == ' ';
    return depth;
}

bool parent_is_our_ssh(struct task *task)
{
    return ends_with(ancestors(), task_printf(task, " %ld", (long)getppid()));
}

void ssh_exec(struct task *task, const struct strings *words)
{
    const char **argv = task_alloc(task, (words->count + 2) * sizeof *argv);
    const char *ssh = search_path(task, "ssh", true);
    const char *list = task_printf(task, "%s %ld", ancestors(), (long)getpid());

    if (argv == NULL || task->starved)
        return;
    if (ssh == NULL) {
        task_deny(task, REASON_SITE_ERROR,
                  "cannot run ssh: it is not in PATH; install OpenSSH's client");
        return;
    }
    if (ssh_depth() >= MOST_DEPTH) {
        task_deny(task, REASON_SITE_ERROR,
                  "%s keeps starting voms-ssh again; look for a script of that name, or a loop of "
                  "jump hosts",
                  ssh);
        return;
    }
    argv[0] = ssh;
    for (size_t i = 0; i < words->count; i++)
        argv[i + 1] = words->items[i];
    if (setenv(ANCESTORS, list, 1) == 0)
        (void)execv(ssh, (char *const *)(void *)argv);
    (void)deny_errno(task, "run", ssh);
}
