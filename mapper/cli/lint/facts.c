#include "mapper/cli/lint/facts.h"

#include <string.h>
#include <sys/statvfs.h>

#include "mapper/account/clash.h"
#include "mapper/base/accounts.h"
#include "mapper/base/sitefile.h"
#include "mapper/base/text.h"

bool is_same_file(const char *left, const char *right)
{
    struct stat first, second;

    return stat(left, &first) == 0 && stat(right, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

bool file_mentions(const char *path, const char *words)
{
    struct task scratch = {0};
    struct sitefile *file = sitefile_open(&scratch, path, MUST_EXIST);
    const char *line = NULL;
    bool found = false;

    while (file != NULL && !found && (line = sitefile_line(file)) != NULL) {
        line = skip_blanks(line);
        found = *line != '\0' && *line != '#' && strstr(line, words) != NULL;
    }
    task_free(&scratch);
    return found;
}

const char *folder_of(struct task *task, const char *path)
{
    return task_strndup(task, path, (size_t)(basename(path) - path));
}

bool is_program(const char *path)
{
    struct stat status;

    return stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
           (status.st_mode & (S_IXUSR | S_IXGRP | S_IXOTH));
}

bool disk_is_full(const char *path)
{
    struct statvfs disk;

    return statvfs(path, &disk) == 0 && disk.f_blocks > 0 && disk.f_bfree == 0;
}

bool is_dead_end(const char *program)
{
    return strcmp(basename(program), "nologin") == 0 || strcmp(basename(program), "false") == 0;
}

const char *shell_of(const struct passwd *user)
{
    return *user->pw_shell != '\0' ? user->pw_shell : "/bin/sh";
}

const struct group *admin_group_of(struct task *task, const struct passwd *user)
{
    const gid_t *gids = NULL;
    size_t count = 0;

    if (!user_groups(task, user, &gids, &count))
        return NULL;
    for (size_t i = 0; i < count; i++) {
        const struct group *group = NULL;

        if (gids[i] != user->pw_gid && group_by_id(task, gids[i], &group) && group != NULL &&
            (gids[i] == 0 || group_is_for_admins(group->gr_name)))
            return group;
    }
    return NULL;
}
