/*
 * The account that each server last gave to each identity, a small file each in ~/.cache/voms-ssh.
 * It is only a hint: a wrong or missing one costs a connection, so no failure here is an error.
 */
#ifndef VOMS_CLIENT_MEMORY_H
#define VOMS_CLIENT_MEMORY_H

#include "mapper/credential/chain.h"

/* The file for this server, DN and FQANs, or NULL if there can be none. The rest take that too. */
const char *memory_path(struct task *task, const struct strings *place, const struct chain *chain);

const char *memory_recall(struct task *task, const char *path);

/* With a NULL account, forgets. */
void memory_store(struct task *task, const char *path, const char *account);

/* Whether a name from a server or a file is safe to give to ssh, which may give it to a shell. */
bool is_account_name(const char *name);

#endif
