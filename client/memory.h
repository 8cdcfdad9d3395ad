/*
 * What each server last said to each identity, a small file each in ~/.cache/voms-ssh. It is only a
 * hint: a wrong or missing one costs a connection, so no failure here is an error.
 */
#ifndef VOMS_CLIENT_MEMORY_H
#define VOMS_CLIENT_MEMORY_H

#include "client/proxy.h"

/* Whether the server wants more than the proxy. This decides which prompts ssh may show. */
enum factors {
    ONE_FACTOR = '1',
    FACTORS_UNKNOWN = '?',
    MORE_FACTORS = '+'
};

struct memory {
    const char *path;    /* NULL if there can be no file */
    bool found;          /* the server has seen this identity */
    bool same_proxy;     /* and this very proxy, which has not expired since */
    const char *account; /* NULL if it gave none */
    enum factors factors;
    bool refused; /* the last login ended in a failed authentication */
};

/* `place` tells the server. `named` is the account that the user asked for, or NULL. */
struct memory memory_recall(struct task *task, const struct strings *place, const char *named,
                            const struct proxy *proxy);

void memory_store(struct task *task, const struct memory *memory, const struct proxy *proxy);

/* The path of the file for this key, in a folder that now exists; or NULL. */
const char *memory_file(struct task *task, const char *key);

#endif
