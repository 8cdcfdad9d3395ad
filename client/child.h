/* Runs ssh, and stands in for it meanwhile: signals, suspension and the end of its pipes. */
#ifndef VOMS_CLIENT_CHILD_H
#define VOMS_CLIENT_CHILD_H

#include "client/log.h"

struct child {
    struct strings words; /* ssh's arguments */
    int identity;         /* from proxy_identity(); closed by child_run() */
    int output;           /* -1 for our own stdin and stdout; otherwise it has no stdin */
    bool background;      /* it may leave a process behind that still logs */
    struct log log;

    int status; /* its exit status */
    int signal; /* or what killed it, or told us to end; 0 if nothing did */
};

/* False, with a denial, if it could not be started. */
bool child_run(struct task *task, struct child *child);

/* Becomes ssh, with these arguments. Returns, with a denial, only if it cannot. */
void ssh_exec(struct task *task, const struct strings *words);

#endif
