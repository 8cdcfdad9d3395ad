/* The user's proxy: finding it, and lending its key to ssh without writing it to any disk. */
#ifndef VOMS_CLIENT_PROXY_H
#define VOMS_CLIENT_PROXY_H

#include "mapper/credential/chain.h"

struct proxy {
    struct chain chain;
    EVP_PKEY *key;
};

/* Reads $X509_USER_PROXY or /tmp/x509up_u<uid>. Refuses one that has expired or is not private. */
bool proxy_load(struct task *task, struct proxy *proxy);

/*
 * A descriptor of the certificate and key for ssh, or -1. It lives in memory and dies with this
 * process. `account` is as for ssh_cert_wrap().
 */
int proxy_identity(struct task *task, const struct proxy *proxy, const char *account);

#endif
