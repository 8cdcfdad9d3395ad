/* Finding the real ssh and ourselves, and telling when one has been started by the other. */
#ifndef VOMS_CLIENT_PROGRAMS_H
#define VOMS_CLIENT_PROGRAMS_H

#include "mapper/base/task.h"

/* Call it first, with argv[0]. */
void programs_find_self(struct task *task, const char *name);

/* Doubles each %, for a setting in which ssh expands tokens. */
const char *escape_tokens(struct task *task, const char *text);

/* Quotes text for a command that ssh gives to a shell. NULL, with a denial, if that is unsafe. */
const char *shell_word(struct task *task, const char *text);

/* This program's path as such a word. */
const char *self_as_word(struct task *task);

/* Becomes ssh, with these arguments. Returns, with a denial, only if it cannot. */
void ssh_exec(struct task *task, const struct strings *words);

/* How many of our ancestors are runs of ssh that voms-ssh started. */
size_t ssh_depth(void);

bool parent_is_our_ssh(struct task *task);

#endif
