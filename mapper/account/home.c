#include "mapper/account/home.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/magic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/fsuid.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "mapper/account/holder.h"
#include "mapper/account/walk.h"
#include "mapper/base/text.h"
#include "mapper/lease/mount.h"

struct look {
    struct task *task;
    const char *top;
    bool skeleton_passes;
    const char *found;
};

static bool same_bytes(const struct walk_entry *entry, const char *model)
{
    const int flags = O_RDONLY | O_NONBLOCK | O_CLOEXEC;
    const int fds[] = {openat(entry->folder, entry->name, flags | O_NOFOLLOW), open(model, flags)};
    char bytes[2][4096];
    ssize_t length = 1;
    bool same = true;

    while (same && length > 0) {
        length = read(fds[0], bytes[0], sizeof bytes[0]);
        same = length >= 0 && read(fds[1], bytes[1], sizeof bytes[1]) == length &&
               memcmp(bytes[0], bytes[1], (size_t)length) == 0;
    }
    for (size_t i = 0; i < COUNT_OF(fds); i++)
        if (fds[i] >= 0)
            (void)close(fds[i]);
    return same;
}

/* Through a second link or wider rights, the last holder could still change a copy. */
static bool is_copy(const struct walk_entry *entry, const char *model)
{
    const mode_t mode = entry->status.st_mode;
    const mode_t risky = S_IFMT | S_ISUID | S_IWGRP | S_IWOTH;
    char targets[2][PATH_MAX + 1] = {"", ""};
    struct stat status;

    if (lstat(model, &status) != 0 || (status.st_mode & risky) != (mode & risky))
        return false;
    if (S_ISLNK(mode))
        return readlinkat(entry->folder, entry->name, targets[0], PATH_MAX) > 0 &&
               readlink(model, targets[1], PATH_MAX) > 0 && strcmp(targets[0], targets[1]) == 0;
    return S_ISDIR(mode) ||
           (S_ISREG(mode) && entry->status.st_nlink == 1 && same_bytes(entry, model));
}

static enum walk_step visit(const struct walk_entry *entry, void *context)
{
    struct look *look = context;
    const char *path = walk_path(look->task, entry);

    if (look->skeleton_passes && !look->task->starved &&
        is_copy(entry, task_printf(look->task, "/etc/skel%s", path + strlen(look->top))))
        return WALK_ON;
    look->found = path;
    return WALK_STOP;
}

static bool look_into(struct look *look)
{
    return walk_tree(look->task, look->top, &(struct walk){.visit = visit, .context = look});
}

/* An NFS server gives root no rights, so a home there opens to its own account alone. */
static bool look_as_owner(struct look *look, const struct passwd *user)
{
    const int gid = setfsgid(user->pw_gid);
    const int uid = setfsuid(user->pw_uid);
    const bool looked = look_into(look);

    (void)setfsuid((uid_t)uid);
    (void)setfsgid((gid_t)gid);
    return looked;
}

static bool deny_unseen(struct task *task, const struct passwd *user, const char *cause)
{
    return deny(task, REASON_SITE_ERROR, "its home %s cannot be seen: %s, or use --force",
                user->pw_dir, cause);
}

bool home_require_empty(struct task *task, const struct passwd *user, bool after_hook)
{
    struct look look = {.task = task, .top = user->pw_dir, .skeleton_passes = after_hook};
    const bool shut = geteuid() == 0 && access(user->pw_dir, R_OK | X_OK) != 0 && errno == EACCES;

    if (!(shut ? look_as_owner(&look, user) : look_into(&look)))
        return deny_unseen(task, user, task_printf(task, "%s; check it yourself", task->detail));
    return look.found == NULL ||
           deny(task, REASON_SITE_ERROR,
                "it has files in its home, such as %.500s; remove them, %s, or use --force",
                look.found, after_hook ? "have release_hook do so" : "set release_hook");
}

bool home_require_shut(struct task *task, const struct passwd *user)
{
    struct stat status;

    return stat(user->pw_dir, &status) != 0 || status.st_uid != user->pw_uid ||
           !(status.st_mode & (S_IWGRP | S_IWOTH)) ||
           deny(task, REASON_SITE_ERROR,
                "others can write its home %s; run chmod go-w on it, or use --force", user->pw_dir);
}

/* The first part of the path that is missing may be a link to something that is not mounted. */
static bool leads_nowhere(struct task *task, const char *home, const struct homes *homes)
{
    const char *rest = home + strlen(homes->path);
    struct stat status;

    rest += strspn(rest, "/");
    rest += strcspn(rest, "/");
    return lstat(task_strndup(task, home, (size_t)(rest - home)), &status) == 0;
}

static bool is_mount_point(struct task *task, const char *path)
{
    struct stat folder;
    struct stat above;

    return stat(path, &folder) == 0 && stat(task_printf(task, "%s/..", path), &above) == 0 &&
           folder.st_dev != above.st_dev;
}

/*
 * A home is taken as never made if the folder of homes is plainly the real one. That is so if it is
 * the one that this node saw when the holder first came, or if it holds something else.
 */
static bool require_never_made(struct task *task, const struct passwd *user)
{
    struct holder last = {0};
    struct homes homes;
    struct statfs system;

    if (!homes_find(task, user->pw_dir, &homes) ||
        (geteuid() == 0 && !holder_read(task, user->pw_name, &last)))
        return deny_unseen(task, user, task_printf(task, "%s; check it yourself", task->detail));
    if (leads_nowhere(task, user->pw_dir, &homes))
        return deny_unseen(task, user, "a link on the way leads nowhere; mount what it names");
    if (statfs(homes.path, &system) == 0 && system.f_type == AUTOFS_SUPER_MAGIC)
        return deny_unseen(task, user, "the automounter did not mount it; check its server");

    const bool seen = last.homes != NULL && *last.homes != '\0';
    if (seen && strcmp(last.homes, homes.mark) == 0)
        return true;
    if (seen && homes.on_root && !starts_with(last.homes, HOMES_ON_ROOT))
        return deny_unseen(task, user,
                           "its file system was mounted at the holder's first login, and is not "
                           "mounted now; mount it");
    if (!homes.is_parent)
        return deny_unseen(task, user, "the folder above it is missing too; mount or make that");

    struct look look = {.task = task, .top = homes.path};
    /* A folder that cannot be listed was set up so on purpose, and is no bare mount point. */
    if (!look_into(&look) || look.found != NULL || (!seen && is_mount_point(task, homes.path))) {
        task_forgive(task);
        return !task->starved;
    }
    return deny_unseen(task, user,
                       task_printf(task,
                                   "%s is empty, as if it were not mounted; mount it, or put any "
                                   "file there if it is right as it is",
                                   homes.path));
}

bool home_require_visible(struct task *task, const struct passwd *user)
{
    const char *point = NULL;
    struct stat status;

    if (!find_unmounted(task, user->pw_dir, &point))
        return false;
    if (point != NULL)
        return deny_unseen(
            task, user,
            task_printf(task, "%s is in /etc/fstab but is not mounted; mount it", point));
    if (stat(user->pw_dir, &status) == 0 || errno == ENOTDIR)
        return true;
    if (errno == ENOENT)
        return require_never_made(task, user);
    return deny_unseen(task, user,
                       task_printf(task, "%s; check it yourself", task_strerror(task, errno)));
}
