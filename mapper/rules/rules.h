/* Who may be what: the bans, and the walk of the map sources to an account or a pool. */
#ifndef VOMS_RULES_H
#define VOMS_RULES_H

#include "mapper/base/index.h"
#include "mapper/credential/auth_context.h"
#include "mapper/credential/dn.h"
#include "mapper/credential/fqan.h"
#include "mapper/rules/mapfile.h"

struct rules_policy {
    struct sources map;
    struct sources ban;
    struct source group_mapfile; /* its path may be NULL */
    bool all_fqans;
    const struct cache *cache;
};

/* What was established about the user. */
struct identity {
    struct dn dn;
    struct fqans fqans;              /* of every AC that counts, in order */
    const struct auth_context *saml; /* only from a CA in auth_context.issuers */
};

struct match {
    const char *path; /* the rule's file and line */
    size_t line;
    const struct fqan *fqan; /* NULL unless an fqan source matched */
    const char *account;     /* one of these two is set */
    const char *pool;
};

/* The DN or the FQAN of the user that one line of a ban file bans, or NULL. */
const char *rules_banned_name(struct task *task, const struct source *source,
                              const struct rule *rule, const struct identity *identity);

/* Denies with `banned`, and then `match` tells the line. */
bool rules_check_bans(struct task *task, const struct rules_policy *policy,
                      const struct identity *identity, struct match *match);

/*
 * Finds the first matching line, and on it the `wanted` account, or the first if that is NULL.
 * A wrong-account denial has no cure yet, since that depends on the service.
 */
bool rules_map(struct task *task, const struct rules_policy *policy,
               const struct identity *identity, const char *wanted, struct match *match);

/* Adds the name of every pool that a map source mentions. It reads the files whole. */
bool rules_list_pools(struct task *task, const struct rules_policy *policy, struct strings *pools);

#endif
