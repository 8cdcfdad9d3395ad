/* The group database. A pool's group is its accounts' primary one, so it lists no members. */
#include <string.h>

#include "mapper/nss/module.h"

static void fill(struct reply *reply, const struct pool *pool)
{
    static char *const no_members[] = {NULL};
    struct group *group = reply->entry;

    /* The caller's buffer need not be aligned for pointers. */
    (void)reply_add(reply, no_members, -(uintptr_t)reply->next % _Alignof(char *));
    group->gr_mem = (void *)reply_add(reply, no_members, sizeof no_members);
    group->gr_name = reply_add_string(reply, pool->group);
    group->gr_passwd = reply_add_string(reply, "*");
    group->gr_gid = pool->gid;
}

static const struct pool *first_with_group(const struct pools *pools, struct key key)
{
    for (size_t i = 0; i < pools->count; i++) {
        const struct pool *pool = &pools->items[i];

        if (key.name != NULL ? strcmp(pool->group, key.name) == 0 : pool->gid == key.id)
            return pool;
    }
    return NULL;
}

static bool find(const struct pools *pools, struct key key, struct reply *reply)
{
    const struct pool *pool = first_with_group(pools, key);

    if (pool != NULL)
        fill(reply, pool);
    return pool != NULL;
}

/* A group that several pools share comes once. */
static bool next(const struct pools *pools, struct position *at, struct reply *reply)
{
    while (at->pool < pools->count) {
        const struct pool *pool = &pools->items[at->pool++];

        if (first_with_group(pools, (struct key){.id = pool->gid}) == pool) {
            fill(reply, pool);
            return true;
        }
    }
    return false;
}

static struct enumeration groups = {.lock = PTHREAD_MUTEX_INITIALIZER, .next = next};

enum nss_status _nss_voms_getgrnam_r(const char *name, struct group *group, char *buffer,
                                     size_t size, int *error)
{
    return look_up(find, (struct key){.name = name}, &(struct reply){group, buffer, size, false},
                   error);
}

enum nss_status _nss_voms_getgrgid_r(gid_t gid, struct group *group, char *buffer, size_t size,
                                     int *error)
{
    return look_up(find, (struct key){.id = gid}, &(struct reply){group, buffer, size, false},
                   error);
}

enum nss_status _nss_voms_setgrent(int stay_open)
{
    (void)stay_open;
    return enumeration_reset(&groups);
}

enum nss_status _nss_voms_getgrent_r(struct group *group, char *buffer, size_t size, int *error)
{
    return enumeration_next(&groups, &(struct reply){group, buffer, size, false}, error);
}

enum nss_status _nss_voms_endgrent(void)
{
    return enumeration_reset(&groups);
}

/* Without this, glibc would enumerate the groups, and so upset an enumeration that is under way. */
/* NOLINTBEGIN(readability-non-const-parameter): glibc sets the prototype. */
enum nss_status _nss_voms_initgroups_dyn(const char *user, gid_t primary, long *count, long *room,
                                         gid_t **gids, long limit, int *error)
{
    (void)user, (void)primary, (void)count, (void)room, (void)gids, (void)limit, (void)error;
    return NSS_STATUS_NOTFOUND;
}
/* NOLINTEND(readability-non-const-parameter) */
