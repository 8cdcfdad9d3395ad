/* Running one of the system's programs, with no shell, and collecting what it prints. */
#ifndef VOMS_LINT_PROGRAM_H
#define VOMS_LINT_PROGRAM_H

#include "mapper/base/task.h"

enum {
    PROGRAM_PATIENCE = 60 /* seconds, after which the program is ended */
};

struct program_result {
    bool succeeded;
    struct strings printed, complaints; /* the lines of its standard output and error */
};

/* The path of a program such as "sshd" in the system's folders, or NULL. PATH plays no part. */
const char *program_find(struct task *task, const char *name);

/*
 * The first word is the program's path. Its standard input is a file of mode 0600 that holds
 * `input`. A program that fails is a result; this denies only if it could not try.
 */
bool program_run(struct task *task, const struct strings *words, const char *input,
                 struct program_result *result);

#endif
