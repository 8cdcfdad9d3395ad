#include "mapper/cli/setup/sshd_accounts.h"

#include <unistd.h>

#include "mapper/account/no_proxy.h"
#include "mapper/base/accounts.h"
#include "mapper/cli/lint/facts.h"
#include "mapper/cli/lint/keys_command.h"

bool require_free_front_account(const struct setup *setup)
{
    struct task *task = setup->task;
    const char *name = setup->config->front_account;
    const struct passwd *user = NULL;
    const char *sign = NULL;
    bool is_ours = false;

    if (!user_by_name(task, name, &user) ||
        (user != NULL && !user_in_group(task, user, PROXY_ONLY_DEFAULT, &is_ours)))
        return false;
    if (user == NULL)
        return true;
    if (user->pw_uid == 0)
        sign = "uid 0";
    else if (!is_dead_end(shell_of(user)))
        sign = task_printf(task, "the shell %s", shell_of(user));
    else if (!is_ours && access(user->pw_dir, F_OK) == 0)
        sign = task_printf(task, "the home %s", user->pw_dir);
    return sign == NULL ||
           deny(task, REASON_SITE_ERROR,
                "%s is a real user, with %s, and cannot be the front account; set front_account in "
                "%s to a name that is free",
                name, sign, setup->config->path);
}

static bool change_account(struct setup *setup, const char *name, const char *const *command)
{
    if (!setup_run(setup, command))
        return false;
    strings_add_once(setup->task, &setup->changed, name);
    return true;
}

static bool make_user(struct setup *setup, const char *name)
{
    const char *shell = access("/usr/sbin/nologin", X_OK) == 0 ? "/usr/sbin/nologin" : "/bin/false";
    const struct passwd *user = NULL;
    const struct group *namesake = NULL;

    if (!user_by_name(setup->task, name, &user) || !group_by_name(setup->task, name, &namesake))
        return false;
    return user != NULL ||
           change_account(setup, name,
                          (const char *[]){"useradd", "--system",
                                           namesake == NULL ? "--user-group" : "--no-user-group",
                                           "--no-create-home", "--home-dir", "/nonexistent",
                                           "--shell", shell, name, NULL});
}

bool make_system_accounts(struct setup *setup)
{
    struct task *task = setup->task;
    const char *name = setup->config->front_account;
    const struct group *group = NULL;
    const struct passwd *front = NULL;
    bool member = false;

    if (!group_by_name(task, PROXY_ONLY_DEFAULT, &group) || !user_by_name(task, name, &front) ||
        (front != NULL && !user_in_group(task, front, PROXY_ONLY_DEFAULT, &member)))
        return false;
    if (group == NULL &&
        !change_account(setup, PROXY_ONLY_DEFAULT,
                        (const char *[]){"groupadd", "--system", PROXY_ONLY_DEFAULT, NULL}))
        return false;
    return make_user(setup, KEYS_USER) && make_user(setup, name) &&
           (member || change_account(setup, name,
                                     (const char *[]){"usermod", "--append", "--groups",
                                                      PROXY_ONLY_DEFAULT, name, NULL}));
}
