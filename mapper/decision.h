/* What a decision found: the user, the rule and the account, or the reason for a denial. */
#ifndef VOMS_DECISION_H
#define VOMS_DECISION_H

#include "mapper/config/config.h"
#include "mapper/credential/ac.h"
#include "mapper/rules/groups.h"

enum step {
    STEP_CONFIG,
    STEP_PARSE,
    STEP_CHAIN,
    STEP_REVOCATION,
    STEP_NAMESPACE,
    STEP_PROFILE,
    STEP_AUTH_CONTEXT,
    STEP_ATTRIBUTES,
    STEP_BANS,
    STEP_RULE,
    STEP_ACCOUNT,
    STEP_DONE
};

/* What the caller makes of a permit. */
enum grant {
    GRANT_ACCOUNT_AND_GROUPS,
    GRANT_ACCOUNT, /* the daemon takes a name, and picks the groups itself */
    GRANT_NOTHING  /* the front account only tells the user the name */
};

/* Each part is NULL or empty until the step that finds it has run. */
struct decision {
    struct task task; /* the reason, the detail and the warnings; it owns all the rest */
    bool permit;
    enum step step; /* the one that denied, or STEP_DONE */
    time_t now;

    const struct config *config;
    bool front; /* the request named the front account */
    enum grant grant;
    struct chain chain;
    struct path path;
    const char *issuer, *serial; /* of the end entity, like identity.dn */
    const struct auth_context *auth_context;
    struct acs *acs;
    struct strings vouchers; /* for each AC, the file in voms_dir that vouched for its signer */
    struct identity identity;
    const struct fqan *fqan; /* the mapped one, or else the first */

    struct match match;
    const char *lease_name; /* NULL for a fixed account */
    bool new_lease;
    struct account account;
};

void decision_free(struct decision *decision);

/* "voms-mapfile:12", or NULL if no line matched. */
const char *decision_rule(struct task *task, const struct decision *decision);

/* The primary first. */
struct strings group_names(struct task *task, const struct account *account);

#endif
