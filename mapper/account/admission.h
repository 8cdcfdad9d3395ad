/* What this host checks before it lets someone into a pool account, and notes afterwards. */
#ifndef VOMS_ACCOUNT_ADMISSION_H
#define VOMS_ACCOUNT_ADMISSION_H

#include "mapper/base/accounts.h"
#include "mapper/lease/lease.h"

struct admission {
    enum lease_mode mode;
    const char *dn;

    const struct passwd *newcomer_to; /* the account, if its holder is new to this node */
};

/*
 * Changes nothing. Refuses an account whose ids clash, or in which someone else has left things on
 * this node. Only root can see such things, so other callers, which open no session, skip that
 * part.
 */
enum fitness admission_vet(struct task *task, struct admission *admission,
                           const struct passwd *user, bool new_lease);

/* Remembers the holder of the account that was vetted last. A failure is only a warning. */
void admission_grant(struct task *task, const struct admission *admission);

#endif
