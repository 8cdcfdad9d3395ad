#include "mapper/cli/session/signal_as.h"

#include <errno.h>
#include <grp.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

/* Returns an error number or 0. */
static int become_and_signal(const struct passwd *user, const struct processes *targets, int number)
{
    const uid_t uid = user->pw_uid;
    const gid_t gid = user->pw_gid;

    if (setgroups(0, NULL) != 0 || setresgid(gid, gid, gid) != 0 || setresuid(uid, uid, uid) != 0)
        return errno;
    /* Secure bits can keep root's powers across that, and then kill(-1) would end everything. */
    if (kill(getppid(), 0) == 0 || errno != EPERM)
        return EPERM;
    if (targets == NULL)
        (void)kill(-1, number);
    for (size_t i = 0; targets != NULL && i < targets->count; i++)
        (void)kill(targets->items[i].pid, number);
    return 0;
}

bool signal_as(struct task *task, const struct passwd *user, const struct processes *targets,
               int number)
{
    enum {
        MOST_TRIES = 1000
    };
    int error = EAGAIN;

    /* If our parent ignored it, the child's status would be lost. */
    (void)signal(SIGCHLD, SIG_DFL);
    /* The account's processes may stop or kill the child, so it is tried until it gets through. */
    for (int i = 0; i < MOST_TRIES; i++) {
        const pid_t child = fork();
        int status = 0;

        if (child == 0)
            _exit(become_and_signal(user, targets, number));
        if (child < 0 || TEMP_FAILURE_RETRY(waitpid(child, &status, WUNTRACED)) < 0) {
            error = errno;
            break;
        }
        if (WIFEXITED(status)) {
            error = WEXITSTATUS(status);
            break;
        }
        if (WIFSTOPPED(status) && kill(child, SIGKILL) == 0)
            (void)TEMP_FAILURE_RETRY(waitpid(child, NULL, 0));
    }
    return error == 0 ||
           deny(task, REASON_SITE_ERROR, "cannot send signals with the rights of %s alone: %s",
                user->pw_name, task_strerror(task, error));
}
