/* voms-map lint: checks a whole site, and says how to cure each finding. */
#include "mapper/cli/lint/lint.h"

#include <stdio.h>

#include "mapper/cli/cli.h"

/* In order: each may use what those before it have learnt. */
static void (*const topics[])(struct lint *lint) = {
    lint_permissions, lint_cas,       lint_assurance, lint_daemons,   lint_rules,
    lint_voms_dir,    lint_nss_pools, lint_leases,    lint_keys_user,
};

static const char *counted(struct task *task, size_t count, const char *noun)
{
    return task_printf(task, "%zu %s%s", count, noun, count == 1 ? "" : "s");
}

static int run(const struct invocation *call)
{
    struct task *task = call->task;
    struct lint lint = {.task = task, .now = call->at != 0 ? call->at : time(NULL)};

    lint.config = config_load(task, call->options[OPTION_CONFIG]);
    lint_drain(&lint, task);
    for (size_t i = 0; lint.config != NULL && i < COUNT_OF(topics); i++) {
        topics[i](&lint);
        lint_drain(&lint, task);
    }
    if (task->starved)
        return cli_fail(task);
    if (lint.counts[LINT_ERROR] + lint.counts[LINT_WARNING] == 0) {
        printf("The site is %s.\n", cli_paint(task, COLOUR_GOOD, "clean"));
        return EXIT_CLEAN;
    }
    printf("%s and %s.\n", counted(task, lint.counts[LINT_ERROR], "error"),
           counted(task, lint.counts[LINT_WARNING], "warning"));
    return EXIT_DENIED;
}

const struct verb verb_lint = {
    .name = "lint",
    .usage = "[--at TIME]",
    .summary = "check the whole site, and say how to cure each finding",
    .options = TAKES(AT),
    .run = run,
};
