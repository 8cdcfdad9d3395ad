/* Runs ssh and waits for it, passing signals on meanwhile. */
#ifndef VOMS_CLIENT_CHILD_H
#define VOMS_CLIENT_CHILD_H

#include "client/keeper.h"

enum {
    EXIT_NO_LOGIN = 255 /* as ssh has it */
};

struct child {
    struct strings words;  /* ssh's arguments */
    struct keeper *keeper; /* if it is NULL, ssh's stderr is dropped */
    bool captured;         /* ssh gets no input, and what it prints is kept */

    const char *output;
    int status;
    int signal; /* what killed it, or 0 */
    int told;   /* what told us to end meanwhile, or 0 */
};

/* False, with a denial, if it could not be started. */
bool child_run(struct task *task, struct child *child);

#endif
