/* Finding the earlier rule that matches all that a later one does, among any number of rules. */
#ifndef VOMS_LINT_SHADOW_H
#define VOMS_LINT_SHADOW_H

#include "mapper/rules/mapfile.h"

struct shadow {
    const char *path;
    size_t line;
    const char *pattern, *targets;
};

/* The rules so far of one kind of source. */
struct shadows *shadows_new(struct task *task, enum source_kind kind);

/*
 * Gives a rule that surely shadows this one, or else adds it and gives NULL. `literal` says that
 * its pattern has no wildcards, whatever it holds. `path` must last.
 */
const struct shadow *shadows_meet(struct shadows *shadows, const char *path,
                                  const struct rule *rule, bool literal);

#endif
