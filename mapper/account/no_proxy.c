#include "mapper/account/no_proxy.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>

#include "mapper/base/accounts.h"
#include "mapper/config/config.h"
#include "mapper/nss/pools.h"

static bool has_files(const char *path)
{
    DIR *folder = opendir(path);
    const struct dirent *entry = NULL;

    if (folder == NULL)
        return false;
    while ((entry = readdir(folder)) != NULL && entry->d_name[0] == '.')
        continue;
    (void)closedir(folder);
    return entry != NULL;
}

static bool is_pool_account(struct task *task, const char *config_path, const char *name,
                            bool *pooled)
{
    const int served = pools_have_account(name);
    struct strings pools = {0};
    struct stat status;

    *pooled = served > 0;
    if (served != 0)
        return *pooled ||
               deny(task, REASON_SITE_ERROR, "cannot read pam_voms.pools; run voms-map lint");

    const struct config *config = config_load(task, config_path);
    if (config == NULL)
        return false;
    const char *path = task_printf(task, "%s/%s", config->lease.gridmapdir, name);
    *pooled = lstat(path, &status) == 0;
    if (!*pooled && errno != ENOENT)
        return deny_unreadable(task, path, errno);
    if (*pooled || (config->lease.store == NULL && has_files(config->lease.gridmapdir)))
        return true;

    /* The folder is not mounted, or the leases are elsewhere: go by the pools that rules name. */
    if (!rules_list_pools(task, &config->rules, &pools))
        return false;
    for (size_t i = 0; i < pools.count; i++)
        *pooled |= account_in_pool(name, pools.items[i]);
    return true;
}

bool no_proxy_check(struct task *task, const char *config_path, const char *user,
                    const char *proxy_only_group)
{
    const struct passwd *entry = NULL;
    bool reserved = false;

    if (!user_by_name(task, user, &entry))
        return false;
    if (entry != NULL && entry->pw_uid == 0)
        return true;
    if (entry != NULL && !user_in_group(task, entry, proxy_only_group, &reserved))
        return false;

    /* A directory may take a name in any letter case; the entry has the one spelling. */
    const char *name = entry != NULL ? entry->pw_name : user;
    if (!reserved && account_is_numbered(name) && strchr(name, '/') == NULL &&
        !is_pool_account(task, config_path, name, &reserved))
        return false;
    if (reserved)
        return deny(
            task, REASON_NO_CREDENTIAL,
            "the account %s opens only to a VOMS proxy; run voms-proxy-init and log in with "
            "that",
            name);
    return !task->starved;
}
