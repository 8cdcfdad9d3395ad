/* The fixed accounts that rules name, and the group that keeps shared ones for proxies alone. */
#include <string.h>

#include "mapper/base/accounts.h"
#include "mapper/cli/lint/lint.h"
#include "mapper/rules/groups.h"

#define GROUP_FILE "/etc/group"

static bool is_local_group(const char *name)
{
    struct task scratch = {0};
    struct sitefile *file = sitefile_open(&scratch, GROUP_FILE, MUST_EXIST);
    const char *start = task_printf(&scratch, "%s:", name);
    const char *line = NULL;
    bool found = file == NULL;

    while (!found && (line = sitefile_line(file)) != NULL)
        found = starts_with(line, start);
    task_free(&scratch);
    return found;
}

static void check_member(struct lint *lint, const char *proxy_only, const char *name)
{
    const struct passwd *user = NULL;

    if (!user_by_name(lint->task, name, &user) || user == NULL || user->pw_uid == 0)
        return;
    const struct group *group = admin_group_of(lint->task, user);

    if (group != NULL && !lint_same_cause(lint, name, "admin in %s", proxy_only))
        lint_report(lint, LINT_WARNING, "proxy-only-admin", GROUP_FILE,
                    "%s: %s is in the admins' group %s, and also in %s, whose members cannot log "
                    "in with a key or a password; take it out of one with gpasswd -d",
                    GROUP_FILE, name, group->gr_name, proxy_only);
}

static void check_proxy_only_group(struct lint *lint, const char *name)
{
    const struct group *group = NULL;

    if (!group_by_name(lint->task, name, &group))
        return;
    for (size_t i = 0; group != NULL && group->gr_mem[i] != NULL; i++)
        check_member(lint, name, group->gr_mem[i]);
    /* When a directory is down, its groups look as if they had no members. */
    if (!is_local_group(name))
        lint_report(lint, LINT_WARNING, "proxy-only-group", GROUP_FILE,
                    "%s lacks the group %s, so shared accounts open to planted keys%s; add the "
                    "group there, with those accounts as its members",
                    GROUP_FILE, name, group != NULL ? " whenever its directory is down" : "");
}

static void check_shared(struct lint *lint, struct task *task, const struct named_account *account,
                         const struct passwd *user)
{
    for (size_t i = 0; i < lint->proxy_only_groups.count; i++) {
        const char *group = lint->proxy_only_groups.items[i];
        bool member = false;

        if (user_in_group(task, user, group, &member) && !member &&
            !lint_same_cause(lint, account->name, "outside %s", group))
            lint_report(
                lint, LINT_WARNING, "shared-account-open", account->rule.file,
                "%s:%zu: the shared account %s is not in the group %s, so a user could "
                "plant a key there and outlive a ban; run usermod -aG %s %s, after which it "
                "opens only to a proxy",
                account->rule.file, account->rule.line, account->name, group, group, account->name);
    }
}

/* The names that the store's accounts have without their numbers. */
static struct strings pools_in_store(const struct lint *lint)
{
    struct strings pools = {0};

    for (size_t i = 0; i < lint->pool_count; i++)
        strings_add(lint->task, &pools, lint->pools[i].name);
    for (size_t i = 0; i < lint->leases.count; i++) {
        const char *account = lint->leases.items[i].account;

        if (account != NULL && account_is_numbered(account) &&
            (pools.count == 0 || !account_in_pool(account, pools.items[pools.count - 1])))
            strings_add_once(lint->task, &pools,
                             task_strndup(lint->task, account, account_stem_length(account)));
    }
    return pools;
}

static bool lacks_dot(struct lint *lint, struct task *task, const struct named_account *account,
                      const struct passwd *user, const struct strings *pools)
{
    const struct rule_place rule = account->rule;

    if (!strings_contain(pools, account->name))
        return false;
    lint_report(lint, user == NULL ? LINT_ERROR : LINT_WARNING, "rule-missing-dot", rule.file,
                "%s:%zu: %s; write .%s for the pool of that name", rule.file, rule.line,
                user == NULL ? task_printf(task, "there is no account %s", account->name)
                             : task_printf(task, "all users of this rule share the one account %s",
                                           account->name),
                account->name);
    return true;
}

static void check_account(struct lint *lint, struct task *task, const struct named_account *account,
                          const struct strings *pools)
{
    const struct rule_place rule = account->rule;
    const struct match match = {.path = rule.file, .line = rule.line, .account = account->name};
    const struct passwd *user = NULL;

    if (!user_by_name(task, account->name, &user) || lacks_dot(lint, task, account, user, pools))
        return;
    if (user == NULL && lint_same_cause(lint, account->name, "no account %s", rule.file))
        return;
    if (!account_resolve(task, account->name, &match, &(struct vo_groups){0},
                         &(struct account){0}) ||
        user == NULL)
        return;
    if (lint->has_front && strcmp(account->name, lint->config->front_account) == 0)
        lint_report(lint, LINT_ERROR, "rule-front-account", rule.file,
                    "%s:%zu: %s is the front account, which must be no one's own; name another",
                    rule.file, rule.line, account->name);
    else if (lint->has_logins && !is_program(shell_of(user)))
        lint_shell_missing(lint, user, rule.file);
    else if (account->shared && !lint_has(lint, "proxy-only-group"))
        check_shared(lint, task, account, user);
}

void lint_fixed_accounts(struct lint *lint)
{
    const struct strings pools = pools_in_store(lint);

    for (size_t i = 0; i < lint->proxy_only_groups.count; i++)
        check_proxy_only_group(lint, lint->proxy_only_groups.items[i]);
    for (size_t i = 0; i < lint->account_count; i++) {
        struct task scratch = {0};

        check_account(lint, &scratch, &lint->accounts[i], &pools);
        lint_finish(lint, &scratch, "rule-account", lint->accounts[i].rule.file);
    }
}
