/* ssh's command line, taken apart as ssh does it, and our own --delegate. */
#ifndef VOMS_CLIENT_ARGUMENTS_H
#define VOMS_CLIENT_ARGUMENTS_H

#include "mapper/base/task.h"

enum delegation {
    DELEGATE_NOTHING,
    DELEGATE_FULL,
    DELEGATE_LIMITED
};

struct arguments {
    struct strings options;    /* all but -E, -y and those in `taken_over` */
    struct strings taken_over; /* -J and -q, which we carry out ourselves */
    struct strings connecting; /* those that say how to reach the host, and start nothing there */
    struct strings place;      /* the values that may tell one server from another */
    const char *destination;   /* NULL if there is none, or an option is wrong */
    struct strings command;
    const char *user; /* NULL if none is named */
    enum delegation delegation;

    const char *config_file; /* -F */
    const char *control;     /* -O */
    const char *log_file;    /* -E */
    bool log_to_syslog;      /* -y */
    bool no_login;           /* -G, -O, -Q, -V or -Z */
};

/* A wrong option of ssh's is left for ssh to explain. A wrong one of ours records a denial. */
void arguments_parse(struct task *task, int argc, char **argv, struct arguments *arguments);

/* Whether the word is --delegate or --delegate=limited. */
bool arguments_take_delegation(const char *word, enum delegation *delegation);

#endif
