#include "mapper/cli/lint/daemon/admission.h"

#include <string.h>

static struct strings group_names(struct task *task, const char *account)
{
    const struct passwd *user = NULL;
    struct strings names = {0};
    const gid_t *gids = NULL;
    size_t count = 0;

    if (!user_by_name(task, account, &user) || user == NULL ||
        !user_groups(task, user, &gids, &count))
        return names;
    for (size_t i = 0; i < count; i++) {
        const struct group *group = NULL;

        if (group_by_id(task, gids[i], &group) && group != NULL)
            strings_add(task, &names, group->gr_name);
    }
    return names;
}

/* USER@HOST lets the user in from somewhere, and keeps them out only if HOST is every host. */
static bool pattern_names(struct task *task, const char *pattern, bool allows, const char *name)
{
    const char *host = strrchr(pattern, '@');

    if (sshd_pattern_matches(pattern, name))
        return true;
    return host != NULL && (allows || strcmp(host, "@*") == 0) &&
           sshd_pattern_matches(task_strndup(task, pattern, (size_t)(host - pattern)), name);
}

static bool keeps_out(const struct login *login, const char *keyword, const char *account)
{
    struct task scratch = {0};
    const struct strings patterns = sshd_values(&scratch, &login->answer, keyword);
    const bool allows = starts_with(keyword, "Allow");
    const struct strings names = patterns.count > 0 && ends_with(keyword, "Groups")
                                     ? group_names(&scratch, account)
                                     : (struct strings){&account, 1};
    bool named = false;

    for (size_t i = 0; i < patterns.count; i++)
        for (size_t j = 0; j < names.count; j++)
            named |= pattern_names(&scratch, patterns.items[i], allows, names.items[j]);
    task_free(&scratch);
    return patterns.count > 0 && named != allows;
}

static struct strings accounts_of(const struct login *login)
{
    return login->pool != NULL ? login->pool->accounts
                               : (struct strings){(const char **)&login->user->pw_name, 1};
}

const char *admission_fault(struct lint *lint, const struct login *login, const char *keyword)
{
    const struct strings accounts = accounts_of(login);

    for (size_t i = 0; sshd_value(&login->answer, keyword) != NULL && i < accounts.count; i++)
        if (keeps_out(login, keyword, accounts.items[i]))
            return task_printf(lint->task, "%s keeps accounts such as %s out; %s", keyword,
                               accounts.items[i],
                               starts_with(keyword, "Deny")   ? "narrow that list"
                               : ends_with(keyword, "Groups") ? "add their groups to that list"
                                                              : "add them to that list");
    return NULL;
}

bool is_admitted(const struct login *login)
{
    const struct strings accounts = accounts_of(login);

    for (size_t i = 0; i < accounts.count; i++) {
        const char *account = accounts.items[i];

        if (!keeps_out(login, "DenyUsers", account) && !keeps_out(login, "AllowUsers", account) &&
            !keeps_out(login, "DenyGroups", account) && !keeps_out(login, "AllowGroups", account))
            return true;
    }
    return false;
}

bool match_selects(const struct sshd_setting *match, const struct passwd *user)
{
    struct task scratch = {0};
    const char *users = sshd_match_value(match, "User");
    const char *groups = sshd_match_value(match, "Group");
    const struct strings names = group_names(&scratch, user->pw_name);
    bool in_group = groups == NULL;

    for (size_t i = 0; i < names.count && !in_group; i++)
        in_group = sshd_list_matches(groups, names.items[i]);
    task_free(&scratch);
    return in_group && (users == NULL || sshd_list_matches(users, user->pw_name));
}
