#include "mapper/account/owners.h"

#include <stdlib.h>
#include <string.h>

#include "mapper/account/delegated.h"
#include "mapper/account/leftovers.h"
#include "mapper/account/session/process.h"

struct owners {
    struct task *task;
    struct strings *names;
    uid_t *uids;
    size_t count;
};

static void add_uid(struct owners *owners, uid_t uid)
{
    for (size_t i = owners->count; i-- > 0;)
        if (owners->uids[i] == uid)
            return;

    uid_t *uids = task_grow(owners->task, owners->uids, owners->count, sizeof *uids);
    if (uids == NULL)
        return;
    uids[owners->count++] = uid;
    owners->uids = uids;
}

static bool add_leftover(const struct leftover *leftover, void *context)
{
    struct owners *owners = context;

    if (leftover->kind & (LEFTOVER_CRONTAB | LEFTOVER_LINGERING | LEFTOVER_MAIL))
        strings_add_once(owners->task, owners->names,
                         task_printf(owners->task, "%s", leftover->file->name));
    else
        add_uid(owners, leftover->uid);
    return true;
}

static bool add_delegated(struct owners *owners)
{
    struct strings folders = {0};

    if (!delegated_files(owners->task, DELEGATED_FOLDER, "", &folders))
        return false;
    for (size_t i = 0; i < folders.count; i++) {
        struct strings proxies = {0};

        if (!delegated_files(owners->task, folders.items[i], DELEGATED_PROXY, &proxies))
            return false;
        if (proxies.count > 0)
            add_uid(owners, (uid_t)strtoul(strrchr(folders.items[i], '/') + 1, NULL, 10));
    }
    return true;
}

bool owners_list(struct task *task, struct strings *names)
{
    struct owners owners = {.task = task, .names = names};
    const struct leftover_search search = {
        .kinds = LEFTOVER_ALL, .visit = add_leftover, .context = &owners};
    struct processes running = {0};

    if (!processes_list(task, &running) || !leftovers_search(task, &search) ||
        !add_delegated(&owners))
        return false;
    for (size_t i = 0; i < running.count; i++)
        add_uid(&owners, running.items[i].uids[0]);
    for (size_t i = 0; i < owners.count; i++) {
        const struct passwd *user = NULL;

        if (!user_by_id(task, owners.uids[i], &user))
            return false;
        if (user != NULL)
            strings_add_once(task, names, user->pw_name);
    }
    return !task->starved;
}
