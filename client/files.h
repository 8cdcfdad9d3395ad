/* The small private files that the client keeps. */
#ifndef VOMS_CLIENT_FILES_H
#define VOMS_CLIENT_FILES_H

#include <time.h>

#include "mapper/base/task.h"

/* Makes the folder and any that are missing above it, for the user alone. */
void folder_make(struct task *task, const char *path);

/* Removes the folder's files that are at least this many seconds old. */
void folder_prune(struct task *task, const char *path, time_t age);

/* Writes a file of mode 0600 by rename, so that a reader sees it whole. */
bool file_write(struct task *task, const char *path, const char *text);

/* Whether the file exists and was written less than this many seconds ago. */
bool file_is_younger(const char *path, time_t age);

/* What the descriptor gives until its end, up to `limit` bytes. */
const char *read_all(struct task *task, int fd, size_t limit);

/* The rest of the first line of the text that starts so, or NULL. */
const char *find_line(struct task *task, const char *text, const char *prefix);

/* Denies with "cannot WHAT PATH: the text of errno", and is false. */
bool deny_errno(struct task *task, const char *what, const char *path);

#endif
