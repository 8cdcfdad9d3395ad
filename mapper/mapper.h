/*
 * The decision. Every way in hands it a chain and gets an account or a reason; nothing else
 * decides.
 */
#ifndef VOMS_MAPPER_H
#define VOMS_MAPPER_H

#include "mapper/audit.h"
#include "mapper/decision.h"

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

    bool keeps_user;     /* the daemon cannot change users, so the front account opens nothing */
    bool keeps_any_name; /* it would open the front account itself, so that is no special name */
    bool needs_name;     /* it fails a login that gives none */
    bool has_no_session; /* it runs no PAM session, which would set the groups */

    /* Only LEASE_TAKE changes anything: it leases, writes indexes and audits. */
    enum lease_mode mode;
    struct audit_origin origin;
};

/* Always fills in the decision, which the caller then frees. */
void mapper_decide(const struct request *request, struct decision *decision);

#endif
