/* The user's proxy: finding it, and what tells one proxy or one role from another. */
#ifndef VOMS_CLIENT_PROXY_H
#define VOMS_CLIENT_PROXY_H

#include <time.h>

#include "mapper/credential/chain.h"

struct proxy {
    const char *path; /* absolute */
    struct chain chain;
    const char *mark;     /* a hash that differs for each proxy */
    const char *identity; /* a hash of the DN and the FQANs, which a renewed proxy shares */
    time_t end;           /* when the first of its certificates and attributes expires */
    EVP_PKEY *key;        /* set by proxy_load() */
};

/* $X509_USER_PROXY, or /tmp/x509up_u<uid>. */
const char *proxy_path(struct task *task);

/* Reads the proxy, whatever its dates. Refuses a file that is not the user's alone. */
bool proxy_read(struct task *task, struct proxy *proxy);

/* Reads it, and refuses one that cannot log in now. */
bool proxy_load(struct task *task, struct proxy *proxy);

#endif
