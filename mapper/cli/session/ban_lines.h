/* Reading ban files past their faults, where a login would give up. */
#ifndef VOMS_CLI_BAN_LINES_H
#define VOMS_CLI_BAN_LINES_H

#include "mapper/rules/rules.h"

struct ban_line {
    const struct source *source;
    struct rule rule;
};

struct ban_lines {
    struct ban_line *items;
    size_t count;
};

/* Adds every line that can be read. Each fault is a warning, and makes the answer false. */
bool ban_lines_read(struct task *task, const struct sources *files, struct ban_lines *lines);

/* "PATH:LINE". */
const char *ban_line_place(struct task *task, const struct ban_line *line);

#endif
