#include "mapper/account/hook.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "mapper/account/watchdog.h"
#include "mapper/base/text.h"

static bool check_part(struct task *task, const char *program, const char *part)
{
    struct stat status;
    const char *fault = NULL;

    if (stat(part, &status) != 0)
        fault = task_printf(task, "cannot be read: %s", task_strerror(task, errno));
    else if (status.st_uid != 0 && status.st_uid != geteuid())
        fault = "does not belong to root; run chown root on it";
    /* In a sticky folder, others cannot replace what is root's. */
    else if ((status.st_mode & (S_IWGRP | S_IWOTH)) &&
             !(S_ISDIR(status.st_mode) && (status.st_mode & S_ISVTX)))
        fault = "is writable by others than its owner; run chmod go-w on it";
    else if (part == program && (!S_ISREG(status.st_mode) || access(part, X_OK) != 0))
        fault = "is not an executable file; run chmod +x on it";
    return fault == NULL ||
           deny(task, REASON_SITE_ERROR, "release_hook is refused: %s %s", part, fault);
}

const char *hook_find(struct task *task, const char *path)
{
    if (path[0] != '/') {
        task_deny(task, REASON_SITE_ERROR, "release_hook %s is not an absolute path", path);
        return NULL;
    }

    char *program = realpath(path, NULL);
    if (program == NULL) {
        task_deny(task, REASON_SITE_ERROR, "cannot find release_hook %s: %s%s", path,
                  task_strerror(task, errno),
                  strchr(path, ' ') != NULL ? "; name a program alone, with no arguments" : "");
        return NULL;
    }
    if (task_own(task, program, free) == NULL)
        return NULL;
    for (size_t i = 0; program[i] != '\0'; i++)
        if (program[i] == '/' && !check_part(task, program, task_strndup(task, program, i + !i)))
            return NULL;
    return check_part(task, program, program) ? program : NULL;
}

struct command {
    const char *const *arguments, *const *environment;
};

/* Returns 0 or an error number. */
static int spawn(pid_t *child, const void *context)
{
    const struct command *command = context;
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t all;
    sigset_t none;

    (void)sigfillset(&all);
    (void)sigemptyset(&none);
    /* In glibc, only the calls that add an action can fail, and only for lack of memory. */
    (void)posix_spawnattr_init(&attributes);
    (void)posix_spawnattr_setsigdefault(&attributes, &all);
    (void)posix_spawnattr_setsigmask(&attributes, &none);
    (void)posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETSIGMASK);
    (void)posix_spawn_file_actions_init(&actions);

    const bool ready =
        posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0) == 0 &&
        posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO) == 0 &&
        posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1) == 0 &&
        posix_spawn_file_actions_addchdir_np(&actions, "/") == 0;
    const int error =
        ready ? posix_spawn(child, command->arguments[0], &actions, &attributes,
                            (char *const *)command->arguments, (char *const *)command->environment)
              : ENOMEM;
    (void)posix_spawn_file_actions_destroy(&actions);
    (void)posix_spawnattr_destroy(&attributes);
    return error;
}

bool hook_run(struct store *store, const char *program, const char *account, const char *dn,
              const struct passwd *user)
{
    struct task *task = store->task;
    const char *const arguments[] = {program, account, NULL};
    const char *const environment[] = {
        "PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin",
        task_printf(task, "VOMS_ACCOUNT=%s", account),
        task_printf(task, "VOMS_DN=%s", text_printable(task, dn)),
        user != NULL ? task_printf(task, "VOMS_UID=%u", user->pw_uid) : NULL,
        user != NULL ? task_printf(task, "VOMS_HOME=%s", user->pw_dir) : NULL,
        NULL};
    const struct command command = {arguments, environment};
    struct watched hook = {.start = spawn, .context = &command};

    if (task->starved || !watchdog_run(store, &hook))
        return false;

    const int error = hook.error;
    const int status = hook.status;
    if (error != 0)
        return deny(task, REASON_SITE_ERROR, "cannot run release_hook %s: %s%s", program,
                    task_strerror(task, error),
                    error == ENOEXEC || error == ENOENT
                        ? "; a script needs a first line such as #!/bin/sh, ended by LF alone"
                        : "");
    if (WIFSIGNALED(status))
        return deny(task, REASON_SITE_ERROR, "release_hook %s was killed by signal %d", program,
                    WTERMSIG(status));
    return WEXITSTATUS(status) == 0 ||
           deny(task, REASON_SITE_ERROR, "release_hook %s failed with status %d", program,
                WEXITSTATUS(status));
}
