/*
 * Root does this in folders that users can change. So it works through open folders, follows no
 * link, and judges each file by its descriptor.
 */
#include "mapper/account/aside.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/msg.h>
#include <sys/sem.h>
#include <sys/sendfile.h>
#include <sys/shm.h>
#include <time.h>
#include <unistd.h>

#include "mapper/base/replace.h"
#include "mapper/base/sitefile.h"
#include "mapper/base/text.h"
#include "mapper/credential/dn.h"

enum {
    MOST_LINES = 20 /* for files and IPC objects; the rest are only counted */
};

struct mover {
    struct task *task;
    const struct aside *aside;
    struct strings *lines;
    const char *folder; /* NULL until something has to go there */
    struct stat last;   /* of the file that was handled last */
    size_t files;
    bool failed;
};

static bool make_folder(struct mover *mover)
{
    struct task *task = mover->task;
    const struct aside *aside = mover->aside;
    const time_t now = time(NULL);
    char *path = task_alloc(task, PATH_MAX);
    char stamp[32] = "";
    struct tm parts;

    if (path == NULL || !state_folder_make(task, ASIDE_DIR))
        return false;
    (void)strftime(stamp, sizeof stamp, "%Y%m%dT%H%M%SZ", gmtime_r(&now, &parts));
    (void)snprintf(path, PATH_MAX, ASIDE_DIR "/%s.%s.XXXXXX", aside->user->pw_name, stamp);
    if (mkdtemp(path) == NULL)
        return deny(task, REASON_SITE_ERROR, "cannot make a folder in " ASIDE_DIR ": %s",
                    task_strerror(task, errno));
    if (aside->dn != NULL && !replace_file(task, task_printf(task, "%s/dn", path),
                                           task_printf(task, "%s\n", aside->dn), 0600)) {
        (void)rmdir(path);
        return false;
    }
    mover->folder = path;
    return true;
}

/* Closes the descriptor, if there is one, and keeps errno. */
static void let_go(int fd)
{
    const int error = errno;

    if (fd >= 0)
        (void)close(fd);
    errno = error;
}

/* Makes the folders that lead to the copy of `path`, and opens the last. Returns -1 on failure. */
static int open_parent(const struct mover *mover, const char *path)
{
    int fd = open(mover->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    char name[NAME_MAX + 1] = "files";

    while (fd >= 0) {
        const int above = fd;
        const bool made = mkdirat(above, name, 0700) == 0 ? fsync(above) == 0 : errno == EEXIST;

        fd = made ? openat(above, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC) : -1;
        let_go(above);

        const char *end = strchr(++path, '/');
        if (end == NULL)
            break;
        (void)snprintf(name, sizeof name, "%.*s", (int)(end - path), path);
        path = end;
    }
    return fd;
}

/* Holes stay holes, or one sparse file could fill the disk. */
static bool copy_bytes(int from, int to, off_t size)
{
    for (off_t at = 0; at < size;) {
        at = lseek(from, at, SEEK_DATA);
        if (at < 0 && errno == ENXIO)
            break;

        const off_t end = at >= 0 ? lseek(from, at, SEEK_HOLE) : -1;
        if (end < 0 || lseek(to, at, SEEK_SET) < 0)
            return false;
        while (at < end) {
            const ssize_t sent = sendfile(to, from, &at, (size_t)(end - at));

            if (sent == 0)
                errno = EAGAIN;
            if (sent <= 0)
                return false;
        }
    }
    return ftruncate(to, size) == 0;
}

static bool copy_file(const struct walk_entry *file, int parent)
{
    const int from =
        openat(file->folder, file->name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    struct stat status;
    int to = -1;
    bool good = from >= 0 && fstat(from, &status) == 0;

    if (good && (status.st_ino != file->status.st_ino || status.st_uid != file->status.st_uid ||
                 !S_ISREG(status.st_mode))) {
        errno = EAGAIN;
        good = false;
    }
    if (good)
        to = openat(parent, file->name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    good = to >= 0 && copy_bytes(from, to, status.st_size) &&
           futimens(to, (struct timespec[]){status.st_atim, status.st_mtim}) == 0 && fsync(to) == 0;
    if (!good && to >= 0) {
        const int error = errno;

        (void)unlinkat(parent, file->name, 0);
        errno = error;
    }
    let_go(from);
    let_go(to);
    return good;
}

static bool copy_link(const struct walk_entry *file, int parent)
{
    char target[PATH_MAX + 1] = "";

    return readlinkat(file->folder, file->name, target, PATH_MAX) > 0 &&
           symlinkat(target, parent, file->name) == 0;
}

/* What is still in the folder belongs to others. It stays, and the folder becomes root's. */
static bool remove_folder(const struct walk_entry *file)
{
    struct stat status;

    if (unlinkat(file->folder, file->name, AT_REMOVEDIR) == 0)
        return true;
    if (errno != ENOTEMPTY)
        return false;

    const int fd =
        openat(file->folder, file->name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    const bool good = fd >= 0 && fstat(fd, &status) == 0 && status.st_uid == file->status.st_uid &&
                      fchown(fd, 0, 0) == 0 && fchmod(fd, 0700) == 0;
    let_go(fd);
    return good;
}

/* Sockets and pipes hold nothing to keep. Sets errno on failure. */
static bool move_file(const struct mover *mover, const struct leftover *leftover)
{
    const struct walk_entry *file = leftover->file;
    const mode_t mode = file->status.st_mode;

    if (S_ISDIR(mode) && leftover->kind == LEFTOVER_FILE)
        return remove_folder(file);

    const int parent = open_parent(mover, leftover->path);
    bool good = parent >= 0;
    if (good && S_ISDIR(mode)) /* a maildir */
        good = renameat(file->folder, file->name, parent, file->name) == 0;
    else if (good)
        good = (!S_ISREG(mode) || copy_file(file, parent)) &&
               (!S_ISLNK(mode) || copy_link(file, parent)) && fsync(parent) == 0 &&
               unlinkat(file->folder, file->name, 0) == 0;
    let_go(parent);
    return good;
}

static bool remove_ipc(const struct leftover *leftover)
{
    const int id = leftover->ipc_id;

    if (leftover->file != NULL)
        return unlinkat(leftover->file->folder, leftover->file->name, 0) == 0;
    return (leftover->ipc_type == 'm'   ? shmctl(id, IPC_RMID, NULL)
            : leftover->ipc_type == 's' ? semctl(id, 0, IPC_RMID)
                                        : msgctl(id, IPC_RMID, NULL)) == 0;
}

static void tell(struct mover *mover, const struct leftover *leftover)
{
    struct task *task = mover->task;
    const bool dry_run = mover->aside->dry_run;
    const bool kept = leftover->kind != LEFTOVER_IPC;
    const char *verb =
        kept ? (dry_run ? "would set aside" : "set aside") : (dry_run ? "would remove" : "removed");

    if ((leftover->kind & (LEFTOVER_FILE | LEFTOVER_IPC)) && mover->files++ >= MOST_LINES)
        return;
    strings_add(task, mover->lines,
                task_printf(task, "%s: %s %s, %.500s%s", mover->aside->user->pw_name, verb,
                            leftover->what, leftover->path,
                            kept && !dry_run ? task_printf(task, ", in %s", mover->folder) : ""));
}

static bool move(const struct leftover *leftover, void *context)
{
    struct mover *mover = context;
    struct task *task = mover->task;
    const struct walk_entry *file = leftover->file;
    const bool kept = leftover->kind != LEFTOVER_IPC;

    /* One mailbox can have two paths, and a dry run would meet both. */
    if (mover->aside->dry_run && file != NULL && file->status.st_ino == mover->last.st_ino &&
        file->status.st_dev == mover->last.st_dev)
        return true;
    if (file != NULL)
        mover->last = file->status;
    if (!mover->aside->dry_run && kept && mover->folder == NULL && !make_folder(mover)) {
        mover->failed = true;
        return false;
    }
    if (mover->aside->dry_run || (kept ? move_file(mover, leftover) : remove_ipc(leftover))) {
        tell(mover, leftover);
    } else if (errno != ENOENT && !mover->failed) {
        mover->failed = true;
        task_deny(task, REASON_SITE_ERROR, "cannot set aside %s of %s, %.500s: %s", leftover->what,
                  mover->aside->user->pw_name, leftover->path, task_strerror(task, errno));
    }
    return true;
}

/* cron and atd watch their folders, and systemd looks for the file when the last session ends. */
bool aside_move(struct task *task, const struct aside *aside, struct strings *lines)
{
    struct mover mover = {.task = task, .aside = aside, .lines = lines};
    const struct leftover_search search = {.user = aside->user,
                                           /* A search for files meets the proxy too. */
                                           .kinds = aside->kinds & LEFTOVER_FILE
                                                        ? aside->kinds & ~(unsigned)LEFTOVER_PROXY
                                                        : aside->kinds,
                                           .folders_last = true,
                                           .visit = move,
                                           .context = &mover};

    if (aside->user->pw_uid == 0)
        return deny(task, REASON_SITE_ERROR, "%s has uid 0, so nothing of it is set aside",
                    aside->user->pw_name);

    const bool searched = leftovers_search(task, &search);
    if (mover.files > MOST_LINES)
        strings_add(task, lines,
                    task_printf(task, "%s: likewise %zu more", aside->user->pw_name,
                                mover.files - MOST_LINES));
    return searched && !mover.failed && !task->starved;
}

static bool is_of_dn(struct task *task, const char *folder, const struct dn *dn)
{
    struct sitefile *file = sitefile_open(task, task_printf(task, "%s/dn", folder), MAY_BE_MISSING);
    const char *line = file != NULL ? sitefile_line(file) : NULL;
    const bool same = line != NULL && dn_equals(task, dn, line);

    if (file != NULL)
        sitefile_close(file);
    task_forgive(task);
    return same;
}

bool aside_list(struct task *task, const char *account, const char *dn, struct strings *folders)
{
    const char *prefix = account != NULL ? task_printf(task, "%s.", account) : "";
    struct strings names = {0};
    struct dn wanted = {0};
    bool missing = false;

    if (!sitedir_check(task, ASIDE_DIR, &missing) ||
        (!missing && !sitedir_list(task, ASIDE_DIR, &names)) ||
        (dn != NULL && !dn_from_text(task, dn, &wanted)))
        return false;
    for (size_t i = 0; i < names.count; i++) {
        const char *folder = task_printf(task, ASIDE_DIR "/%s", names.items[i]);

        if (starts_with(names.items[i], prefix) && (dn == NULL || is_of_dn(task, folder, &wanted)))
            strings_add(task, folders, folder);
    }
    return !task->starved;
}
