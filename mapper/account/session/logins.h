/*
 * The credentials that were let into each account since it was last seen idle. Processes and cron
 * jobs outlive their session, and a ban or a CRL reaches them through these records.
 */
#ifndef VOMS_SESSION_LOGINS_H
#define VOMS_SESSION_LOGINS_H

#include "mapper/account/session/record.h"
#include "mapper/decision.h"

/* Describes a permit. The login points into the decision. */
bool login_describe(struct task *task, const struct decision *permit, struct login *login);

/* A failure is only a warning, so that a full disk locks no one out. */
void login_remember(struct task *task, const struct login *login);
void login_forget(struct task *task, const struct login *login);

/* Adds an account's logins, or with NULL those of all. Goes on past a fault, and then denies. */
bool logins_list(struct task *task, const char *account, struct records *records);

#endif
