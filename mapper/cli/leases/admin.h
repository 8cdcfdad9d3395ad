/* What the verbs that show and free leases share. */
#ifndef VOMS_CLI_ADMIN_H
#define VOMS_CLI_ADMIN_H

#include "mapper/account/release.h"
#include "mapper/cli/cli.h"
#include "mapper/cli/json.h"

struct admin {
    const struct invocation *call;
    struct task *task;
    const struct config *config;
    struct store *store;
    struct release_policy release;
};

/* Loads the configuration and opens its store. */
bool admin_open(struct admin *admin, const struct invocation *call);

/* Every account, free or held, but no stray file such as a README, which no pool could lease. */
bool admin_list(struct store *store, struct leases *leases);

/* Whether the store's last call failed only because init has yet to make its tables. */
bool admin_store_is_unmade(const struct store *store);

/* Adds the account's leases: one, or none if it is free. Denies if the store does not have it. */
bool admin_find(struct admin *admin, const char *account, struct leases *leases);

/*
 * Fills `release` from the options and the configuration, vets the hook, and clears this node's
 * records of dead sessions. `lease` is for the log of a failure, and is NULL if there are several.
 */
bool admin_begin_release(struct admin *admin, const struct lease *lease);

/* Frees one lease and prints how that went. A denial is printed too, and then forgiven. */
enum store_result admin_release(struct admin *admin, const struct lease *lease);

/* The holder's DN, fit for a terminal. */
const char *admin_dn(struct task *task, const struct lease *lease);

/* Adds a held lease's keys to an open object. */
void admin_json(struct json *json, struct task *task, const struct lease *lease);

/* Prints "voms-map: MESSAGE" on stderr. Returns EXIT_DENIED. */
int admin_complain(const char *message);

/* Prints the warnings, and gives the status unless memory ran out on the way. */
int admin_finish(const struct admin *admin, int status);

#endif
