/*
 * The process that looks after one run of ssh. It passes on ssh's error messages and removes the
 * run's private folder. If voms-ssh is killed, it ends ssh too.
 *
 * ssh's exit status cannot tell a refusal, nor can its stderr: a remote command may print
 * "Permission denied" and exit with 255 too. So ssh writes its own messages, with -E, to a FIFO
 * that the command cannot reach. A refusal is held back there, since the next try may succeed.
 */
#ifndef VOMS_CLIENT_KEEPER_H
#define VOMS_CLIENT_KEEPER_H

#include <sys/types.h>

#include "mapper/base/task.h"

#define REFUSAL ": Permission denied (" /* then the methods that the server still takes */

enum {
    LOG_TO_SYSLOG = -1,
    LOG_TO_NOWHERE = -2
};

struct keeper {
    int sink;        /* a descriptor, or one of the two above */
    bool background; /* ssh may leave a process behind that still has things to say */

    const char *folder; /* for the files of this run */
    const char *fifo;
    int reader, line;
    pid_t pid;
};

/* Makes the folder and the FIFO. After that, keeper_end() must be called. */
bool keeper_prepare(struct task *task, struct keeper *keeper);

/* Call it with all signals blocked. The keeper closes `spare`. If it cannot start, ssh is ended. */
void keeper_start(struct task *task, struct keeper *keeper, pid_t ssh, int spare);

/* Once ssh has ended, or never began. Gives its refusal, or "". */
const char *keeper_end(struct task *task, struct keeper *keeper);

/* Passes a message of ssh's on, with its line ending. */
void log_write(int sink, const char *line);

/* Puts /dev/null in the place of a descriptor. */
void replace_with_null(int fd);

#endif
