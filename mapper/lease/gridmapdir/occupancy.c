#include "mapper/lease/gridmapdir/occupancy.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/text.h"
#include "mapper/lease/gridmapdir/subfolder.h"

/* No account's name has a tilde. A host's name may have any byte, so odd ones become %xx. */
static const char *record_name(struct task *task, const char *account, const char *node)
{
    struct text name = {.task = task};

    text_add(&name, task_printf(task, ".%s~", account));
    for (; *node != '\0'; node++) {
        if (ascii_alnum(*node) || strchr(".-_", *node) != NULL) {
            text_add_char(&name, *node);
        } else {
            text_add_char(&name, '%');
            text_add_hex(&name, node, 1);
        }
    }
    return text_string(&name);
}

/* The names of an account's records, or with NULL of all. */
static bool list_records(const struct folder *folder, const char *account, struct strings *names)
{
    struct task *task = folder->store.task;

    return subfolder_list(folder, SESSIONS,
                          account != NULL ? task_printf(task, ".%s~", account) : ".", names);
}

bool occupancy_add(const struct folder *folder, const char *account, const char *node)
{
    struct statx status;
    int fd = -1;

    if (!record_open(folder, SESSIONS, record_name(folder->store.task, account, node),
                     O_RDONLY | O_CREAT, &fd, &status))
        return false;
    (void)close(fd);
    return true;
}

bool occupancy_remove_all(const struct folder *folder, const char *account)
{
    struct strings names = {0};

    if (!list_records(folder, account, &names))
        return false;
    for (size_t i = 0; i < names.count; i++)
        if (!record_remove(folder, SESSIONS, names.items[i]))
            return false;
    return true;
}

bool folder_leave(struct store *store, const char *account, const char *node)
{
    return !is_account_file(account) ||
           record_remove((struct folder *)store, SESSIONS, record_name(store->task, account, node));
}

bool folder_list_occupancies(struct store *store, const char *account,
                             struct occupancies *occupancies)
{
    const struct folder *folder = (struct folder *)store;
    struct task *task = store->task;
    struct strings names = {0};

    if (!list_records(folder, account, &names))
        return false;
    for (size_t i = 0; i < names.count; i++) {
        const char *name = names.items[i];
        const char *tilde = strchr(name, '~');
        struct statx status;

        if (tilde == NULL)
            continue;
        if (!folder_stat(folder, task_printf(task, SESSIONS "/%s", name), &status))
            return false;
        if (status.stx_nlink > 0)
            occupancies_add(task, occupancies,
                            (struct occupancy){
                                .account = task_strndup(task, name + 1, (size_t)(tilde - name - 1)),
                                .node = percent_decoded(task, tilde + 1, strlen(tilde + 1)),
                                .since = status.stx_mtime.tv_sec,
                            });
    }
    return !task->starved;
}
