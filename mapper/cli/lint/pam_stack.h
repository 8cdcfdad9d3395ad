/* A PAM service's lines, with those that it includes, as far as lint and setup need them. */
#ifndef VOMS_LINT_PAM_STACK_H
#define VOMS_LINT_PAM_STACK_H

#include "mapper/base/task.h"

#define PAM_DIR "/etc/pam.d"
#define OUR_MODULE "pam_voms.so"

/* The lines of ours that a daemon's stack needs. */
enum {
    OUR_LINE_COUNT = 3
};
extern const struct our_line {
    const char *type, *control;
} our_lines[OUR_LINE_COUNT];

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

/* If the service has no file, the lines are those of "other", but `path` is still its own. */
struct pam_stack pam_stack_of_service(struct task *task, const char *service);

bool pam_line_is(const struct pam_line *line, const char *type);
bool pam_line_is_ours(const struct pam_line *line);

/* Whether it is an account or a session line. Only those judge a login with a key or a proxy. */
bool pam_line_judges_keys(const struct pam_line *line);

/* The source= of a line of ours, or the module's default. */
const char *pam_line_source(const struct pam_line *line);

/* Whether the line is ours, and has that source. */
bool pam_line_serves(const struct pam_line *line, const char *source);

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
