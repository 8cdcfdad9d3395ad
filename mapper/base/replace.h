/* Changing a site's file by rename, so that a reader sees the old text or the new, whole. */
#ifndef VOMS_REPLACE_H
#define VOMS_REPLACE_H

#include <sys/types.h>

#include "mapper/base/task.h"

/* A new file that is complete on the disk, beside the one that it will replace. */
struct replacement {
    const char *path;      /* of the old file, with links followed */
    const char *temporary; /* of the new one; NULL once it is in place */
};

/*
 * Writes the new file. It gets the owner, mode, ACL and SELinux label of the old one, or else
 * `mode`, whatever the umask is. The task removes it unless it is committed.
 */
struct replacement *replacement_write(struct task *task, const char *path, const char *text,
                                      mode_t mode);

bool replacement_commit(struct task *task, struct replacement *replacement);

/* Both steps at once. */
bool replace_file(struct task *task, const char *path, const char *text, mode_t mode);

#endif
