/*
 * This host's open sessions. Each has a file here, which counts while the process that opened it
 * lives. The lease store only learns that this node has sessions on the account.
 */
#ifndef VOMS_SESSION_H
#define VOMS_SESSION_H

#include "mapper/account/session/record.h"
#include "mapper/audit.h"
#include "mapper/lease/store.h"

/* This host's name, as the store's records have it. */
const char *sessions_node(struct task *task);

/* Lists the open sessions of an account, or with NULL of all. It changes nothing. */
bool sessions_list(struct task *task, const char *account, struct records *open);

/* Writes the file of a session that this process leads. It fills in `path`, `node`, `start`, `boot`
 * and `leader`. */
bool session_add(struct task *task, struct record *session);

/*
 * Removes the file, and the store's record if this was the account's last session here. With a
 * NULL store, that record is left to the next sweep.
 */
bool session_remove(struct task *task, struct store *store, const struct record *session);

/* Writes the line event=logout. `cause` may be NULL. */
void session_audit_logout(const struct audit_origin *origin, const struct record *session,
                          const char *cause);

/*
 * Clears this node's records of sessions whose process is gone, here and in the store. `idle` may
 * be NULL; it gets the accounts that the store had down for this node with no session open.
 * Never call it while the store holds a lock.
 */
bool sessions_sweep(struct store *store, bool dry_run, struct strings *idle);

/*
 * The part of that sweep which a login or logout does. It lists the store's records only after a
 * boot or a failure. With a NULL store it clears only sessions of fixed accounts. A failure is a
 * warning.
 */
void sessions_tidy(struct task *task, struct store *store, bool at_logout);

#endif
