#include "client/nodelay.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdbool.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    LAST_DESCRIPTOR = 8 /* ssh closes all that it inherits, and has opened few since */
};

/* glibc wraps these two calls only from 2.36 on. */
void nodelay_set(pid_t ssh)
{
    const int process = (int)syscall(SYS_pidfd_open, ssh, 0);
    bool done = false;

    if (process < 0)
        return;
    for (int theirs = STDERR_FILENO + 1; !done && theirs <= LAST_DESCRIPTOR; theirs++) {
        const int ours = (int)syscall(SYS_pidfd_getfd, process, theirs, 0);

        if (ours >= 0) {
            done = setsockopt(ours, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int)) == 0;
            (void)close(ours);
        }
    }
    (void)close(process);
}
