#include "mapper/decision.h"

#include <string.h>

void decision_free(struct decision *decision)
{
    task_free(&decision->task);
    *decision = (struct decision){0};
}

const char *decision_rule(struct task *task, const struct decision *decision)
{
    const struct match *match = &decision->match;

    return match->path != NULL
               ? task_printf(task, "%s:%zu", strrchr(match->path, '/') + 1, match->line)
               : NULL;
}
