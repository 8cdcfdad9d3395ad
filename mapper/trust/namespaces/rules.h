/* The rules of one .namespaces or .signing_policy file, and what they say of a name. */
#ifndef VOMS_NAMESPACE_RULES_H
#define VOMS_NAMESPACE_RULES_H

#include "mapper/base/statement.h"
#include "mapper/credential/dn.h"

struct namespace_rule {
    const char *issuer; /* the key of its DN; NULL for SELF */
    bool permit;
    const char *subject; /* as it was written */
    const char *regex;   /* for the keys of DNs */
    size_t line;
};

/* Start from {0}. */
struct namespace_rules {
    struct namespace_rule *items;
    size_t count;
};

/* The two formats. A file that fails is of no use at all. */
bool namespaces_parse(struct sitefile *file, struct namespace_rules *rules);
bool signing_policy_parse(struct sitefile *file, struct namespace_rules *rules);

/* For those parsers: checks an issuer's name and gives its key, or NULL; checks and adds a rule. */
const char *namespace_issuer(struct statement *statement, const char *text);
bool namespace_rules_add(struct statement *statement, struct namespace_rules *rules,
                         struct namespace_rule rule);

struct namespace_verdict {
    bool covered;                      /* some rule is about this issuer */
    const struct namespace_rule *rule; /* a DENY that matches, else a PERMIT that does, else NULL */
};

/* `own_file` tells whether the file is named for this issuer, and so whether SELF means it. */
struct namespace_verdict namespace_judge(struct task *task, const struct namespace_rules *rules,
                                         const struct dn *issuer, bool own_file,
                                         const struct dn *subject);

/*
 * For a DENY of a .namespaces file that looks like an extended regular expression: the operator
 * that will be taken as plain text, such as "|" or "+". Otherwise NULL.
 */
const char *namespace_extended_operator(const struct namespace_rule *rule);

#endif
