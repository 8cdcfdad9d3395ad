/* What this host checks before it lets someone into a pool account, and notes afterwards. */
#ifndef VOMS_ACCOUNT_ADMISSION_H
#define VOMS_ACCOUNT_ADMISSION_H

#include "mapper/base/accounts.h"
#include "mapper/lease/lease.h"

struct admission {
    enum lease_mode mode;
    const char *dn;

    const struct passwd *newcomer_to; /* set if this node has yet to remember the holder there */
};

/*
 * Changes nothing. Refuses an account whose ids clash, or in which someone else has left things on
 * this node. Only root can see the latter, and only root can open a session, so others skip it.
 */
enum fitness admission_vet(struct task *task, struct admission *admission,
                           const struct passwd *user, bool new_lease);

/* Remembers the holder of the account that was vetted last. A failure is only a warning. */
void admission_grant(struct task *task, const struct admission *admission);

#endif
