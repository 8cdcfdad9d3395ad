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
    const char *module; /* without its folder */
    struct strings arguments;
};

struct pam_stack {
    const char *path;
    struct pam_line *lines;
    size_t count;
    struct strings included; /* paths */
};

/* A file that cannot be read adds no lines. */
struct pam_stack pam_stack_read(struct task *task, const char *path);

/* Where a module, named as in a stack's line, is installed; NULL if it is not. */
const char *pam_module_find(struct task *task, const char *module);

/* What follows "NAME=" in the last such argument, or `otherwise`. */
const char *pam_line_option(const struct pam_line *line, const char *prefix, const char *otherwise);

#endif
