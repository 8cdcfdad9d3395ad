/*
 * Telling an account's wear takes a stat(), and a large pool has too many to ask about at each
 * first login. So the file .history/.POOL~marks notes how far earlier logins have searched.
 */
#include "mapper/lease/gridmapdir/queue.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/sitefile.h"
#include "mapper/lease/gridmapdir/history.h"
#include "mapper/lease/gridmapdir/subfolder.h"

enum {
    MARK_STEP = 16, /* a mark is written only when it has moved this far */
    MARKS_SIZE = 64
};

struct spare {
    const char *account;
    unsigned long long number;
    unsigned digits;
    bool given;
};

void queue_add(struct queue *queue, const char *account)
{
    const char *digits = account + strlen(queue->pool);
    struct spare *spares =
        task_grow(queue->folder->store.task, queue->spares, queue->count, sizeof *spares);

    if (spares == NULL)
        return;
    spares[queue->count++] =
        (struct spare){account, strtoull(digits, NULL, 10), (unsigned)strlen(digits), false};
    queue->spares = spares;
}

/* The same as account_order(), and quicker. */
static int by_number(const void *left, const void *right)
{
    const struct spare *first = left;
    const struct spare *second = right;

    if (first->digits != second->digits)
        return first->digits < second->digits ? -1 : 1;
    return (first->number > second->number) - (first->number < second->number);
}

static int open_marks(const struct folder *quiet, const char *pool, int flags)
{
    struct statx status;
    int fd = -1;

    (void)record_open(quiet, HISTORY, task_printf(quiet->store.task, ".%s~marks", pool), flags, &fd,
                      &status);
    return fd;
}

/* The file has the pool's size and the marks. If the size has changed, they no longer hold. */
static void read_marks(struct queue *queue, const struct folder *quiet)
{
    const int fd = open_marks(quiet, queue->pool, O_RDONLY);
    char text[MARKS_SIZE] = "";
    char *rest = text;

    if (fd < 0)
        return;
    if (pread(fd, text, sizeof text - 1, 0) > 0 && strtoull(text, &rest, 10) == queue->pool_size)
        for (size_t i = 0; i < COUNT_OF(queue->marks); i++)
            queue->marks[i] = strtoull(rest, &rest, 10);
    (void)close(fd);
}

/* Two logins may write at once. Either's marks are true, and both have the same length. */
static void set_mark(struct queue *queue, const struct folder *quiet, unsigned long long number)
{
    unsigned long long *mark = &queue->marks[queue->wear];
    const bool due = !queue->marked && queue->may_write && number > *mark &&
                     number - *mark >= MARK_STEP && quiet->store.task->reason == REASON_NONE;

    queue->marked = true;
    if (!due)
        return;
    *mark = number;

    const char *text = task_printf(quiet->store.task, "%20zu %20llu %20llu\n", queue->pool_size,
                                   queue->marks[WEAR_NONE], queue->marks[WEAR_LIKELY]);
    const int fd = open_marks(quiet, queue->pool, O_WRONLY | O_CREAT);
    if (fd < 0)
        return;
    if (size_is_allowed(MARKS_SIZE) && pwrite(fd, text, strlen(text), 0) < 0)
        queue->may_write = false;
    (void)close(fd);
}

static bool over_a_second_apart(struct statx_timestamp one, struct statx_timestamp other)
{
    const double seconds = (double)one.tv_sec - (double)other.tv_sec +
                           ((double)one.tv_nsec - (double)other.tv_nsec) / 1e9;

    return seconds > 1 || seconds < -1;
}

/*
 * Every use of a lease sets the file's mtime, which then differs from its time of birth. NFS may
 * not tell that time. There we go by ctime, which was set when a clean-up job removed the lease.
 */
static bool looks_used(const struct statx *status)
{
    return over_a_second_apart(status->stx_mtime, (status->stx_mask & STATX_BTIME) != 0
                                                      ? status->stx_btime
                                                      : status->stx_ctime);
}

static bool is_within(const struct folder *quiet, const char *account, enum wear wear)
{
    struct statx status;

    return folder_stat(quiet, account, &status) && status.stx_nlink == 1 && status.stx_size == 0 &&
           (wear == WEAR_LIKELY || !looks_used(&status)) && !history_exists(quiet, account);
}

/* The next account with no more than the queue's present wear. */
static const char *next_within(struct queue *queue, const struct folder *quiet)
{
    const bool any = queue->wear == WEAR_KNOWN;

    while (queue->next < queue->count) {
        struct spare *spare = &queue->spares[queue->next++];

        if (spare->given || (!any && (spare->number < queue->marks[queue->wear] ||
                                      !is_within(quiet, spare->account, queue->wear))))
            continue;
        if (!any)
            set_mark(queue, quiet, spare->number);
        spare->given = true;
        return spare->account;
    }
    if (!any)
        set_mark(queue, quiet, queue->spares[queue->count - 1].number + 1);
    return NULL;
}

const char *queue_next(struct queue *queue)
{
    struct task aside = {0};
    const struct folder quiet = folder_aside(queue->folder, &aside);
    const char *account = NULL;

    if (queue->count == 0)
        return NULL;
    if (!queue->started) {
        qsort(queue->spares, queue->count, sizeof *queue->spares, by_number);
        read_marks(queue, &quiet);
        queue->started = true;
    }
    while ((account = next_within(queue, &quiet)) == NULL && queue->wear < WEAR_KNOWN) {
        queue->wear++;
        queue->next = 0;
        /* The accounts that were given already have less wear, so no mark may pass them. */
        queue->marked = queue->gave;
    }
    queue->gave |= account != NULL;
    task_free(&aside);
    return account;
}

bool folder_list_recycled(struct store *store, struct leases *accounts)
{
    const struct folder *folder = (struct folder *)store;
    struct entries files;
    struct entries leases;

    if (!folder_scan(folder, &files, &leases))
        return false;
    for (size_t i = 0; i < files.count; i++) {
        const char *account = files.items[i].name;
        struct statx status;

        if (!folder_stat(folder, account, &status))
            return false;
        /* Retiring the folder has set every ctime, so only the time of birth can tell. */
        if (status.stx_size > 0 || ((status.stx_mask & STATX_BTIME) != 0 && looks_used(&status)) ||
            history_exists(folder, account))
            leases_add(store->task, accounts, (struct lease){.account = account});
    }
    return !store->task->starved;
}
