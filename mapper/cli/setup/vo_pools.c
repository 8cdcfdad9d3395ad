#include "mapper/cli/setup/vo_pools.h"

#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "mapper/account/clash_survey.h"
#include "mapper/cli/setup/ids.h"
#include "mapper/nss/pools.h"

#define HOMES "/home/"

enum {
    DEFAULT_ACCOUNTS = 100,
    ROUND_STEP = 1000
};

struct planner {
    struct task *task;
    const struct vo_request *vo;
    struct draft *draft;
    struct pools old;
    struct ids uids, gids;
    struct pool first; /* the whole VO's pool, on which those of its roles are modelled */

    /* What the parser said. */
    const char *fault;
    struct strings warnings;
};

static void note_fault(void *context, const struct pools_fault *fault)
{
    struct planner *planner = context;
    struct task *task = planner->task;

    if (fault->served)
        strings_add(task, &planner->warnings, task_printf(task, "%s", fault->cause));
    else if (planner->fault == NULL)
        planner->fault = task_printf(task, "%s%s: %s", POOLS_PATH,
                                     fault->line > 0 ? task_printf(task, ":%zu", fault->line) : "",
                                     fault->cause);
}

static const struct pool *old_pool(const struct planner *planner, const char *name)
{
    for (size_t i = 0; i < planner->old.count; i++)
        if (strcmp(planner->old.items[i].name, name) == 0)
            return &planner->old.items[i];
    return NULL;
}

static void take_ids(struct planner *planner, const struct pool *pool)
{
    const char *holder = task_printf(planner->task, "the pool %s", pool->name);

    ids_take(&planner->uids, (struct id_range){pool->first_uid, pool->size, holder, pool->size});
    ids_take(&planner->gids, (struct id_range){pool->gid, 1, holder, 0});
}

static bool check_account(struct task *task, const struct pool *pool, uint32_t number)
{
    char name[POOL_NAME_SIZE];
    struct stat home;

    pool_account(pool, number, name);
    if (getpwnam(name) != NULL)
        return deny(task, REASON_SITE_ERROR,
                    "the account %s exists already, outside %s; remove that pool's accounts, or "
                    "keep them and write the VO's rules by hand, as install.md shows",
                    name, POOLS_PATH);
    if (strcmp(pool->home, HOMES "%u") != 0 ||
        stat(task_printf(task, HOMES "%s", name), &home) != 0 ||
        home.st_uid == pool->first_uid + number - 1)
        return true;
    return deny(task, REASON_SITE_ERROR,
                "%s%s belongs to uid %u, not to the new account; if another node has this pool, "
                "copy %s from there, and otherwise move the folder away",
                HOMES, name, home.st_uid, POOLS_PATH);
}

/* The accounts after the first `old_size` are new. */
static bool check_new_accounts(struct planner *planner, const struct pool *pool, uint32_t old_size)
{
    const uint64_t first = (uint64_t)pool->first_uid + old_size;
    const uint32_t count = pool->size - old_size;

    for (uint32_t number = old_size + 1; number <= pool->size; number++)
        if (!check_account(planner->task, pool, number))
            return false;

    const char *holder = ids_holder(&planner->uids, first, count);
    return holder == NULL ||
           deny(planner->task, REASON_SITE_ERROR,
                "the pool %s needs the uids %" PRIu64 " to %" PRIu64 ", which overlap %s; %s",
                pool->name, first, first + count - 1, holder,
                old_size > 0 ? "ask for fewer accounts" : "give another --first-uid, or none");
}

/* Changes the size alone, so that the admin's spacing and comment stay. */
static bool grow(struct planner *planner, const struct pool *old)
{
    struct task *task = planner->task;
    const char *line = draft_line(planner->draft, old->line - 1);
    const char *size = line + strcspn(line, ":");
    struct pool grown = *old;

    grown.size = planner->vo->accounts;
    if (grown.size != 0 && grown.size < old->size)
        task_warn(task, "the pool %s keeps its %" PRIu32 " accounts, since any may be leased",
                  old->name, old->size);
    if (grown.size <= old->size)
        return true;
    if (!check_new_accounts(planner, &grown, old->size))
        return false;
    size += strspn(size, ": \t");
    draft_replace(planner->draft, old->line - 1,
                  task_printf(task, "%.*s%" PRIu32 "%s", (int)(size - line), line, grown.size,
                              size + strspn(size, "0123456789")));
    take_ids(planner, &grown);
    return true;
}

/* A VO may be called alice or ops. Its members must not join a local group of that name. */
static bool group_is_in_use(const struct planner *planner, const struct group *group)
{
    for (size_t i = 0; i < planner->gids.count; i++) {
        const struct id_range *range = &planner->gids.taken[i];

        if (group->gr_gid >= range->first && group->gr_gid - range->first < range->count)
            return true;
    }
    return group->gr_mem[0] != NULL;
}

static bool choose_group(struct planner *planner, struct pool *pool)
{
    struct task *task = planner->task;
    const char *const names[] = {pool->name, task_printf(task, "%s-vo", pool->name)};

    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const struct group *group = NULL;

        if (!group_by_name(task, names[i], &group))
            return false;
        if (group_is_for_admins(names[i]) || (group != NULL && group_is_in_use(planner, group)))
            continue;
        if (i > 0)
            task_warn(task, "the group %s is in use here, so the VO's group is %s", names[0],
                      names[i]);
        pool->group = names[i];
        pool->gid = group != NULL ? group->gr_gid
                                  : ids_find(&planner->gids, 1, pool->first_uid - 1, 1, INT32_MAX);
        return true;
    }
    return deny(task, REASON_SITE_ERROR,
                "the groups %s and %s are both in use; write the pool's line in %s yourself, and "
                "run this again",
                names[0], names[1], POOLS_PATH);
}

static uint32_t choose_first_uid(const struct planner *planner, const struct pool *pool,
                                 bool is_role)
{
    const uint32_t given = planner->vo->first_uid;

    if (given == 0)
        return ids_pick(&planner->uids, pool->size);
    return is_role ? ids_find(&planner->uids, pool->size, given, ROUND_STEP, INT32_MAX) : given;
}

static bool add(struct planner *planner, struct pool *pool, bool is_role)
{
    struct task *task = planner->task;

    pool->first_uid = choose_first_uid(planner, pool, is_role);
    if (pool->first_uid == 0)
        return deny(task, REASON_SITE_ERROR,
                    "there is no room for the uids of the pool %s; give --first-uid", pool->name);
    if (!check_new_accounts(planner, pool, 0) || (!is_role && !choose_group(planner, pool)))
        return false;
    draft_append(planner->draft,
                 task_printf(task, "%s:%" PRIu32 ":%" PRIu32 ":%s:%" PRIu32 ":%s:%s", pool->name,
                             pool->size, pool->first_uid, pool->group, pool->gid, pool->home,
                             pool->shell));
    take_ids(planner, pool);
    return true;
}

static bool plan_first(struct planner *planner)
{
    const struct vo_request *vo = planner->vo;
    const struct pool *old = old_pool(planner, vo->name);

    if (old == NULL) {
        planner->first =
            (struct pool){.name = vo->name,
                          .size = vo->accounts != 0 ? vo->accounts : DEFAULT_ACCOUNTS,
                          .home = HOMES "%u",
                          .shell = access("/bin/bash", X_OK) == 0 ? "/bin/bash" : "/bin/sh"};
        return add(planner, &planner->first, false);
    }
    if (vo->first_uid != 0 && vo->first_uid != old->first_uid)
        return deny(planner->task, REASON_SITE_ERROR,
                    "%s:%zu: the pool %s starts at uid %" PRIu32 ", and to move it would give its "
                    "files to other users; leave out --first-uid",
                    POOLS_PATH, old->line, old->name, old->first_uid);
    planner->first = *old;
    if (vo->accounts != 0)
        planner->first.size = vo->accounts;
    return grow(planner, old);
}

static bool plan_role(struct planner *planner, const char *name)
{
    const struct pool *old = old_pool(planner, name);
    struct pool pool = planner->first;

    pool.name = name;
    return old != NULL ? grow(planner, old) : add(planner, &pool, true);
}

/* The NSS module's parser and the survey of `init` have the last word. */
static bool check_draft(struct planner *planner)
{
    const struct strings before = planner->warnings;
    const char *text = draft_text(planner->draft);
    struct clashes clashes = {0};
    struct pools pools;

    planner->warnings = (struct strings){0};
    if (pools_parse(text, strlen(text), &pools, &(struct pools_listener){note_fault, planner}) != 0)
        return starve(planner->task);
    clashes_survey(planner->task, &pools, &clashes);
    for (size_t i = 0; i < pools.count && planner->fault == NULL; i++) {
        const struct clash *clash = clashes_find(&clashes, &pools.items[i]);

        if (clash != NULL && strings_contain(&planner->vo->pools, pools.items[i].name))
            planner->fault = clash->text;
    }
    pools_free(&pools);
    for (size_t i = 0; i < planner->warnings.count && planner->fault == NULL; i++)
        if (!strings_contain(&before, planner->warnings.items[i]))
            planner->fault = planner->warnings.items[i];
    return planner->fault == NULL ||
           deny(planner->task, REASON_SITE_ERROR,
                "nothing was changed, because the VO's pools would not work: %s", planner->fault);
}

static bool plan(struct planner *planner)
{
    struct task *task = planner->task;

    /* A line that is skipped today may hold the very uids that look free. */
    if (planner->fault != NULL)
        return deny(task, REASON_SITE_ERROR, "%s", planner->fault);
    planner->draft = draft_open(task, POOLS_PATH);
    if (planner->draft == NULL || !ids_read(task, false, &planner->uids) ||
        !ids_read(task, true, &planner->gids))
        return false;
    for (size_t i = 0; i < planner->old.count; i++)
        take_ids(planner, &planner->old.items[i]);
    if (!plan_first(planner))
        return false;
    for (size_t i = 1; i < planner->vo->pools.count; i++)
        if (!plan_role(planner, planner->vo->pools.items[i]))
            return false;
    return check_draft(planner);
}

struct draft *draft_pools(struct task *task, const struct vo_request *vo)
{
    struct planner planner = {.task = task, .vo = vo};

    (void)pools_read(POOLS_PATH, &planner.old, &(struct pools_listener){note_fault, &planner});

    const bool planned = plan(&planner);
    pools_free(&planner.old);
    return planned ? planner.draft : NULL;
}
