/* The grid certificate profile, GFD.125. */
#ifndef VOMS_PROFILE_H
#define VOMS_PROFILE_H

#include "mapper/trust/policy.h"

/* Gravest first. The first three are all MUSTs. */
enum profile_level {
    LEVEL_FORGES, /* the name could pass for another: denied in every mode */
    LEVEL_BLURS,  /* it blurs an identity or a key's role: denied by `enforce` */
    LEVEL_MUST,   /* denied by `strict` */
    LEVEL_SHOULD  /* only ever reported by lint-cert */
};

enum profile_role {
    ROLE_CA,
    ROLE_INSTALLED_CA, /* its signature is not judged */
    ROLE_END_ENTITY
};

struct profile_finding {
    const char *rule; /* "no-key-usage" */
    const char *section;
    enum profile_level level;
    const char *text;
};

struct profile_findings {
    struct profile_finding *items;
    size_t count;
};

/* Judges the end entity and the CAs of the path. What the mode only logs becomes a warning. */
bool profile_check(struct task *task, enum profile_mode mode, const struct path *path);

/* Adds the rules that the certificate breaks, gravest first, down to the level `least`. */
bool profile_judge(struct task *task, const X509 *cert, enum profile_role role,
                   enum profile_level least, struct profile_findings *findings);

/* The role that a certificate outside any path seems made for. */
enum profile_role profile_role_of(struct task *task, const X509 *cert);

#endif
