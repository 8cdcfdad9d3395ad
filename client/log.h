/*
 * ssh's own log, which tells whether it got in.
 *
 * Its exit status cannot tell that, nor can its stderr: a remote command may print "Permission
 * denied" and exit with 255 too. So ssh logs into a pipe that the command cannot reach, and what
 * the user would have seen is passed on.
 */
#ifndef VOMS_CLIENT_LOG_H
#define VOMS_CLIENT_LOG_H

#include "mapper/base/task.h"

/* Has ssh log the lines that we need at any LogLevel, each behind its place in the source. */
#define LOG_VERBOSE_OPTION                                                                         \
    "LogVerbose=sshconnect2.c:ssh_userauth2():*,sshconnect2.c:userauth():*,"                       \
    "sshconnect2.c:input_userauth_failure():*,sshconnect.c:ssh_login():*"

enum {
    LOG_LINE_SIZE = 4096, /* ssh cuts its lines at 1 KiB */
    LOG_TO_SYSLOG = -1
};

struct log {
    int sink; /* a descriptor, or LOG_TO_SYSLOG */
    bool verbose;

    bool connected;
    bool authenticated;
    bool partial;                /* the server took a key, and wants another method too */
    char refusal[LOG_LINE_SIZE]; /* ssh's "Permission denied" line, held back; or "" */

    char line[LOG_LINE_SIZE];
    size_t length;
};

/* Reads once from the pipe. False if there was nothing. */
bool log_read(struct log *log, int fd);

/* Passes a line on, with its line ending. */
void log_write(const struct log *log, const char *line);

#endif
