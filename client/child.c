#include "client/child.h"

#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "client/files.h"
#include "client/programs.h"

enum {
    OUTPUT_MAX_BYTES = 64 << 10
};

static const int passed_on[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1};
static volatile sig_atomic_t running, told;

static void pass_on(int number)
{
    told = number;
    (void)kill((pid_t)running, number);
}

/* A signal that is ignored, as under nohup, stays so. */
static void handle_signals(void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    struct sigaction before;

    (void)sigemptyset(&action.sa_mask);
    for (size_t i = 0; i < COUNT_OF(passed_on); i++)
        if (sigaction(passed_on[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            (void)sigaction(passed_on[i], &action, NULL);
}

static void become_ssh(struct task *task, const struct child *child, const int *output)
{
    if (child->captured) {
        replace_with_null(STDIN_FILENO);
        (void)dup2(output[1], STDOUT_FILENO);
        (void)close(output[0]);
        (void)close(output[1]);
    }
    if (child->keeper == NULL)
        replace_with_null(STDERR_FILENO);
    ssh_exec(task, &child->words);
    (void)dprintf(STDERR_FILENO, "voms-ssh: %s\n", task->detail);
    _exit(EXIT_NO_LOGIN);
}

static void wait_for(struct child *child, pid_t pid)
{
    int status = 0;
    pid_t found = 0;

    /* ~^Z stops ssh alone, while the shell waits for us. */
    while ((found = waitpid(pid, &status, WUNTRACED)) == pid && WIFSTOPPED(status)) {
        (void)raise(SIGTSTP);
        (void)kill(pid, SIGCONT);
    }
    child->signal = found == pid && WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    child->status = found == pid && WIFEXITED(status) ? WEXITSTATUS(status) : EXIT_NO_LOGIN;
}

bool child_run(struct task *task, struct child *child)
{
    int output[2] = {-1, -1};
    sigset_t all;
    sigset_t before;

    /* Until there is a keeper, a signal would leave ssh running with no one to end it. */
    (void)signal(SIGCHLD, SIG_DFL);
    (void)sigfillset(&all);
    (void)sigprocmask(SIG_BLOCK, &all, &before);

    const pid_t pid = !child->captured || pipe(output) == 0 ? fork() : -1;
    if (pid == 0) {
        (void)sigprocmask(SIG_SETMASK, &before, NULL);
        become_ssh(task, child, output);
    }
    if (pid < 0)
        return deny_errno(task, "start", "ssh");
    (void)close(output[1]);
    if (child->keeper != NULL)
        keeper_start(task, child->keeper, pid, output[0]);
    running = pid;
    told = 0;
    handle_signals(pass_on);
    (void)sigprocmask(SIG_SETMASK, &before, NULL);

    child->output = child->captured ? read_all(task, output[0], OUTPUT_MAX_BYTES) : "";
    (void)close(output[0]);
    wait_for(child, pid);
    handle_signals(SIG_DFL);
    child->told = told;
    return child->keeper == NULL || child->keeper->pid > 0;
}
