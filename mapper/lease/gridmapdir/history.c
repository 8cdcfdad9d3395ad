/*
 * All times come from the account's file. On NFS they are the server's, so the nodes' clocks need
 * not agree. Writers hold the account's lock. Logins share that lock, but they are all of one
 * holder, and so they write the same line to the same place.
 */
#include "mapper/lease/gridmapdir/history.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/clock.h"
#include "mapper/base/sitefile.h"
#include "mapper/base/text.h"
#include "mapper/lease/gridmapdir/spans.h"
#include "mapper/lease/gridmapdir/subfolder.h"

enum {
    LARGEST_HISTORY = 64 << 20
};

static const char *path_of(const struct folder *folder, const char *account)
{
    return task_printf(folder->store.task, HISTORY "/.%s", account);
}

/* The caller closes `fd` unless it is -1, also after a failure. */
static bool open_spans(const struct folder *folder, const char *account, int flags, int *fd,
                       struct spans *spans)
{
    struct task *task = folder->store.task;
    const char *path = path_of(folder, account);
    struct statx status;

    *spans = (struct spans){0};
    if (!record_open(folder, HISTORY, task_printf(task, ".%s", account), flags, fd, &status))
        return false;
    if (*fd < 0 || status.stx_size == 0)
        return true;
    errno = EFBIG;
    if (status.stx_size > LARGEST_HISTORY)
        return folder_fail(folder, "read", path);

    char *bytes = task_alloc(task, status.stx_size);
    if (bytes == NULL)
        return false;

    const ssize_t length = pread(*fd, bytes, status.stx_size, 0);
    if (length < 0)
        return folder_fail(folder, "read", path);
    spans_parse(task, bytes, (size_t)length, spans);
    return !task->starved;
}

static bool read_spans(const struct folder *folder, const char *account, struct spans *spans)
{
    int fd = -1;
    const bool whole = open_spans(folder, account, O_RDONLY, &fd, spans);

    if (fd >= 0)
        (void)close(fd);
    return whole;
}

static bool write_at(struct task *task, int fd, const char *text, size_t offset)
{
    const size_t length = strlen(text);

    if (length == 0 || task->starved)
        return !task->starved;
    if (!size_is_allowed(offset + length))
        return false;
    errno = ENOSPC; /* the cause of a short write */
    return pwrite(fd, text, length, (off_t)offset) == (ssize_t)length;
}

static struct sighting sighting_of(const char *name, const struct statx *status, time_t now)
{
    return (struct sighting){name, status->stx_mtime.tv_sec, status->stx_ctime.tv_sec, now};
}

static bool update(struct task *task, int fd, struct spans *spans, const struct deed *deed)
{
    const size_t known = spans->count;
    const time_t until = known > 0 ? spans->items[known - 1].until : 0;
    struct text added = {.task = task};
    struct statx after;

    if (!file_stat(deed->fd, &after))
        return false;
    spans_observe(task, spans, sighting_of(deed->was, deed->before, after.stx_ctime.tv_sec));
    if (deed->is != deed->was)
        spans_continue(task, spans, deed->is);
    for (size_t i = known; i < spans->count; i++)
        text_add(&added, span_line(task, &spans->items[i]));

    const struct span *last = known > 0 ? &spans->items[known - 1] : NULL;
    return (last == NULL || last->until == until ||
            write_at(task, fd, span_line(task, last), last->offset)) &&
           write_at(task, fd, text_string(&added), spans->length);
}

void history_record(const struct folder *folder, const struct deed *deed)
{
    struct task aside = {0};
    const struct folder quiet = folder_aside(folder, &aside);
    const char *path = path_of(&quiet, deed->account);
    struct spans spans;
    int fd = -1;

    if (open_spans(&quiet, deed->account, O_RDWR | O_CREAT, &fd, &spans) &&
        !update(&aside, fd, &spans, deed))
        folder_deny(&quiet, "write to", path);
    /* NFS may report a failed write only now. */
    if (fd >= 0 && close(fd) != 0)
        folder_deny(&quiet, "write to", path);
    /* With no memory left, a warning would deny a login that has its lease. */
    if (aside.reason != REASON_NONE && !aside.starved)
        task_warn(folder->store.task, "the history of %s will have a gap: %s", deed->account,
                  aside.detail);
    task_free(&aside);
}

bool history_exists(const struct folder *folder, const char *account)
{
    struct statx status;

    return folder_stat(folder, path_of(folder, account), &status) && status.stx_nlink > 0;
}

static const char *describe(struct task *task, const struct span *span)
{
    return span->name != NULL
               ? task_printf(task, "held by %s", lease_name_read(task, span->name).dn)
               : "free";
}

/* The last span is the present one. In the second of a change, a holder goes before no holder. */
static bool look_back(struct task *task, const struct spans *spans, time_t when,
                      struct tenure *tenure)
{
    bool was_free = false;

    tenure->known_since = spans->items[0].from;
    for (size_t i = spans->count; i-- > 0;) {
        const struct span *span = &spans->items[i];
        const bool present = i + 1 == spans->count;

        if (when < span->from)
            continue;
        if (!present && when > span->until)
            return was_free ||
                   deny(task, REASON_SITE_ERROR,
                        "the history of %s has a gap: it was %s at %s, and %s at %s; another "
                        "program changed it in between, so search that program's log",
                        tenure->lease.account, describe(task, span),
                        clock_format(task, span->until), describe(task, span + 1),
                        clock_format(task, span[1].from));
        if (span->name != NULL) {
            tenure->lease.name = span->name;
            tenure->lease.last_use = present ? tenure->lease.last_use : span->until;
            tenure->start = span->from;
            tenure->end = present ? 0 : span->until;
            break;
        }
        was_free = true;
    }
    return true;
}

bool folder_history(struct store *store, const char *account, time_t when, struct tenure *tenure)
{
    const struct folder *folder = (struct folder *)store;
    struct task *task = store->task;
    struct leases leases = {0};
    const char *name = NULL;
    struct spans spans;
    struct statx status;
    time_t retired = 0;

    *tenure = (struct tenure){.lease.account = account};
    if (!is_account_file(account))
        return true;
    if (!read_spans(folder, account, &spans) || !store->methods->list(store, &leases) ||
        !folder_stat(folder, account, &status) || !folder_retired_since(folder, &retired))
        return false;
    for (size_t i = 0; i < leases.count; i++)
        if (leases.items[i].account != NULL && strcmp(leases.items[i].account, account) == 0)
            name = leases.items[i].name;
    /* An account whose file is gone keeps its past. */
    if (status.stx_nlink > 0)
        spans_observe(task, &spans, sighting_of(name, &status, status.stx_ctime.tv_sec));
    else if (spans.count > 0)
        spans_observe(task, &spans, (struct sighting){NULL, time(NULL), time(NULL), time(NULL)});

    tenure->lease.last_use = status.stx_mtime.tv_sec;
    if (spans.count > 0 && retired != 0 && when > retired)
        return deny(task, REASON_SITE_ERROR,
                    "the history in %s ends at %s, when voms-map migrate retired it; for later "
                    "times, ask the store that the leases moved to",
                    store->label, clock_format(task, retired));
    return (spans.count == 0 || look_back(task, &spans, when, tenure)) && !task->starved;
}

bool folder_list_ended(struct store *store, struct leases *leases)
{
    const struct folder *folder = (struct folder *)store;
    struct strings files = {0};

    if (!subfolder_list(folder, HISTORY, ".", &files))
        return false;
    for (size_t i = 0; i < files.count; i++) {
        const char *account = files.items[i] + 1;
        struct spans spans = {0};

        if (is_account_file(account) && !read_spans(folder, account, &spans))
            return false;
        for (size_t j = 0; j + 1 < spans.count; j++)
            if (spans.items[j].name != NULL)
                leases_add(store->task, leases,
                           (struct lease){account, spans.items[j].name, spans.items[j].until});
    }
    return !store->task->starved;
}
