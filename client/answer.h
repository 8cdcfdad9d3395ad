/* What the front account printed. It comes from the server, so nothing in it is trusted. */
#ifndef VOMS_CLIENT_ANSWER_H
#define VOMS_CLIENT_ANSWER_H

#include "mapper/base/task.h"

/* A part is NULL if the server did not give it. */
struct answer {
    const char *account; /* it has passed is_account_name() */
    const char *denial;  /* "banned: the sentence", in printable ASCII */
    const char *methods; /* "publickey,password" */
    const char *key;     /* to delegate to */
    bool delegated;
    const char *no_delegation; /* why not, in printable ASCII */
};

/* With a `wanted` account, an answer that names another counts as none. */
struct answer answer_parse(struct task *task, const char *output, const char *wanted);

/* Whether a name is safe to give to ssh, which may give it to a shell, and to put in ssh_config. */
bool is_account_name(const char *name);
bool is_host_name(const char *name);

/* Whether a pattern is safe to put in a Match line. */
bool is_host_pattern(const char *pattern);

#endif
