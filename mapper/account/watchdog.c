#include "mapper/account/watchdog.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    GLANCE_MS = 20,  /* between the watchdog's looks at the clock */
    RENEWAL_MS = 500 /* between renewals of the hold */
};

/* Memory that the release shares with its watchdog. */
struct leash {
    _Atomic int64_t until; /* by boot_ms() */
    bool finished;         /* the program ended by itself, or never started */
    int error, status;
};

/* This clock also runs while the host is suspended, as the store's does. */
static int64_t boot_ms(void)
{
    struct timespec now = {0};

    (void)clock_gettime(CLOCK_BOOTTIME, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* Waits that long at most. SIGCHLD must be blocked. */
static bool has_ended(pid_t child, int *status, long milliseconds)
{
    sigset_t wanted;

    (void)sigemptyset(&wanted);
    (void)sigaddset(&wanted, SIGCHLD);
    (void)sigtimedwait(&wanted, NULL, &(struct timespec){.tv_nsec = milliseconds * 1000000});
    return waitpid(child, status, WNOHANG) == child;
}

/* Orphans become the watchdog's children, so each round reaches one more generation. */
static void kill_descendants(pid_t program)
{
    (void)kill(program, SIGKILL);
    do {
        const int fd = open("/proc/thread-self/children", O_RDONLY | O_CLOEXEC);
        char list[4096] = "";
        char *end = NULL;

        if (fd < 0 || read(fd, list, sizeof list - 1) < 0)
            return;
        (void)close(fd);
        /* A blank follows each number, unless the buffer cut it short. */
        for (long pid = strtol(list, &end, 10); pid > 0 && *end == ' '; pid = strtol(end, &end, 10))
            (void)kill((pid_t)pid, SIGKILL);
        (void)has_ended(-1, NULL, GLANCE_MS);
    } while (waitpid(-1, NULL, WNOHANG) >= 0);
}

static void watch(const struct watched *watched, struct leash *leash, pid_t release)
{
    pid_t program = 0;
    sigset_t all;

    /* Ctrl-C and Ctrl-Z go to the whole process group, and must not stop the watchdog. */
    (void)sigfillset(&all);
    (void)sigprocmask(SIG_SETMASK, &all, NULL);
    closefrom(STDERR_FILENO + 1);
    (void)prctl(PR_SET_CHILD_SUBREAPER, 1);
    if (boot_ms() >= leash->until)
        return;
    leash->error = watched->start(&program, watched->context);
    while (leash->error == 0 && !has_ended(program, &leash->status, GLANCE_MS))
        if (boot_ms() >= leash->until || getppid() != release) {
            kill_descendants(program);
            return;
        }
    leash->finished = true;
}

static bool extend(struct store *store, struct leash *leash)
{
    const int64_t asked = boot_ms();
    int seconds = 0;
    const bool held = store->methods->renew(store, &seconds);

    leash->until = held ? asked + (int64_t)seconds * 1000 : 0;
    return held;
}

static bool supervise(struct store *store, struct watched *watched, struct leash *leash)
{
    const pid_t release = getpid();
    bool held = extend(store, leash);

    if (!held)
        return false;

    const pid_t watchdog = fork();
    if (watchdog == 0) {
        watch(watched, leash, release);
        _exit(EXIT_SUCCESS);
    }
    if (watchdog < 0) {
        watched->error = errno;
        return true;
    }
    while (!has_ended(watchdog, NULL, RENEWAL_MS))
        held = held && extend(store, leash);
    watched->error = leash->error;
    watched->status = leash->status;
    if (!held)
        return deny(store->task, REASON_SITE_ERROR, "release_hook was stopped: %s",
                    store->task->detail);
    return leash->finished ||
           deny(store->task, REASON_SITE_ERROR,
                "release_hook was stopped: this release was frozen for so long that %s would soon "
                "have let the holder in again; repeat the release",
                store->label);
}

bool watchdog_run(struct store *store, struct watched *watched)
{
    sigset_t blocked;
    sigset_t before;
    struct leash *leash =
        mmap(NULL, sizeof *leash, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

    if (leash == MAP_FAILED)
        return starve(store->task);
    (void)sigemptyset(&blocked);
    (void)sigaddset(&blocked, SIGCHLD);
    (void)sigprocmask(SIG_BLOCK, &blocked, &before);

    const bool held = supervise(store, watched, leash);
    (void)sigprocmask(SIG_SETMASK, &before, NULL);
    (void)munmap(leash, sizeof *leash);
    return held;
}
