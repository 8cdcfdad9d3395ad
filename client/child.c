#include "client/child.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include "client/nodelay.h"

static const int watched[] = {SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGWINCH};

void ssh_exec(struct task *task, const struct strings *words)
{
    const char **argv = task_alloc(task, (words->count + 2) * sizeof *argv);

    if (argv == NULL || task->starved)
        return;
    argv[0] = "ssh";
    for (size_t i = 0; i < words->count; i++)
        argv[i + 1] = words->items[i];
    (void)execvp(argv[0], (char *const *)(void *)argv);
    task_deny(task, REASON_SITE_ERROR, "cannot run ssh: %s; install OpenSSH's client",
              task_strerror(task, errno));
}

/* ssh closes the descriptors that it inherits, so it opens ours through /proc. */
static const char *descriptor_path(struct task *task, int fd)
{
    char pid[32] = "";

    /* Unlike getpid(), this is right when /proc belongs to an outer PID namespace. */
    if (readlink("/proc/self", pid, sizeof pid - 1) <= 0)
        return NULL;
    return task_printf(task, "/proc/%s/fd/%d", pid, fd);
}

static void replace_with_null(int fd)
{
    const int null = open("/dev/null", O_RDWR | O_CLOEXEC);

    (void)dup2(null, fd);
    (void)close(null);
}

/* Returns the child's pid, or -1. */
static pid_t start(struct task *task, const struct child *child, int log, const sigset_t *mask)
{
    const char *identity_path = descriptor_path(task, child->identity);
    const char *log_path = descriptor_path(task, log);
    struct strings words = {0};

    if (identity_path == NULL || log_path == NULL)
        return -1;
    /* Unlike an IdentityFile, this is offered before the agent's keys. */
    strings_add(task, &words, task_printf(task, "-oCertificateFile=%s", identity_path));
    strings_add(task, &words, task_printf(task, "-E%s", log_path));
    strings_add(task, &words, "-o" LOG_VERBOSE_OPTION);
    for (size_t i = 0; i < child->words.count; i++)
        strings_add(task, &words, child->words.items[i]);

    const pid_t parent = getpid();
    const pid_t pid = fork();
    if (pid != 0)
        return pid;

    /* Whoever kills us means to end the connection. */
    if (prctl(PR_SET_PDEATHSIG, SIGTERM) == 0 && getppid() != parent)
        _exit(255);
    (void)sigprocmask(SIG_SETMASK, mask, NULL);
    if (child->output >= 0) {
        replace_with_null(STDIN_FILENO);
        (void)dup2(child->output, STDOUT_FILENO);
    }
    ssh_exec(task, &words);
    (void)dprintf(STDERR_FILENO, "voms-ssh: %s\n", task->detail);
    _exit(255);
}

/* Once ssh is in, it needs no key, and our copies of its pipes would only delay their ends. */
static void step_back(struct child *child)
{
    if (child->identity < 0)
        return;
    (void)close(child->identity);
    child->identity = -1;
    if (child->output < 0 && child->log.authenticated) {
        replace_with_null(STDIN_FILENO);
        replace_with_null(STDOUT_FILENO);
    }
}

/* Handles one signal. True once the child has ended. */
static bool take_signal(struct child *child, pid_t pid, int signals)
{
    struct signalfd_siginfo info;
    struct sigaction action;
    int status = 0;

    if (read(signals, &info, sizeof info) != sizeof info)
        return false;
    const int number = (int)info.ssi_signo;
    if (number != SIGCHLD) {
        (void)kill(pid, number);
        if (number != SIGWINCH && !child->log.authenticated &&
            sigaction(number, NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            child->signal = number;
        return false;
    }
    if (waitpid(pid, &status, WNOHANG | WUNTRACED) != pid)
        return false;
    if (WIFSTOPPED(status)) { /* ~^Z stops ssh alone, and the shell waits for us */
        (void)raise(SIGTSTP);
        (void)kill(pid, SIGCONT);
        return false;
    }
    if (WIFSIGNALED(status))
        child->signal = WTERMSIG(status);
    child->status = WIFEXITED(status) ? WEXITSTATUS(status) : 255;
    return true;
}

static void follow(struct child *child, pid_t pid, int log, int signals)
{
    struct pollfd sources[] = {{.fd = log, .events = POLLIN}, {.fd = signals, .events = POLLIN}};

    do {
        const bool was_connected = child->log.connected;

        (void)poll(sources, COUNT_OF(sources), -1);
        (void)log_read(&child->log, log);
        if (child->log.connected && !was_connected)
            nodelay_set(pid);
        if (child->log.authenticated)
            step_back(child);
    } while (!take_signal(child, pid, signals));
    while (log_read(&child->log, log))
        continue;
}

/* After -f, a process of ours stays for as long as ssh's does, and holds no key. */
static void follow_in_background(struct task *task, struct log *log, int fd)
{
    if (fork() != 0)
        return;
    task_free(task);
    (void)setsid();
    (void)fcntl(fd, F_SETFL, 0);
    while (log_read(log, fd))
        continue;
    _exit(0);
}

bool child_run(struct task *task, struct child *child)
{
    int log[2] = {-1, -1};
    sigset_t blocked;
    sigset_t before;

    (void)signal(SIGCHLD, SIG_DFL);
    (void)sigemptyset(&blocked);
    for (size_t i = 0; i < COUNT_OF(watched); i++)
        (void)sigaddset(&blocked, watched[i]);

    const int signals = signalfd(-1, &blocked, SFD_CLOEXEC | SFD_NONBLOCK);
    /* Like ssh, we outlive a reader of stderr. */
    (void)sigaddset(&blocked, SIGPIPE);
    (void)sigprocmask(SIG_BLOCK, &blocked, &before);

    const pid_t pid = signals >= 0 && pipe2(log, O_CLOEXEC | O_NONBLOCK) == 0
                          ? start(task, child, log[1], &before)
                          : -1;
    if (pid < 0)
        task_deny(task, REASON_SITE_ERROR, "cannot start ssh, which needs /proc: %s",
                  task_strerror(task, errno));
    else
        follow(child, pid, log[0], signals);
    step_back(child);
    (void)sigaddset(&before, SIGPIPE);
    (void)sigprocmask(SIG_SETMASK, &before, NULL);
    (void)close(signals);
    (void)close(log[1]);
    if (child->background && child->log.authenticated)
        follow_in_background(task, &child->log, log[0]);
    (void)close(log[0]);
    return pid >= 0;
}
