/* voms-map enforce: acts on the bans and revocations that arrived without voms-map ban. */
#include <unistd.h>

#include "mapper/account/delegated.h"
#include "mapper/account/handover.h"
#include "mapper/account/session/session.h"
#include "mapper/cli/session/terminate.h"

static bool is_first_of_its_uid(const struct processes *all, size_t place)
{
    for (size_t i = 0; i < place; i++)
        if (all->items[i].uids[0] == all->items[place].uids[0])
            return false;
    return true;
}

static bool touch(const struct roundup *roundup, const struct lease *lease)
{
    struct store *store = roundup->store;
    bool held = false;

    return roundup_confirm(roundup, lease, &held) &&
           (!held || store->methods->touch(store, lease->name, lease->account) != STORE_DENIED);
}

/* Without this, `expire` on another node could free an account in which a long job runs. */
static bool mark_running(struct roundup *roundup)
{
    struct task *task = roundup->task;
    struct processes all;

    if (!processes_list(task, &all))
        return false;
    for (size_t i = 0; i < all.count; i++) {
        const struct passwd *user = NULL;

        if (!is_first_of_its_uid(&all, i))
            continue;
        if (!user_by_id(task, all.items[i].uids[0], &user))
            return false;

        const struct lease *lease = user != NULL ? roundup_lease(roundup, user->pw_name) : NULL;
        if (lease != NULL && lease->name != NULL && !touch(roundup, lease))
            return false;
    }
    return true;
}

/* This also restores the records that a migration left in the old store. */
static bool mark_sessions(struct roundup *roundup)
{
    struct store *store = roundup->store;
    struct strings done = {0};
    struct records open;

    if (!sessions_list(roundup->task, NULL, &open))
        return false;
    for (size_t i = 0; i < open.count; i++) {
        const struct login *login = &open.items[i].login;

        if (login->lease == NULL || strings_contain(&done, login->account))
            continue;
        strings_add(roundup->task, &done, login->account);
        if (store->methods->enter(store, login->lease, login->account, open.items[i].node) ==
            STORE_DENIED)
            return false;
    }
    return true;
}

static void look_after_store(struct roundup *roundup)
{
    struct task *task = roundup->task;
    struct strings lines = {0};

    if (!roundup->dry_run && !(mark_sessions(roundup) && mark_running(roundup)))
        roundup_fail(roundup, task, "the leases of busy accounts were not marked as used");
    if (!sessions_sweep(roundup->store, roundup->dry_run, NULL))
        roundup_fail(roundup, task, "the records of dead sessions were not cleared");
    if (!handover_enforce(roundup->store, roundup->dry_run, &lines))
        roundup_fail(roundup, task, "some leftovers of earlier holders stay");
    for (size_t i = 0; i < lines.count; i++)
        roundup_say(lines.items[i]);
}

static int run(const struct invocation *call)
{
    struct task *task = call->task;
    struct roundup roundup = {.task = task, .dry_run = call->options[OPTION_DRY_RUN] != NULL};
    struct removal expired = {.dry_run = roundup.dry_run};
    struct config *config = config_load(task, call->options[OPTION_CONFIG]);

    if (config == NULL ||
        (geteuid() != 0 && !deny(task, REASON_SITE_ERROR, "only root can end others' processes")))
        return cli_fail(task);
    config->cache.writable = !roundup.dry_run;
    roundup.judge = judge_by_site(task, config);
    roundup_open_store(&roundup, config);
    roundup_find(&roundup);
    for (size_t i = 0; i < roundup.count; i++)
        (void)terminate(&roundup, &roundup.offenders[i], false);
    if (roundup.store != NULL)
        look_after_store(&roundup);
    if (!delegated_remove_all_expired(task, time(NULL), &expired))
        roundup_fail(&roundup, task, "some expired proxies stay");
    for (size_t i = 0; i < expired.proxies.count; i++)
        roundup_say(task_printf(task, "%s the expired proxy %s",
                                roundup.dry_run ? "would remove" : "removed",
                                expired.proxies.items[i]));
    return roundup_finish(&roundup);
}

const struct verb verb_enforce = {
    .name = "enforce",
    .usage = "[--dry-run]",
    .summary = "end what banned and revoked users have running here",
    .options = TAKES(DRY_RUN),
    .run = run,
};
