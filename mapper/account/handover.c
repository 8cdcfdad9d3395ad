#include "mapper/account/handover.h"

#include <stdlib.h>
#include <string.h>

#include "mapper/account/aside.h"
#include "mapper/account/clash.h"
#include "mapper/account/delegated.h"
#include "mapper/account/holder.h"
#include "mapper/account/owners.h"
#include "mapper/account/session/process.h"
#include "mapper/base/text.h"

/* An account that has something on this node, or whose last holder the node remembers. */
struct suspect {
    const char *account;
    bool has_things;
    struct holder last;
    const struct lease *lease; /* NULL unless it is a pool account */
};

struct sweep {
    struct task *task;
    bool dry_run;
    struct strings *lines;
    bool links_lost; /* some lease has no account, so an account that looks free may be held */
};

/*
 * While the account has processes, its files stay: they may be in use by a batch job of the new
 * holder, who needs no login for that. `idle` tells whether it had none.
 */
static bool clear(const struct sweep *sweep, struct task *task, const struct passwd *user,
                  const char *dn, bool *idle)
{
    struct removal delegated = {.dry_run = sweep->dry_run};
    struct strings lines = {0};
    struct processes running = {0};

    if (!clash_check_user(task, user) || !processes_of(task, user->pw_uid, &running))
        return false;

    *idle = running.count == 0;

    const struct aside aside = {user, dn, *idle ? LEFTOVER_ALL : LEFTOVER_JOBS, sweep->dry_run};
    const bool good =
        aside_move(task, &aside, &lines) && delegated_remove(task, user->pw_uid, &delegated);

    for (size_t i = 0; i < delegated.proxies.count; i++)
        strings_add(task, &lines,
                    task_printf(task, "%s: %s a delegated proxy, %s", user->pw_name,
                                sweep->dry_run ? "would remove" : "removed",
                                delegated.proxies.items[i]));
    if (!*idle)
        strings_add(task, &lines,
                    task_printf(task,
                                "%s: its last holder still runs processes, such as %d; until they "
                                "end, its files stay and no new holder gets in here",
                                user->pw_name, running.items[0].pid));
    for (size_t i = 0; i < lines.count; i++)
        strings_add(sweep->task, sweep->lines, task_printf(sweep->task, "%s", lines.items[i]));
    return good;
}

/* `holder` is NULL for a free account. */
static bool needs_settling(const struct sweep *sweep, struct task *task,
                           const struct suspect *suspect, const char *holder)
{
    if (holder == NULL)
        return suspect->has_things && !sweep->links_lost;
    /* A lease name with "%%" in it was cut short, so its DN cannot be compared. */
    return strstr(suspect->lease->name, "%%") == NULL &&
           (suspect->last.dn == NULL || !holder_is(task, suspect->last.dn, holder));
}

static bool settle(const struct sweep *sweep, struct task *task, const struct suspect *suspect)
{
    const char *name = suspect->lease->name;
    const char *holder = name != NULL ? lease_name_read(task, name).dn : NULL;
    const char *last = suspect->last.dn;
    const struct passwd *user = NULL;
    struct holder now;
    bool idle = true;

    if (!needs_settling(sweep, task, suspect, holder))
        return true;
    if (!user_by_name(task, suspect->account, &user))
        return false;
    if (user == NULL)
        return true;
    if ((!sweep->dry_run && !holder_lock(task, user)) || !holder_read(task, user->pw_name, &now))
        return false;
    if (now.dn != NULL && (last == NULL || strcmp(now.dn, last) != 0))
        return true; /* someone has just logged in, and found it clean */
    /* As at a login, a node that remembers no one takes what is in a held account as its holder's.
     */
    if ((last != NULL || holder == NULL) && !clear(sweep, task, user, last, &idle))
        return false;
    /* Whatever appears from now on is the new holder's, even if they never log in here. */
    return holder == NULL || !idle || sweep->dry_run || holder_write(task, user, holder);
}

static int by_account(const void *left, const void *right)
{
    return strcmp(((const struct suspect *)left)->account,
                  ((const struct suspect *)right)->account);
}

/* The first `owners` of the names are those of the users who have something here. */
static bool list_names(struct task *task, struct strings *names, size_t *owners)
{
    struct strings remembered = {0};

    if (!owners_list(task, names) || !state_folder_list(task, HOLDERS_DIR, &remembered))
        return false;
    *owners = names->count;
    for (size_t i = 0; i < remembered.count; i++)
        if (!strings_contain(&(struct strings){names->items, *owners}, remembered.items[i]))
            strings_add(task, names, remembered.items[i]);
    return true;
}

/*
 * The holders are read before the leases. In the other order, someone who took a lease and logged
 * in between the two would look like a former holder.
 */
static bool find_suspects(struct store *store, struct sweep *sweep, struct suspect **suspects,
                          size_t *count)
{
    struct task *task = store->task;
    struct strings names = {0};
    struct leases leases = {0};
    size_t owners = 0;

    if (!list_names(task, &names, &owners) ||
        (*suspects = task_alloc(task, (names.count + 1) * sizeof **suspects)) == NULL)
        return false;
    for (size_t i = 0; i < names.count; i++) {
        struct suspect *suspect = &(*suspects)[*count];

        if (!account_is_numbered(names.items[i]))
            continue;
        *suspect = (struct suspect){.account = names.items[i], .has_things = i < owners};
        if (!holder_read(task, suspect->account, &suspect->last))
            return false;
        ++*count;
    }
    if (*count > 0 && !store->methods->list(store, &leases))
        return false;
    qsort(*suspects, *count, sizeof **suspects, by_account);
    for (size_t i = 0; i < leases.count; i++) {
        const struct lease *lease = &leases.items[i];
        const struct suspect key = {.account = lease->account};
        struct suspect *suspect =
            key.account != NULL ? bsearch(&key, *suspects, *count, sizeof key, by_account) : NULL;

        sweep->links_lost |= lease->account == NULL;
        if (suspect != NULL)
            suspect->lease = lease;
    }
    return !task->starved;
}

bool handover_enforce(struct store *store, bool dry_run, struct strings *lines)
{
    struct sweep sweep = {.task = store->task, .dry_run = dry_run, .lines = lines};
    struct strings faults = {0};
    struct suspect *suspects = NULL;
    size_t count = 0;

    if (!find_suspects(store, &sweep, &suspects, &count))
        return false;
    for (size_t i = 0; i < count; i++) {
        struct task scratch = {0};

        if (suspects[i].lease != NULL && !settle(&sweep, &scratch, &suspects[i]))
            strings_add(sweep.task, &faults, task_printf(sweep.task, "%s", scratch.detail));
        task_free(&scratch);
    }
    return faults.count == 0
               ? !sweep.task->starved
               : deny(sweep.task, REASON_SITE_ERROR, "%s", strings_join(sweep.task, &faults, "; "));
}
