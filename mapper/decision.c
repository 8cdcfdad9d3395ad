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

struct strings group_names(struct task *task, const struct account *account)
{
    struct strings names = {0};

    for (size_t i = 0; i < account->groups.count; i++)
        strings_add(task, &names, account->groups.items[i].name);
    return names;
}
