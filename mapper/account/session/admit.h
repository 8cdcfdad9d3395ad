/* The start and the end of a session, for a login that the decision has permitted. */
#ifndef VOMS_SESSION_ADMIT_H
#define VOMS_SESSION_ADMIT_H

#include "mapper/account/session/session.h"
#include "mapper/decision.h"

/*
 * Records the session, unless the user was banned or the lease released since the decision. If the
 * decision is `aged`, because an earlier phase of PAM made it, the CRLs are read again too.
 * The session points into the task and the decision. No descriptor stays open.
 */
bool session_admit(struct task *task, const struct decision *permit, bool aged,
                   const struct audit_origin *origin, struct record *session);

/*
 * Logs the logout and removes the records. The configuration is read anew, since the leases may
 * have moved. What fails is logged, and left to a later sweep.
 */
void session_end(const struct record *session, const char *config_path,
                 const struct audit_origin *origin);

#endif
