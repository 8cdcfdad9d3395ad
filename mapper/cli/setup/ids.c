#include "mapper/cli/setup/ids.h"

#include <string.h>

#include "mapper/base/accounts.h"
#include "mapper/cli/lint/subids.h"
#include "mapper/nss/pools.h"

void ids_take(struct ids *ids, struct id_range range)
{
    struct id_range *taken = task_grow(ids->task, ids->taken, ids->count, sizeof *taken);

    if (taken == NULL)
        return;
    taken[ids->count++] = range;
    ids->taken = taken;
}

static const char *user_phrase(struct task *task, const struct passwd *user)
{
    return task_printf(task, "the user %s (uid %u)", user->pw_name, user->pw_uid);
}

static const char *group_phrase(struct task *task, const struct group *group)
{
    return task_printf(task, "the group %s (gid %u)", group->gr_name, group->gr_gid);
}

/* A user's gid is taken even if no group has it. */
static void take_listed(struct ids *ids)
{
    setpwent();
    for (const struct passwd *user = getpwent(); user != NULL; user = getpwent())
        if (user->pw_gecos == NULL || strcmp(user->pw_gecos, POOL_GECOS) != 0)
            ids_take(ids, (struct id_range){ids->groups ? user->pw_gid : user->pw_uid, 1,
                                            user_phrase(ids->task, user), 0});
    endpwent();
}

static bool take_subordinate(struct ids *ids, const char *path)
{
    struct subids subids;

    if (!subids_read(ids->task, path, &subids))
        return false;
    for (size_t i = 0; i < subids.count; i++) {
        const struct subid_range *range = &subids.items[i];
        const char *holder = task_printf(ids->task, "the range of %s in %s", range->owner, path);

        ids_take(ids, (struct id_range){range->first, range->count, holder, 0});
    }
    return true;
}

bool ids_read(struct task *task, bool groups, struct ids *ids)
{
    *ids = (struct ids){.task = task, .groups = groups};
    ids_take(ids, (struct id_range){0, 1000, "the system's own ids, below 1000", 0});
    ids_take(ids, (struct id_range){61184, 4352, "systemd's and nobody's ids, 61184 to 65535", 0});
    take_listed(ids);
    return take_subordinate(ids, groups ? SUBGID_PATH : SUBUID_PATH) && !task->starved;
}

static const char *listed_holder(const struct ids *ids, uint64_t first, uint64_t count,
                                 bool with_spare)
{
    for (size_t i = 0; i < ids->count; i++) {
        const struct id_range *range = &ids->taken[i];

        if (range->first < first + count &&
            first < range->first + range->count + (with_spare ? range->spare : 0))
            return range->holder;
    }
    return NULL;
}

const char *ids_holder(const struct ids *ids, uint64_t first, uint64_t count)
{
    const char *holder = listed_holder(ids, first, count, false);

    /* Directories such as LDAP often allow no listing. */
    for (uint64_t id = first; holder == NULL && id < first + count; id++) {
        const struct group *group = ids->groups ? getgrgid((gid_t)id) : NULL;
        const struct passwd *user = ids->groups ? NULL : getpwuid((uid_t)id);

        if (group != NULL)
            holder = group_phrase(ids->task, group);
        if (user != NULL)
            holder = user_phrase(ids->task, user);
    }
    return holder;
}

uint32_t ids_find(const struct ids *ids, uint32_t count, uint64_t from, uint64_t step, uint64_t end)
{
    const uint64_t room = 2 * (uint64_t)count;

    for (uint64_t first = from; first + room <= end; first += step)
        if (listed_holder(ids, first, room, true) == NULL && ids_holder(ids, first, count) == NULL)
            return (uint32_t)first;
    return 0;
}

/*
 * useradd hands out uids up to 60000 and subordinate ids from 100000, and systemd has those just
 * above 60000. The next gap starts where SSSD's default range for Active Directory ends.
 */
uint32_t ids_pick(const struct ids *ids, uint32_t count)
{
    static const struct {
        uint32_t from, step, end;
    } searches[] = {{70001, 10000, 100000},
                    {70001, 5000, 100000},
                    {70001, 2500, 100000},
                    {2000300001, 10000, 2147000000}};
    uint32_t first = 0;

    for (size_t i = 0; i < COUNT_OF(searches) && first == 0; i++)
        first = ids_find(ids, count, searches[i].from, searches[i].step, searches[i].end);
    return first;
}
