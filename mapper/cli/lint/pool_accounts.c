/* What a user finds in a pool account: its shell, its home, and who else has its ids. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "mapper/account/clash.h"
#include "mapper/cli/lint/lint.h"
#include "mapper/cli/lint/subids.h"

enum {
    VETTED = 50 /* accounts of each pool that go through clash_vet(), which is slow */
};

struct survey {
    struct lint *lint;
    struct task *task; /* for this account alone */
    const struct named_pool *pool;
    struct subids subuids, subgids;
};

static bool is_from_pools_file(const struct passwd *user)
{
    return user->pw_gecos != NULL && strcmp(user->pw_gecos, POOL_GECOS) == 0;
}

static const char *source_of(const struct passwd *user)
{
    return is_from_pools_file(user) ? POOLS_PATH : "/etc/passwd";
}

void lint_shell_missing(struct lint *lint, const struct passwd *user, const char *file)
{
    if (!lint_same_cause(lint, user->pw_name, "shell %s", shell_of(user)))
        lint_report(lint, LINT_ERROR, "shell-missing", file,
                    "%s: the shell %s of %s is not installed, so sshd refuses that account; "
                    "install it, or name another",
                    file, shell_of(user), user->pw_name);
}

static void check_shell(const struct survey *survey, const struct passwd *user)
{
    struct lint *lint = survey->lint;

    if (!is_program(shell_of(user)))
        lint_shell_missing(lint, user, source_of(user));
    else if (lint->has_logins && is_dead_end(shell_of(user)) &&
             !lint_same_cause(lint, user->pw_name, "shell %s", shell_of(user)))
        lint_report(lint, LINT_WARNING, "shell-dead-end", source_of(user),
                    "%s: with the shell %s, %s can run no command; name one such as /bin/bash",
                    source_of(user), shell_of(user), user->pw_name);
}

static void report_missing_home(const struct survey *survey, const struct passwd *user)
{
    struct lint *lint = survey->lint;
    const char *stack = lint->stack_without_homes;

    if (stack != NULL && !lint_same_cause(lint, user->pw_name, "no home"))
        lint_report(lint, LINT_WARNING, "home-missing", stack,
                    "%s makes no homes, and %s has no %s; run voms-map setup sshd, or add "
                    "pam_mkhomedir.so after our session line",
                    stack, user->pw_name, user->pw_dir);
    else if (!lint->has_logins && lint->has_callers &&
             !lint_same_cause(lint, user->pw_name, "no home"))
        lint_report(lint, LINT_NOTE, "home-missing", user->pw_dir,
                    "%s, the home of %s, does not exist, and no service here makes homes; make it "
                    "if users need one",
                    user->pw_dir, user->pw_name);
}

/* On a host that gives no shells, all accounts may have a home such as / that no one can write. */
static void report_shared_home(const struct survey *survey, const struct passwd *user)
{
    struct lint *lint = survey->lint;
    const bool token = strcmp(user->pw_dir, "/") == 0 || strcmp(user->pw_dir, "/nonexistent") == 0;

    if ((lint->has_logins || !token) && lint_first(lint, "shared home %s", survey->pool->name))
        lint_report(lint, token ? LINT_WARNING : LINT_ERROR, "home-shared", source_of(user),
                    "%s: the accounts of the pool %s share the home %s; %s", source_of(user),
                    survey->pool->name, user->pw_dir,
                    is_from_pools_file(user) ? "put %u in it, as in /home/%u"
                                             : "give each its own");
}

/* Looks at the nearest folder above the home that exists. Tells whether that one is in the way. */
static bool is_walled_off(const struct survey *survey, const struct passwd *user, bool to_be_made)
{
    const char *above = user->pw_dir;
    struct stat status = {0};

    do {
        const char *slash = strrchr(above, '/');

        above = slash == NULL || slash == above
                    ? "/"
                    : task_strndup(survey->task, above, (size_t)(slash - above));
    } while (stat(above, &status) != 0 && strcmp(above, "/") != 0);

    const bool closed = status.st_uid != user->pw_uid && !(status.st_mode & (S_IXGRP | S_IXOTH));
    const bool fixed = to_be_made && geteuid() == 0 && access(above, W_OK) != 0;
    if ((closed || fixed) && !lint_same_cause(survey->lint, user->pw_name, "above %s", above))
        lint_report(survey->lint, LINT_WARNING, "home-unreachable", above,
                    "%s: %s, so %s gets no home in it; %s", above,
                    closed ? "only its owner can enter it" : "root cannot write to it",
                    user->pw_name,
                    closed ? "run chmod a+x on it" : "make the homes where it is writable");
    return closed || fixed;
}

static void check_home(const struct survey *survey, const struct passwd *user)
{
    struct lint *lint = survey->lint;
    const char *home = user->pw_dir;
    struct stat status;
    const bool exists = stat(home, &status) == 0;

    if (!exists && errno != ENOENT && errno != ENOTDIR)
        return;
    if (lint->has_logins &&
        is_walled_off(survey, user, !exists && lint->stack_without_homes == NULL))
        return;
    if (!exists) {
        report_missing_home(survey, user);
    } else if (status.st_uid != user->pw_uid) {
        if (!lint_same_cause(lint, user->pw_name, "home owner %d %s", status.st_uid == 0,
                             survey->pool->name))
            lint_report(lint, status.st_uid == 0 ? LINT_WARNING : LINT_ERROR, "home-owner", home,
                        "%s belongs to uid %u, but %s has uid %u; if the pool's first-uid has "
                        "moved, move it back, or else run chown -R on the home",
                        home, status.st_uid, user->pw_name, user->pw_uid);
    } else if (!S_ISDIR(status.st_mode) || !(status.st_mode & S_IXUSR) ||
               (status.st_mode & S_IWOTH)) {
        if (!lint_same_cause(lint, user->pw_name, "home mode"))
            lint_report(lint, LINT_WARNING, "home-mode", home,
                        "%s is not a folder that %s can enter and others cannot write; make it "
                        "one, with mode 0700",
                        home, user->pw_name);
    }
}

static void check_subid(const struct survey *survey, const struct subids *subids, const char *path,
                        unsigned id)
{
    const struct subid_range *range = subids_find(subids, id, 1);

    if (range != NULL &&
        lint_first(survey->lint, "subid %s %zu %s", path, range->line, survey->pool->name))
        lint_report(survey->lint, LINT_ERROR, "pool-subid", path,
                    "%s:%zu: the range of %s holds id %u of the pool %s, so that user can act as "
                    "the pool's accounts; move the range or the pool",
                    path, range->line, range->owner, id, survey->pool->name);
}

/* A login looks only at the primary group, but the daemon grants the others too. */
static void check_groups(const struct survey *survey, const struct passwd *user)
{
    const struct group *group = admin_group_of(survey->task, user);

    if (group != NULL && !lint_same_cause(survey->lint, user->pw_name, "member %u", group->gr_gid))
        lint_report(survey->lint, LINT_ERROR, "account-privileged", "/etc/group",
                    "/etc/group: the pool account %s is in the group %s (gid %u), which any "
                    "holder would get; run gpasswd -d %s %s",
                    user->pw_name, group->gr_name, group->gr_gid, user->pw_name, group->gr_name);
}

/* For the accounts of pam_voms.pools, lint_nss_pools() has looked for clashes already. */
static void check_ids(const struct survey *survey, const struct passwd *user, size_t number)
{
    struct lint *lint = survey->lint;

    check_subid(survey, &survey->subuids, SUBUID_PATH, user->pw_uid);
    check_subid(survey, &survey->subgids, SUBGID_PATH, user->pw_gid);
    if (number % (1 + survey->pool->accounts.count / VETTED) != 0 || is_from_pools_file(user) ||
        lint_has(lint, "id-clash") || clash_vet(survey->task, user) == ACCOUNT_FIT)
        return;
    lint_drain(lint, survey->task, "id-clash", source_of(user));
}

static void check_account(struct survey *survey, size_t number)
{
    struct lint *lint = survey->lint;
    const struct strings *accounts = &survey->pool->accounts;
    const struct passwd *user = NULL, *neighbour = NULL;

    if (!user_by_name(survey->task, accounts->items[number], &user) || user == NULL ||
        !user_by_name(survey->task, accounts->items[number > 0 ? number - 1 : accounts->count - 1],
                      &neighbour))
        return;
    if (lint->has_front && strcmp(user->pw_name, lint->config->front_account) == 0)
        return;
    check_shell(survey, user);
    if (accounts->count > 1 && neighbour != NULL && strcmp(neighbour->pw_dir, user->pw_dir) == 0)
        report_shared_home(survey, user);
    else
        check_home(survey, user);
    check_groups(survey, user);
    check_ids(survey, user, number);
}

void lint_pool_accounts(struct lint *lint)
{
    struct survey survey = {.lint = lint};

    if (lint->pool_count == 0)
        return;
    /* Enterprise Linux lets only root read them. */
    (void)subids_read(lint->task, SUBUID_PATH, &survey.subuids);
    (void)subids_read(lint->task, SUBGID_PATH, &survey.subgids);
    task_forgive(lint->task);
    for (survey.pool = lint->pools; survey.pool < lint->pools + lint->pool_count; survey.pool++) {
        for (size_t i = 0; i < survey.pool->accounts.count; i++) {
            struct task scratch = {0};

            survey.task = &scratch;
            check_account(&survey, i);
            lint_finish(lint, &scratch, "account-lookup", "/etc/nsswitch.conf");
        }
    }
}
