#include "mapper/cli/session/offenders.h"

#include <stdio.h>
#include <string.h>

#include "mapper/account/holder.h"
#include "mapper/account/session/logins.h"
#include "mapper/account/session/session.h"

void roundup_say(const char *line)
{
    struct task scratch = {0};

    puts(text_printable(&scratch, line));
    (void)fflush(stdout);
    task_free(&scratch);
}

void roundup_fail(struct roundup *roundup, struct task *task, const char *what)
{
    task_deny(task, task->reason, "%s: %s", what, task->detail);
    (void)cli_fail(task);
    task_forgive(task);
    roundup->failures++;
}

int roundup_finish(const struct roundup *roundup)
{
    cli_warnings(roundup->task);
    if (roundup->task->starved)
        return cli_fail(roundup->task);
    if (roundup->judge.faulty)
        (void)fputs("voms-map: site-error: a ban file has a fault, and every login is denied until "
                    "it is mended; run voms-map lint\n",
                    stderr);
    return roundup->failures > 0 || roundup->judge.faulty ? EXIT_DENIED : EXIT_CLEAN;
}

void roundup_open_store(struct roundup *roundup, const struct config *config)
{
    struct task *task = roundup->task;
    struct task scratch = {0};
    struct strings pools = {0};

    roundup->store = store_open(task, &config->lease, false);
    if (roundup->store != NULL && roundup->store->methods->list(roundup->store, &roundup->leases))
        return;
    roundup->store = NULL;
    roundup->leases.count = 0;
    if (!rules_list_pools(&scratch, &config->rules, &pools) || pools.count > 0)
        roundup_fail(roundup, task, "the holders of pool accounts cannot be confirmed");
    task_forgive(task);
    task_free(&scratch);
}

const struct lease *roundup_lease(const struct roundup *roundup, const char *account)
{
    for (size_t i = 0; i < roundup->leases.count; i++) {
        const struct lease *lease = &roundup->leases.items[i];

        if (lease->account != NULL && strcmp(lease->account, account) == 0)
            return lease;
    }
    return NULL;
}

bool roundup_confirm(const struct roundup *roundup, const struct lease *lease, bool *held)
{
    struct store *store = roundup->store;
    const char *pool =
        task_strndup(store->task, lease->account, account_stem_length(lease->account));
    const char *name = lease->name;
    const char *account = NULL;
    const bool asked = store->methods->find(store, &(struct strings){&name, 1}, pool, &account);

    *held = asked && account != NULL && strcmp(account, lease->account) == 0;
    return asked;
}

static struct offender *add(struct roundup *roundup, const char *account, const char *dn,
                            struct verdict verdict)
{
    struct offender *items = roundup->offenders;

    for (size_t i = 0; i < roundup->count; i++)
        if (strcmp(items[i].account, account) == 0 && holder_is(roundup->task, items[i].dn, dn))
            return &items[i];
    items = task_grow(roundup->task, items, roundup->count, sizeof *items);
    if (items == NULL)
        return NULL;
    roundup->offenders = items;
    items[roundup->count] = (struct offender){.account = account, .dn = dn, .verdict = verdict};
    return &items[roundup->count++];
}

void roundup_find(struct roundup *roundup)
{
    struct task *task = roundup->task;
    struct records records = {0};

    if (!sessions_list(task, NULL, &records))
        roundup_fail(roundup, task, "the open sessions cannot be judged");
    if (!logins_list(task, NULL, &records))
        roundup_fail(roundup, task, "the earlier logins cannot be judged");
    /* Records come first, since they have the DN in its own letter case. */
    for (size_t i = 0; i < records.count; i++) {
        const struct login *login = &records.items[i].login;
        const struct verdict verdict = judge_login(&roundup->judge, login);
        struct offender *offender =
            verdict.reason != REASON_NONE
                ? add(roundup, login->account, login->identity.dn.text, verdict)
                : NULL;

        if (offender != NULL) {
            offender->pooled |= login->lease != NULL;
            records_add(task, &offender->logins, &records.items[i]);
        }
    }
    for (size_t i = 0; i < roundup->leases.count; i++) {
        const struct lease *lease = &roundup->leases.items[i];

        if (lease->account == NULL || lease->name == NULL)
            continue;
        const struct verdict verdict = judge_lease(&roundup->judge, lease->name);
        struct offender *offender =
            verdict.reason != REASON_NONE
                ? add(roundup, lease->account,
                      text_printable(task, lease_name_read(task, lease->name).dn), verdict)
                : NULL;

        if (offender != NULL)
            offender->pooled = offender->by_lease = true;
    }
}
