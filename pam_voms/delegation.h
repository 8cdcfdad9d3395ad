/*
 * The server's side of delegation over ssh, in two logins. At the front account, the module makes a
 * key and prints its public half. The certificate of a later login brings a proxy for that key.
 */
#ifndef VOMS_DELEGATION_H
#define VOMS_DELEGATION_H

#include "mapper/credential/ssh_cert.h"
#include "pam_voms/module.h"

/* Does the step that the request asks for, if any. A failure is logged, and told to the user. */
bool delegation_serve(const struct call *call, const struct decision *permit,
                      const struct ssh_request *request, const struct audit_origin *origin);

/* Removes the account's expired proxies, and any that an earlier holder of a pool account left. */
void delegation_sweep(const struct decision *permit, const struct audit_origin *origin);

#endif
