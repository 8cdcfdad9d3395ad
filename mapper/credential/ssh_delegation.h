/* What both sides of a delegation over ssh need. */
#ifndef VOMS_SSH_DELEGATION_H
#define VOMS_SSH_DELEGATION_H

#include <openssl/x509.h>

#include "mapper/base/task.h"

/* Whether the certificate is a proxy with Globus's policy for limited ones. */
bool proxy_is_limited(struct task *task, const X509 *cert);

/* Half of the SHA-256 in hexadecimal, as a name for a file. */
const char *short_hash(struct task *task, const void *bytes, size_t length);

#endif
