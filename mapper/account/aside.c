#include "mapper/account/aside.h"

#include <errno.h>
#include <limits.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/msg.h>
#include <sys/sem.h>
#include <sys/shm.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "mapper/account/move.h"
#include "mapper/base/replace.h"
#include "mapper/base/sitefile.h"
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

/* cron and atd watch their folders. systemd must be told, or the account's services run on. */
static void end_lingering(const struct mover *mover)
{
    const char *account = mover->aside->user->pw_name;
    const char *const arguments[] = {"/usr/bin/loginctl", "disable-linger", "--", account, NULL};
    pid_t child = 0;
    int status = 0;

    if (access("/run/systemd/system", F_OK) != 0)
        return;
    if (posix_spawn(&child, arguments[0], NULL, NULL, (char *const *)arguments, (char *[]){NULL}) !=
            0 ||
        TEMP_FAILURE_RETRY(waitpid(child, &status, 0)) < 0 || status != 0)
        strings_add(mover->task, mover->lines,
                    task_printf(mover->task, "%s: loginctl disable-linger failed; run it by hand",
                                account));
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
    if (mover->aside->dry_run ||
        (kept ? leftover_move(leftover, mover->folder) : remove_ipc(leftover))) {
        tell(mover, leftover);
        if (leftover->kind == LEFTOVER_LINGERING && !mover->aside->dry_run)
            end_lingering(mover);
    } else if (errno != ENOENT && !mover->failed) {
        mover->failed = true;
        task_deny(task, REASON_SITE_ERROR, "cannot set aside %s of %s, %.500s: %s", leftover->what,
                  mover->aside->user->pw_name, leftover->path, task_strerror(task, errno));
    }
    return true;
}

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

bool aside_list(struct task *task, const char *dn, struct strings *folders)
{
    struct strings names = {0};
    struct dn wanted = {0};

    if (!state_folder_list(task, ASIDE_DIR, &names) ||
        (dn != NULL && !dn_from_text(task, dn, &wanted)))
        return false;
    for (size_t i = 0; i < names.count; i++) {
        const char *folder = task_printf(task, ASIDE_DIR "/%s", names.items[i]);

        if (dn == NULL || is_of_dn(task, folder, &wanted))
            strings_add(task, folders, folder);
    }
    return !task->starved;
}
