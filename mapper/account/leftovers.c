#include "mapper/account/leftovers.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mapper/account/delegated.h"
#include "mapper/base/sitefile.h"
#include "mapper/base/text.h"

enum lookup {
    BY_NAME,  /* the entry that has the account's name */
    BY_UID,   /* x509up_uUID, if it is the account's */
    BY_OWNER, /* the account's entries in this folder */
    BY_TREE   /* and at any depth below it */
};

/* Where there are two, Debian's comes first and Enterprise Linux's second. */
static const struct place {
    unsigned kind;
    enum lookup lookup;
    const char *folder;
    const char *what;
} places[] = {
    {LEFTOVER_CRONTAB, BY_NAME, "/var/spool/cron/crontabs", "a crontab"},
    {LEFTOVER_CRONTAB, BY_NAME, "/var/spool/cron", "a crontab"},
    {LEFTOVER_AT_JOB, BY_OWNER, "/var/spool/cron/atjobs", "an at job"},
    {LEFTOVER_AT_JOB, BY_OWNER, "/var/spool/at", "an at job"},
    {LEFTOVER_LINGERING, BY_NAME, "/var/lib/systemd/linger", "lingering"},
    {LEFTOVER_MAIL, BY_NAME, "/var/mail", "mail"},
    {LEFTOVER_MAIL, BY_NAME, "/var/spool/mail", "mail"},
    {LEFTOVER_PROXY, BY_UID, "/tmp", "a proxy"},
    {LEFTOVER_FILE, BY_OWNER, "/var/spool/cron/atspool", "the output of an at job"},
    {LEFTOVER_FILE, BY_OWNER, "/var/spool/at/spool", "the output of an at job"},
    {LEFTOVER_FILE, BY_TREE, "/tmp", "a file"},
    {LEFTOVER_FILE, BY_TREE, "/var/tmp", "a file"},
    {LEFTOVER_FILE, BY_TREE, "/dev/shm", "a file"},
    {LEFTOVER_FILE, BY_TREE, "/run/lock", "a file"},
    {LEFTOVER_FILE, BY_TREE, "/run/screen", "a file"},
    {LEFTOVER_FILE, BY_TREE, "/run/user", "a file"},
    {LEFTOVER_FILE, BY_TREE, "/var/crash", "a file"},
    {LEFTOVER_IPC, BY_OWNER, "/dev/mqueue", "a POSIX message queue"},
};

/* In each table the id is column 1, and the creator's uid is two columns after the owner's. */
static const struct ipc_table {
    int type;
    const char *path;
    int uid_column; /* the owner's, counted from 0 */
    const char *what;
} ipc_tables[] = {
    {'m', "/proc/sysvipc/shm", 7, "System V shared memory"},
    {'s', "/proc/sysvipc/sem", 4, "a System V semaphore"},
    {'q', "/proc/sysvipc/msg", 7, "a System V message queue"},
};

struct searcher {
    struct task *task;
    const struct leftover_search *search;
    const struct place *place;
    struct stat home; /* is passed over; zeroed if it is not known */
    bool stopped;
};

static bool is_wanted(const struct searcher *searcher, uid_t uid)
{
    return searcher->search->user == NULL || searcher->search->user->pw_uid == uid;
}

/* useradd makes an empty mailbox, and anyone can make a file in /tmp under any name. */
static bool is_leftover(const struct searcher *searcher, const struct stat *status)
{
    if (searcher->place->kind == LEFTOVER_MAIL)
        return !S_ISREG(status->st_mode) || status->st_size > 0;
    return searcher->place->lookup == BY_NAME ||
           (is_wanted(searcher, status->st_uid) && !S_ISDIR(status->st_mode));
}

static enum walk_step report(struct searcher *searcher, const struct walk_entry *entry,
                             const char *path)
{
    const struct leftover_search *search = searcher->search;
    struct task scratch = {0};
    const struct leftover leftover = {
        .kind = searcher->place->kind,
        .what = searcher->place->what,
        .uid = entry->status.st_uid,
        .file = entry,
        .path = path != NULL || search->user == NULL ? path : walk_path(&scratch, entry)};

    if (scratch.starved)
        task_starve(searcher->task);
    searcher->stopped = searcher->task->starved || !search->visit(&leftover, search->context);
    task_free(&scratch);
    return searcher->stopped ? WALK_STOP : WALK_ON;
}

static enum walk_step leave(const struct walk_entry *entry, void *context)
{
    return is_wanted(context, entry->status.st_uid) ? report(context, entry, NULL) : WALK_ON;
}

static enum walk_step visit(const struct walk_entry *entry, void *context)
{
    struct searcher *searcher = context;
    const struct stat *status = &entry->status;

    if (status->st_dev == searcher->home.st_dev && status->st_ino == searcher->home.st_ino)
        return WALK_PAST;
    if (searcher->place->lookup != BY_TREE)
        return is_leftover(searcher, status) && report(searcher, entry, NULL) == WALK_STOP
                   ? WALK_STOP
                   : WALK_PAST;
    return S_ISDIR(status->st_mode) && searcher->search->folders_last ? WALK_ON
                                                                      : leave(entry, context);
}

static bool search_folder(struct searcher *searcher)
{
    const struct leftover_search *search = searcher->search;
    const struct walk walk = {visit, search->folders_last ? leave : NULL, searcher};

    return walk_tree(searcher->task, searcher->place->folder, &walk);
}

static bool search_name(struct searcher *searcher)
{
    struct task *task = searcher->task;
    const struct place *place = searcher->place;
    const struct passwd *user = searcher->search->user;
    struct walk_entry entry = {.name = place->lookup == BY_NAME
                                           ? user->pw_name
                                           : task_printf(task, "x509up_u%u", user->pw_uid)};
    const char *path = task_printf(task, "%s/%s", place->folder, entry.name);

    if (lstat(path, &entry.status) != 0)
        return errno == ENOENT || errno == ENOTDIR || deny_unreadable(task, path, errno);
    if (!is_leftover(searcher, &entry.status))
        return true;
    entry.folder = open(place->folder, O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (entry.folder < 0)
        return deny_unreadable(task, place->folder, errno);
    (void)report(searcher, &entry, path);
    (void)close(entry.folder);
    return true;
}

/* Whoever made an object keeps an owner's rights to it, so both uids count. */
static void search_ipc_row(struct searcher *searcher, const struct ipc_table *table, char *row)
{
    const struct leftover_search *search = searcher->search;
    struct leftover leftover = {.kind = LEFTOVER_IPC, .what = table->what, .ipc_type = table->type};
    char place[32];

    for (int column = 0; column <= table->uid_column + 2 && !searcher->stopped; column++) {
        char *end = NULL;
        const long long value = strtoll(row, &end, 10);

        if (end == row)
            return; /* the heading */
        row = end;
        if (column == 1)
            leftover.ipc_id = (int)value;
        if ((column != table->uid_column && column != table->uid_column + 2) ||
            !is_wanted(searcher, (uid_t)value))
            continue;
        (void)snprintf(place, sizeof place, "id %d", leftover.ipc_id);
        leftover.path = place;
        leftover.uid = (uid_t)value;
        searcher->stopped = !search->visit(&leftover, search->context);
        if (search->user != NULL)
            return;
    }
}

static bool search_ipc(struct searcher *searcher, const struct ipc_table *table)
{
    FILE *file = fopen(table->path, "re");
    char row[512];

    if (file == NULL)
        return errno == ENOENT || deny_unreadable(searcher->task, table->path, errno);
    while (!searcher->stopped && fgets(row, sizeof row, file) != NULL)
        search_ipc_row(searcher, table, row);

    const bool good = !ferror(file) || deny_unreadable(searcher->task, table->path, errno);
    (void)fclose(file);
    return good;
}

bool leftovers_search(struct task *task, const struct leftover_search *search)
{
    struct searcher searcher = {.task = task, .search = search};
    bool good = true;

    /* Through a link or a bind mount, any home may lie in one of the folders that are searched. */
    if (search->user != NULL && (search->kinds & LEFTOVER_FILE) &&
        stat(search->user->pw_dir, &searcher.home) != 0)
        searcher.home = (struct stat){0};
    for (size_t i = 0; good && i < COUNT_OF(places) && !searcher.stopped; i++) {
        searcher.place = &places[i];
        if (search->kinds & places[i].kind)
            good = places[i].lookup >= BY_OWNER || search->user == NULL ? search_folder(&searcher)
                                                                        : search_name(&searcher);
    }
    for (size_t i = 0; good && i < COUNT_OF(ipc_tables) && !searcher.stopped; i++)
        if (search->kinds & LEFTOVER_IPC)
            good = search_ipc(&searcher, &ipc_tables[i]);
    return good && !task->starved;
}

static bool describe(const struct leftover *leftover, void *text)
{
    struct task *task = ((struct text *)text)->task;

    text_add(text, task_printf(task, "%s, %.500s", leftover->what, leftover->path));
    return false;
}

bool leftovers_find(struct task *task, const struct passwd *user, unsigned kinds,
                    const char **found)
{
    struct text text = {.task = task};
    const bool looked = leftovers_search(
        task, &(struct leftover_search){
                  .user = user, .kinds = kinds, .visit = describe, .context = &text});
    struct removal delegated = {.dry_run = true};

    *found = text.length > 0 ? text_string(&text) : NULL;
    if (!looked || *found != NULL || !(kinds & LEFTOVER_DELEGATED))
        return looked;
    if (!delegated_remove(task, user->pw_uid, &delegated))
        return false;
    if (delegated.proxies.count > 0)
        *found = task_printf(task, "a delegated proxy, %s", delegated.proxies.items[0]);
    return !task->starved;
}
