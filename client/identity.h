/* The proxy as an identity of ssh's: a link to the proxy file, and the certificate beside it. */
#ifndef VOMS_CLIENT_IDENTITY_H
#define VOMS_CLIENT_IDENTITY_H

#include "client/proxy.h"
#include "mapper/credential/ssh_cert.h"

#define CERT_SUFFIX "-cert.pub"

/* `path` must be in a private folder: for an Ed25519 key it is a copy, and not a link. */
bool identity_write(struct task *task, const struct proxy *proxy, const struct ssh_request *request,
                    const char *path);

#endif
