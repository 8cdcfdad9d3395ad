/* A PAM service's lines, with those that it includes, as far as lint needs to know them. */
#ifndef VOMS_LINT_PAM_STACK_H
#define VOMS_LINT_PAM_STACK_H

#include "mapper/base/task.h"

#define PAM_DIR "/etc/pam.d"

struct pam_line {
    const char *path;
    size_t line;
    const char *type;
    const char *control;
    const char *module;      /* without its folder */
    const char *module_path; /* as it was written */
    struct strings arguments;
    bool in_substack;
};

struct pam_stack {
    const char *path;
    struct pam_line *lines;
    size_t count;
    struct strings included; /* paths */
    const char *missing;     /* the first of them that does not exist, or NULL */
};

/* A file that cannot be read adds no lines. */
struct pam_stack pam_stack_read(struct task *task, const char *path);

/* The stack that PAM gives a service: its own file, or else "other". `path` is the service's own.
 */
struct pam_stack pam_stack_of_service(struct task *task, const char *service);

bool pam_line_is(const struct pam_line *line, const char *type);

/*
 * The action that the line's control takes on a result such as "success". The string starts with
 * "ok", "done", "ignore", "bad", "die", "reset" or the length of a jump, and more may follow.
 */
const char *pam_line_action(const struct pam_line *line, const char *result);

/* Whether that action makes the stack fail. */
bool pam_line_fails_on(const struct pam_line *line, const char *result);

/* Where a module, named as in a stack's line, is installed; NULL if it is not. */
const char *pam_module_find(struct task *task, const char *module);

/* What follows "NAME=" in the last such argument, or `otherwise`. */
const char *pam_line_option(const struct pam_line *line, const char *prefix, const char *otherwise);

#endif
