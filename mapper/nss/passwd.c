/* The passwd database: every account of every pool. */
#include <string.h>

#include "mapper/nss/module.h"

static char *add_home(struct reply *reply, const char *pattern, const char *account)
{
    char *start = reply->next;

    for (; *pattern != '\0'; pattern++) {
        if (*pattern == '%' && *++pattern == 'u')
            (void)reply_add(reply, account, strlen(account));
        else
            (void)reply_add(reply, pattern, 1);
    }
    (void)reply_add_string(reply, "");
    return start;
}

static void fill(struct reply *reply, const struct pool *pool, uint32_t number)
{
    struct passwd *user = reply->entry;
    char name[POOL_NAME_SIZE];

    pool_account(pool, number, name);
    user->pw_name = reply_add_string(reply, name);
    /*
     * With "x", pam_unix would want a shadow entry; with "!", sshd would call the account locked.
     */
    user->pw_passwd = reply_add_string(reply, "*");
    user->pw_uid = pool->first_uid + (number - 1);
    user->pw_gid = pool->gid;
    user->pw_gecos = reply_add_string(reply, POOL_GECOS);
    user->pw_dir = add_home(reply, pool->home, name);
    user->pw_shell = reply_add_string(reply, pool->shell);
}

static bool find(const struct pools *pools, struct key key, struct reply *reply)
{
    uint32_t number = 0;
    const struct pool *pool = key.name != NULL ? pools_find_name(pools, key.name, &number)
                                               : pools_find_uid(pools, key.id, &number);

    if (pool != NULL)
        fill(reply, pool, number);
    return pool != NULL;
}

static bool next(const struct pools *pools, struct position *at, struct reply *reply)
{
    if (at->pool < pools->count && at->number == pools->items[at->pool].size)
        *at = (struct position){.pool = at->pool + 1};
    if (at->pool == pools->count)
        return false;
    fill(reply, &pools->items[at->pool], ++at->number);
    return true;
}

static struct enumeration users = {.lock = PTHREAD_MUTEX_INITIALIZER, .next = next};

enum nss_status _nss_voms_getpwnam_r(const char *name, struct passwd *user, char *buffer,
                                     size_t size, int *error)
{
    return look_up(find, (struct key){.name = name}, &(struct reply){user, buffer, size, false},
                   error);
}

enum nss_status _nss_voms_getpwuid_r(uid_t uid, struct passwd *user, char *buffer, size_t size,
                                     int *error)
{
    return look_up(find, (struct key){.id = uid}, &(struct reply){user, buffer, size, false},
                   error);
}

enum nss_status _nss_voms_setpwent(int stay_open)
{
    (void)stay_open;
    return enumeration_reset(&users);
}

enum nss_status _nss_voms_getpwent_r(struct passwd *user, char *buffer, size_t size, int *error)
{
    return enumeration_next(&users, &(struct reply){user, buffer, size, false}, error);
}

enum nss_status _nss_voms_endpwent(void)
{
    return enumeration_reset(&users);
}
