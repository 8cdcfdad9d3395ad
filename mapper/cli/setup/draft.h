/* A file as `setup` would leave it: its lines in memory, and a record of what was changed. */
#ifndef VOMS_SETUP_DRAFT_H
#define VOMS_SETUP_DRAFT_H

#include <sys/types.h>

#include "mapper/base/task.h"

struct edit {
    char sign;   /* '+' or '-' */
    size_t line; /* counted from 1, once the earlier edits are made */
    const char *text;
};

struct draft {
    struct task *task;
    const char *path;
    bool exists;
    mode_t mode;         /* for a file that does not exist yet */
    const char *foreign; /* why the file seems to belong to another tool, or NULL */
    bool doomed;         /* the file is to be deleted */

    const char *byte_order_mark; /* or "" */
    struct strings lines;        /* each with its own line ending */
    struct edit *edits;
    size_t edit_count;
};

/* A missing file gives an empty draft. */
struct draft *draft_open(struct task *task, const char *path);

/* Lines are counted from 0 here, and come and go without their line endings. */
const char *draft_line(const struct draft *draft, size_t index);
void draft_insert(struct draft *draft, size_t index, const char *line);
void draft_append(struct draft *draft, const char *line);
void draft_remove(struct draft *draft, size_t index);
void draft_replace(struct draft *draft, size_t index, const char *line);

/* Replaces every line, unless the file has this text already. */
void draft_set(struct draft *draft, const char *text);

/* Has the file deleted, if it exists. */
void draft_delete(struct draft *draft);

/* The index of the first line that holds `part`, or the number of lines. */
size_t draft_find(const struct draft *draft, const char *part);
bool draft_holds(const struct draft *draft, const char *part);

const char *draft_text(const struct draft *draft);

#endif
