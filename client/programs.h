/* Finding the real ssh and ourselves, and telling when one has been started by the other. */
#ifndef VOMS_CLIENT_PROGRAMS_H
#define VOMS_CLIENT_PROGRAMS_H

#include <sys/types.h>

#include "mapper/base/task.h"

/* Call it first, with argv[0]. */
void programs_find_self(struct task *task, const char *name);

/* This program as a word for a shell, in a command where ssh expands % tokens. */
const char *self_as_word(struct task *task);

/* Any text as such a word. NULL, with a denial, if some shell could read more into it. */
const char *shell_word(struct task *task, const char *text);

/* Becomes ssh, with these arguments. Returns, with a denial, only if it cannot. */
void ssh_exec(struct task *task, const struct strings *words);

/* How many runs of ssh that voms-ssh started are among our ancestors, and whether one is our
 * parent. */
size_t ssh_depth(void);
bool parent_is_our_ssh(struct task *task);

#endif
