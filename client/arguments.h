/* ssh's command line, taken apart as ssh does it. */
#ifndef VOMS_CLIENT_ARGUMENTS_H
#define VOMS_CLIENT_ARGUMENTS_H

#include "mapper/base/task.h"

struct arguments {
    struct strings options;    /* all but those of the log */
    struct strings connecting; /* those that say how to reach the host, and start nothing there */
    struct strings place;      /* the values that may tell one server from another */
    const char *destination;   /* NULL if there is none, or an option is wrong */
    struct strings command;
    const char *user; /* NULL if none is named */

    const char *log_file; /* -E */
    bool log_to_syslog;   /* -y */
    bool verbose;
    bool background; /* -f */
    bool no_login;   /* -G, -O, -Q or -V */
};

void arguments_parse(struct task *task, int argc, char **argv, struct arguments *arguments);

#endif
