/* Visiting all that lies below a folder, in which users may be changing names and links. */
#ifndef VOMS_ACCOUNT_WALK_H
#define VOMS_ACCOUNT_WALK_H

#include <sys/stat.h>

#include "mapper/base/task.h"

struct walk_entry {
    int folder; /* the open folder that holds it */
    const char *name;
    struct stat status;
    const struct walk_level *level;
};

enum walk_step {
    WALK_ON,   /* and into this entry, if it is a folder */
    WALK_PAST, /* on, but not into it */
    WALK_STOP
};

struct walk {
    enum walk_step (*visit)(const struct walk_entry *entry, void *context);

    /* May be NULL. It gets each folder that was entered, after all that the folder holds. */
    enum walk_step (*leave)(const struct walk_entry *entry, void *context);
    void *context;
};

/*
 * Goes to any depth, follows no link below `top`, and stays on its file system. A missing `top` is
 * empty. Denies if a folder cannot be read.
 */
bool walk_tree(struct task *task, const char *top, const struct walk *walk);

/* The entry's whole path. It is for messages: by now, it may lead somewhere else. */
const char *walk_path(struct task *task, const struct walk_entry *entry);

#endif
