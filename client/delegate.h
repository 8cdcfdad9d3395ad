/* Makes an RFC 3820 proxy one step below the user's, for a key that the server has made. */
#ifndef VOMS_CLIENT_DELEGATE_H
#define VOMS_CLIENT_DELEGATE_H

#include "client/proxy.h"

/* Denies if a path length in the chain forbids one more proxy. */
bool delegate_is_allowed(struct task *task, const struct proxy *proxy);

/*
 * The new certificate in DER as base64, or NULL. The public key is all that it takes from the
 * server. Below a limited proxy, the new one is limited too.
 */
const char *delegate_sign(struct task *task, const struct proxy *proxy, const char *server_key,
                          bool limited);

#endif
