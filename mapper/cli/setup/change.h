/* How `setup` changes a host: each change is printed, and is made unless this is a dry run. */
#ifndef VOMS_SETUP_CHANGE_H
#define VOMS_SETUP_CHANGE_H

#include "mapper/cli/cli.h"
#include "mapper/cli/setup/draft.h"

struct setup {
    const struct invocation *call;
    struct task *task;
    const struct config *config; /* NULL for --undo, which must work on a broken site */
    bool dry_run;
    struct strings changed; /* the files, accounts and stores, for the audit line */
    bool unfinished;        /* a step was left to the admin */
};

/* Prints a line, with any strange bytes escaped. */
void setup_say(const struct setup *setup, const char *format, ...) PRINTF_LIKE(2, 3);

/*
 * Writes or deletes the file, if the draft differs from it. A file of another tool's is left
 * alone: its edits are printed for the admin to make, and the set-up is then unfinished.
 */
bool setup_commit(struct setup *setup, const struct draft *draft);

/* Whether setup_commit() would leave this draft's edits to the admin. */
bool setup_must_leave(const struct draft *draft);

/* Runs a system program, named without its folder. `words` ends with NULL. */
bool setup_run(const struct setup *setup, const char *const *words);

/* The same with nothing printed, even in a dry run. Tells whether it ran and succeeded. */
bool setup_try(const char *const *words);

/* Has nscd, if it runs, forget which users and groups it knows and does not know. */
void setup_flush_nscd(const struct setup *setup);

#endif
