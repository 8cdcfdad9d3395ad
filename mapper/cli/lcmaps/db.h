/* The syntax of lcmaps.db: policies, each a graph of plug-ins with their arguments. */
#ifndef VOMS_LCMAPS_DB_H
#define VOMS_LCMAPS_DB_H

#include "mapper/base/sitefile.h"

enum {
    LCMAPS_MAX_ITEMS = 1000 /* of definitions, of rules, and of one plug-in's arguments */
};

/* `name = "file.mod" "arguments"`, or a file that a rule names outright. */
struct lcmaps_module {
    const char *name;
    size_t line;
    const char *file;
    struct strings arguments;
};

/* `module -> on_success | on_failure`. Where the branch is NULL, the policy ends that way. */
struct lcmaps_state {
    const struct lcmaps_module *module;
    const struct lcmaps_state *on_success, *on_failure;
    size_t line;   /* of its rule, or of the rule that leads to it */
    size_t number; /* below the file's `state_count`, and no other state's */
};

/* LCMAPS tries them in turn until one succeeds. None has a loop. */
struct lcmaps_policy {
    const char *name;
    const struct lcmaps_state *start;
};

struct lcmaps_db {
    const char *path;
    struct lcmaps_policy *policies;
    size_t policy_count; /* at least 1 */
    size_t state_count;
};

/* Reads the file to its end. The file's task owns the result. */
bool lcmaps_db_read(struct sitefile *file, struct lcmaps_db *db);

#endif
