#include "mapper/account/clash_survey.h"

#include <string.h>

enum {
    SAMPLES = 200 /* accounts of each pool that are looked up one by one */
};

/* The ways in which a user can clash with a pool. */
enum way {
    SAME_UID,
    SAME_NAME,
    SAME_ACCOUNT,
    WAYS
};

struct survey {
    struct task *task;
    const struct pools *pools;
    struct clashes *clashes;
    bool (*seen)[WAYS]; /* for each pool */
};

static void add(const struct survey *survey, struct clash clash)
{
    struct clashes *clashes = survey->clashes;

    for (size_t i = 0; i < clashes->count; i++)
        if (clashes->items[i].pool == clash.pool && strcmp(clashes->items[i].text, clash.text) == 0)
            return;

    struct clash *items = task_grow(survey->task, clashes->items, clashes->count, sizeof *items);
    if (items == NULL)
        return;
    items[clashes->count++] = clash;
    clashes->items = items;
}

static void add_user(const struct survey *survey, const struct pool *pool, enum way way,
                     const struct passwd *user)
{
    bool *seen = &survey->seen[pool - survey->pools->items][way];

    if (!*seen)
        add(survey, (struct clash){pool,
                                   task_printf(survey->task,
                                               "the pool %s clashes with the account %s (uid %u) "
                                               "of another NSS source; remove all such accounts, "
                                               "or give the pool %s",
                                               pool->name, user->pw_name, user->pw_uid,
                                               way == SAME_UID ? "other uids" : "another name"),
                                   way == SAME_ACCOUNT});
    *seen = true;
}

static void check_user(const struct survey *survey, const struct passwd *user)
{
    uint32_t by_name = 0;
    uint32_t by_uid = 0;

    if (user == NULL)
        return;

    const struct pool *named = pools_find_name(survey->pools, user->pw_name, &by_name);
    const struct pool *numbered = pools_find_uid(survey->pools, user->pw_uid, &by_uid);
    if (named != NULL && named == numbered && by_name == by_uid) {
        /* The module's own entries alone carry this description. */
        if (user->pw_gid != named->gid || user->pw_gecos == NULL ||
            strcmp(user->pw_gecos, POOL_GECOS) != 0)
            add_user(survey, named, SAME_ACCOUNT, user);
        return;
    }
    if (named != NULL)
        add_user(survey, named, SAME_NAME, user);
    if (numbered != NULL && numbered != named)
        add_user(survey, numbered, SAME_UID, user);
}

static void check_group(const struct survey *survey, const struct pool *pool,
                        const struct group *group)
{
    const char *text = clash_of_group(survey->task, pool, group);

    if (text != NULL)
        add(survey, (struct clash){.pool = pool, .text = text});
}

/* A look-up sees only the first source that answers; a listing sees all that allow one. */
static void check_listings(const struct survey *survey)
{
    setpwent();
    for (const struct passwd *user = getpwent(); user != NULL; user = getpwent())
        check_user(survey, user);
    endpwent();
    setgrent();
    for (const struct group *group = getgrent(); group != NULL; group = getgrent())
        for (size_t i = 0; i < survey->pools->count; i++)
            check_group(survey, &survey->pools->items[i], group);
    endgrent();
}

static void check_look_ups(const struct survey *survey, const struct pool *pool)
{
    if (group_is_for_admins(pool->group))
        add(survey, (struct clash){.pool = pool,
                                   .text = task_printf(survey->task,
                                                       "the group %s is for admins; give the pool "
                                                       "%s a group of its own",
                                                       pool->group, pool->name)});
    check_group(survey, pool, getgrnam(pool->group));
    check_group(survey, pool, getgrgid(pool->gid));
    for (uint32_t number = 1; number <= pool->size; number += 1 + pool->size / SAMPLES) {
        char name[POOL_NAME_SIZE];

        pool_account(pool, number, name);
        check_user(survey, getpwnam(name));
        check_user(survey, getpwuid(pool->first_uid + number - 1));
    }
}

void clashes_survey(struct task *task, const struct pools *pools, struct clashes *clashes)
{
    const struct survey survey = {task, pools, clashes,
                                  task_alloc(task, (pools->count + 1) * sizeof *survey.seen)};

    if (survey.seen == NULL || pools->count == 0)
        return;
    check_listings(&survey);
    for (size_t i = 0; i < pools->count; i++)
        check_look_ups(&survey, &pools->items[i]);
}

const struct clash *clashes_find(const struct clashes *clashes, const struct pool *pool)
{
    for (size_t i = 0; i < clashes->count; i++)
        if (clashes->items[i].pool == pool && !clashes->items[i].harmless)
            return &clashes->items[i];
    return NULL;
}
