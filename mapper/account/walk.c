/*
 * Only one folder is open at a time, so no depth uses up the descriptors. The way back is through
 * "..", and each step checks that it has arrived where it meant to.
 */
#include "mapper/account/walk.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/text.h"

/* A folder that is still to be entered, or to be left. */
struct walk_level {
    struct walk_level *parent;
    struct walk_level *next;    /* in the parent's `pending` */
    struct walk_level *pending; /* the folders in this one that are yet to be entered */
    struct stat status;
    char name[];
};

struct walker {
    struct task *task;
    const struct walk *walk;
    struct walk_level *level; /* the current folder */
    int fd;
    bool stopped;
};

const char *walk_path(struct task *task, const struct walk_entry *entry)
{
    struct strings names = {0};
    struct text path = {.task = task};

    for (const struct walk_level *level = entry->level; level != NULL; level = level->parent)
        strings_add(task, &names, level->name);
    for (size_t i = names.count; i-- > 0;) {
        text_add(&path, names.items[i]);
        text_add_char(&path, '/');
    }
    text_add(&path, entry->name);
    return text_string(&path);
}

/* Denies with errno, for a name in the current folder. */
static bool fail(const struct walker *walker, const char *name)
{
    struct task *task = walker->task;
    const int error = errno;

    return deny(task, REASON_SITE_ERROR, "cannot search %.500s: %s",
                walk_path(task, &(struct walk_entry){.name = name, .level = walker->level}),
                error == EAGAIN ? "it was moved meanwhile" : task_strerror(task, error));
}

static struct walk_level *level_new(const char *name, const struct stat *status)
{
    const size_t size = strlen(name) + 1;
    struct walk_level *level = calloc(1, sizeof *level + size);

    if (level != NULL) {
        level->status = *status;
        memcpy(level->name, name, size);
    }
    return level;
}

static bool see(struct walker *walker, const char *name)
{
    struct walk_level *level = walker->level;
    struct walk_entry entry = {.folder = walker->fd, .name = name, .level = level};

    /* Only a user's FUSE mount keeps root out, and that is another file system. */
    if (fstatat(walker->fd, name, &entry.status, AT_SYMLINK_NOFOLLOW | AT_NO_AUTOMOUNT) != 0)
        return errno == ENOENT || errno == ENOTCONN || (errno == EACCES && geteuid() == 0) ||
               fail(walker, name);

    const enum walk_step step = walker->walk->visit(&entry, walker->walk->context);
    walker->stopped = step == WALK_STOP;
    if (step != WALK_ON || !S_ISDIR(entry.status.st_mode) ||
        entry.status.st_dev != level->status.st_dev)
        return true;

    struct walk_level *below = level_new(name, &entry.status);
    if (below == NULL)
        return starve(walker->task);
    below->parent = level;
    below->next = level->pending;
    level->pending = below;
    return true;
}

static bool read_folder(struct walker *walker)
{
    const int copy = fcntl(walker->fd, F_DUPFD_CLOEXEC, 0);
    DIR *folder = copy >= 0 ? fdopendir(copy) : NULL;
    bool good = folder != NULL || fail(walker, "");

    while (good && folder != NULL && !walker->stopped) {
        errno = 0;
        const struct dirent *entry = readdir(folder);
        if (entry == NULL) {
            good = errno == 0 || fail(walker, "");
            break;
        }
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            good = see(walker, entry->d_name);
    }
    if (folder != NULL)
        (void)closedir(folder);
    else if (copy >= 0)
        (void)close(copy);
    return good;
}

/* Makes `level` the current folder. Sets errno on failure, to EAGAIN if another has the name. */
static bool move(struct walker *walker, const char *name, struct walk_level *level)
{
    const int fd = openat(walker->fd, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    struct stat status;

    if (fd < 0)
        return false;

    const bool known = fstat(fd, &status) == 0;
    if (!known || status.st_dev != level->status.st_dev || status.st_ino != level->status.st_ino) {
        const int error = known ? EAGAIN : errno;

        (void)close(fd);
        errno = error;
        return false;
    }
    (void)close(walker->fd);
    walker->fd = fd;
    walker->level = level;
    return true;
}

static bool go_down(struct walker *walker)
{
    struct walk_level *below = walker->level->pending;

    walker->level->pending = below->next;
    if (move(walker, below->name, below))
        return read_folder(walker);

    /* The folder has been removed, and something else may have its name by now. */
    const bool gone =
        errno == ENOENT || errno == ENOTDIR || errno == EAGAIN || fail(walker, below->name);
    free(below);
    return gone;
}

static bool go_up(struct walker *walker)
{
    const struct walk *walk = walker->walk;
    struct walk_level *left = walker->level;

    if (!move(walker, "..", left->parent))
        return fail(walker, "");

    const struct walk_entry entry = {walker->fd, left->name, left->status, walker->level};
    walker->stopped = walk->leave != NULL && walk->leave(&entry, walk->context) == WALK_STOP;
    free(left);
    return true;
}

static void free_levels(struct walk_level *level)
{
    while (level != NULL) {
        struct walk_level *spent = level->pending != NULL ? level->pending : level;

        if (spent == level)
            level = level->parent;
        else
            level->pending = spent->next;
        free(spent);
    }
}

bool walk_tree(struct task *task, const char *top, const struct walk *walk)
{
    struct walker walker = {task, walk, .fd = open(top, O_RDONLY | O_DIRECTORY | O_CLOEXEC)};
    struct stat status;

    if (walker.fd < 0)
        return errno == ENOENT || errno == ENOTDIR || fail(&walker, top);

    bool good = fstat(walker.fd, &status) == 0 || fail(&walker, top);
    if (good)
        walker.level = level_new(top, &status);
    good = good && (walker.level != NULL ? read_folder(&walker) : starve(task));
    while (good && !walker.stopped &&
           (walker.level->pending != NULL || walker.level->parent != NULL))
        good = walker.level->pending != NULL ? go_down(&walker) : go_up(&walker);
    free_levels(walker.level);
    (void)close(walker.fd);
    return good;
}
