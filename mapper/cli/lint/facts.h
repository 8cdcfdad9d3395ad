/* Small questions about the host's files and programs, which several topics ask. */
#ifndef VOMS_LINT_FACTS_H
#define VOMS_LINT_FACTS_H

#include <grp.h>
#include <pwd.h>

#include "mapper/base/task.h"

bool is_same_file(const char *left, const char *right);

/* Whether a line of the file, other than a comment, holds the words. "" asks for any such line. */
bool file_mentions(const char *path, const char *words);

/* The folder that holds a file, with its last slash. */
const char *folder_of(struct task *task, const char *path);

/* Whether it is a regular file with an execute bit. */
bool is_program(const char *path);

/* Whether the file system that holds the path has no free block, even for root. */
bool disk_is_full(const char *path);

/* Whether a shell or a command is one of those that do nothing and fail. */
bool is_dead_end(const char *program);

const char *shell_of(const struct passwd *user);

/* A group such as root or sudo that the user is in beside their primary one, or NULL. */
const struct group *admin_group_of(struct task *task, const struct passwd *user);

#endif
