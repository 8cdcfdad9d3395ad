#include "client/pace.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum {
    PENALTY_MS = 5000,
    ALLOWED_MS = 2 * PENALTY_MS, /* leaves room for one failure by another user of the address */
    MOST_MS = 10 * PENALTY_MS,   /* a larger debt comes from a clock that was set back */
    NAP_MS = 50
};

static long long now_ms(void)
{
    struct timespec now = {0};

    (void)clock_gettime(CLOCK_REALTIME, &now);
    return now.tv_sec * 1000LL + now.tv_nsec / 1000000;
}

/* Adds to the debt unless it would pass the limit. Gives the time when it is paid off, or 0. */
static long long add_debt(const char *path, long long amount, long long limit)
{
    const int fd = path != NULL ? open(path, O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR) : -1;
    long long until = 0;

    (void)fcntl(fd, F_SETLKW, &(struct flock){.l_type = F_WRLCK, .l_whence = SEEK_SET});
    const long long now = now_ms();
    if (pread(fd, &until, sizeof until, 0) != sizeof until || until < now || until > now + MOST_MS)
        until = now;
    until += amount;
    if (until - now > limit)
        until = 0;
    else if (pwrite(fd, &until, sizeof until, 0) != sizeof until)
        until = now; /* with no file, nothing holds a login up */
    (void)close(fd);
    return until;
}

bool pace_try(struct pace *pace)
{
    pace->paid_until = add_debt(pace->path, PENALTY_MS, ALLOWED_MS);
    return pace->paid_until != 0;
}

void pace_wait(struct pace *pace)
{
    for (int waited = 0; !pace_try(pace); waited += NAP_MS) {
        if (waited == 1000 && isatty(STDERR_FILENO))
            (void)fputs("voms-ssh: waiting, so that the server does not block your address\n",
                        stderr);
        (void)nanosleep(&(struct timespec){.tv_nsec = NAP_MS * 1000000L}, NULL);
    }
}

void pace_settle(struct pace *pace, bool failed)
{
    const long long left = pace->paid_until - now_ms();
    const long long refund = left < 0 ? 0 : left > PENALTY_MS ? PENALTY_MS : left;

    if (failed || refund > 0)
        (void)add_debt(pace->path, (failed ? PENALTY_MS : 0) - refund, MOST_MS);
    pace->paid_until = 0;
}
