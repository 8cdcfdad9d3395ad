/* The site's policy on RFC 7773 authentication contexts. */
#ifndef VOMS_AUTH_POLICY_H
#define VOMS_AUTH_POLICY_H

#include "mapper/credential/auth_context.h"
#include "mapper/trust/policy.h"

/*
 * Judges the end entity's context, which is NULL if it has none. `vouched` tells whether its CA is
 * one of `issuers`, so that saml: sources may use it.
 *
 * A context from a CA that `issuers` leaves out counts as none. With no `issuers`, any CA's context
 * is held against the policy, but none is vouched: to open an account, a CA has to be named.
 */
bool auth_policy_check(struct task *task, const struct auth_policy *policy, const X509 *end_entity,
                       const struct auth_context *context, time_t now, bool *vouched);

#endif
