/* A cmocka case whose state is a fresh task. */
#ifndef TESTS_MAPPER_TASK_FIXTURE_H
#define TESTS_MAPPER_TASK_FIXTURE_H

#include <string.h>

#include "mapper/base/task.h"
#include "tests/harness/unit.h"

static inline int task_set_up(void **state)
{
    static struct task task;

    *state = &task;
    return 0;
}

static inline int task_tear_down(void **state)
{
    task_free(*state);
    return 0;
}

#define task_test(function) cmocka_unit_test_setup_teardown(function, task_set_up, task_tear_down)

/* Then forgives the denial, so that the case can go on to the next. */
static inline void assert_task_denied(struct task *task, enum reason reason, const char *part)
{
    if (task->reason != reason || strstr(task->detail, part) == NULL)
        fail_msg("expected %s with '%s', got '%s'", reason_code(reason), part, task->detail);
    task_forgive(task);
}

#endif
