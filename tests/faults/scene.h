/*
 * A site and one request, and what must hold however that request fares. The pool has three
 * accounts: atlas001 is a bystander's, and atlas002 may be the user's.
 */
#ifndef VOMS_TESTS_SCENE_H
#define VOMS_TESTS_SCENE_H

#include "mapper/mapper.h"

#define SCENE_SITE "/tmp/test/site"

enum act {
    ACT_PROXY,
    ACT_RULES,    /* the user's DN and /atlas, with no credential */
    ACT_NO_PROXY, /* as `user` */
    ACT_RELEASE,  /* of atlas002 */
    ACT_ENTER     /* records a session on atlas002, and lists the records */
};

enum tenancy {
    NO_LEASE,
    OUR_LEASE,
    BARE_LEASE /* with no hint, as LCMAPS makes it */
};

struct scene {
    const char *name;
    const char *expected; /* "permit" or a reason code */
    enum act act;
    enum tenancy tenancy;
    bool cold;      /* no index is there yet */
    enum step from; /* faults in earlier steps are left to other scenes */
    const char *user;
    const char *orphan;        /* NULL, or a lease that is linked to no account */
    const char *const *fields; /* for the factory */
};

struct outcome {
    bool permit;
    enum reason reason;
    char detail[DETAIL_SIZE];
    char account[32];
    uid_t uid;
    char grant[512]; /* all else that a permit hands on */
    size_t audit_lines;
};

void scene_build(const struct scene *scene);

/* Puts the leases, and a cold scene's cache, back as they were at first. */
void scene_reset(const struct scene *scene);

void scene_play(const struct scene *scene, struct outcome *outcome);

/* Whether the scene that is playing has reached its step `from`. */
bool scene_under_way(void);

/* "permit" or the reason code. */
const char *outcome_word(const struct outcome *outcome);

/*
 * What is wrong with an outcome and the leases that it left, or NULL. `right` is the outcome with
 * no fault. With `unfinished`, the request had no chance to clean up after itself.
 */
const char *scene_judge(const struct scene *scene, const struct outcome *right,
                        const struct outcome *outcome, bool unfinished);

/* Waits until a file that was just written may be indexed. */
void scene_settle(void);

#endif
