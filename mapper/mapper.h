/*
 * The decision. Every way in hands it a chain and gets an account or a reason; nothing else
 * decides.
 */
#ifndef VOMS_MAPPER_H
#define VOMS_MAPPER_H

#include "mapper/audit.h"
#include "mapper/config/config.h"
#include "mapper/credential/ac.h"
#include "mapper/rules/groups.h"

struct request {
    const char *config_path; /* NULL for the default */

    /*
     * Fetches the chain from `source`, and sees to whatever proof of the key this way in needs.
     * If it is NULL, the rules alone are run on `dn` and `fqans`.
     */
    bool (*load)(struct task *task, const void *source, struct chain *chain);
    const void *source;
    const char *dn;
    struct strings fqans;

    const char *user;  /* NULL, "" or the front account mean "whichever account is mine" */
    size_t name_limit; /* the longest account name that the caller can take; 0 for any */
    time_t at;         /* 0 for now */

    /* If `user` is the front account: NULL, or the account to judge a request for instead. */
    const char *about;

    /* Only LEASE_TAKE changes anything: it leases, writes indexes and audits. */
    enum lease_mode mode;
    struct audit_origin origin;
};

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

/* Each part is NULL or empty until the step that finds it has run. */
struct decision {
    struct task task; /* the reason, the detail and the warnings; it owns all the rest */
    bool permit;
    enum step step; /* the one that denied, or STEP_DONE */
    time_t now;

    const struct config *config;
    bool front; /* the request named the front account */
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

/* Always fills in the decision, which the caller then frees. */
void mapper_decide(const struct request *request, struct decision *decision);
void decision_free(struct decision *decision);

/* "voms-mapfile:12", or NULL if no line matched. */
const char *decision_rule(struct task *task, const struct decision *decision);

#endif
