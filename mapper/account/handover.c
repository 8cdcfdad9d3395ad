#include "mapper/account/handover.h"

#include <string.h>

#include "mapper/account/aside.h"
#include "mapper/account/clash.h"
#include "mapper/account/delegated.h"
#include "mapper/account/holder.h"
#include "mapper/account/owners.h"
#include "mapper/account/session/process.h"
#include "mapper/base/text.h"

/* An account that has something on this node. */
struct suspect {
    const char *account;
    struct holder last;
    const struct lease *lease; /* NULL unless it is a pool account */
};

struct sweep {
    struct task *task;
    bool dry_run;
    struct strings *lines;
    bool links_lost; /* some lease has no account, so an account that looks free may be held */
};

/* Running work keeps its files. It may be a batch job of the new holder, which needs no login. */
static bool clear(const struct sweep *sweep, struct task *task, const struct passwd *user,
                  const char *dn)
{
    struct removal delegated = {.dry_run = sweep->dry_run};
    struct strings lines = {0};
    struct processes running = {0};

    if (!clash_check_user(task, user) || !processes_of(task, user->pw_uid, &running))
        return false;

    const struct aside aside = {user, dn, running.count > 0 ? LEFTOVER_JOBS : LEFTOVER_ALL,
                                sweep->dry_run};
    const bool good =
        aside_move(task, &aside, &lines) && delegated_remove(task, user->pw_uid, &delegated);

    for (size_t i = 0; i < delegated.proxies.count; i++)
        strings_add(task, &lines,
                    task_printf(task, "%s: %s a delegated proxy, %s", user->pw_name,
                                sweep->dry_run ? "would remove" : "removed",
                                delegated.proxies.items[i]));
    if (running.count > 0)
        strings_add(task, &lines,
                    task_printf(task,
                                "%s: its last holder still runs processes, such as %d; until they "
                                "end, its files stay and no new holder gets in here",
                                user->pw_name, running.items[0].pid));
    for (size_t i = 0; i < lines.count; i++)
        strings_add(sweep->task, sweep->lines, task_printf(sweep->task, "%s", lines.items[i]));
    return good;
}

static bool settle(const struct sweep *sweep, struct task *task, const struct suspect *suspect)
{
    const char *name = suspect->lease->name;
    const char *holder = name != NULL ? lease_name_read(task, name).dn : NULL;
    const char *last = suspect->last.dn;
    const struct passwd *user = NULL;
    struct holder now;

    /* Of a name with "%%" in it, the store has kept only the start. */
    if (name == NULL
            ? sweep->links_lost
            : strstr(name, "%%") != NULL || (last != NULL && holder_is(task, last, holder)))
        return true;
    if (!user_by_name(task, suspect->account, &user))
        return false;
    if (user == NULL)
        return true;
    if ((!sweep->dry_run && !holder_lock(task, user)) || !holder_read(task, user->pw_name, &now))
        return false;
    if (now.dn != NULL && (last == NULL || strcmp(now.dn, last) != 0))
        return true; /* someone has just logged in, and found it clean */
    /* As at a login, a node that remembers no one takes what it sees to be the holder's. */
    if (last == NULL && holder != NULL)
        return sweep->dry_run || holder_write(task, user, holder);
    return clear(sweep, task, user, last);
}

/* The memory is read first: a holder who came after the leases were listed would look former. */
static bool find_suspects(struct store *store, struct sweep *sweep, struct suspect **suspects,
                          size_t *count)
{
    struct task *task = store->task;
    struct strings names = {0};
    struct leases leases = {0};

    if (!owners_list(task, &names) ||
        (*suspects = task_alloc(task, (names.count + 1) * sizeof **suspects)) == NULL)
        return false;
    for (size_t i = 0; i < names.count; i++) {
        struct suspect *suspect = &(*suspects)[*count];

        if (!account_is_numbered(names.items[i]))
            continue;
        suspect->account = names.items[i];
        if (!holder_read(task, suspect->account, &suspect->last))
            return false;
        ++*count;
    }
    if (*count > 0 && !store->methods->list(store, &leases))
        return false;
    for (size_t i = 0; i < leases.count; i++) {
        const struct lease *lease = &leases.items[i];

        sweep->links_lost |= lease->account == NULL;
        for (size_t j = 0; lease->account != NULL && j < *count; j++)
            if (strcmp(lease->account, (*suspects)[j].account) == 0)
                (*suspects)[j].lease = lease;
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
