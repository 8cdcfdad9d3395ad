#include "mapper/cli/setup/vo_request.h"

#include <stdlib.h>
#include <string.h>

#include "mapper/nss/pools.h"

/* The customary roles keep the endings that their pools have at most sites. */
static const char *pool_of_role(struct task *task, const char *vo, const char *role)
{
    static const char *const customs[][2] = {
        {"production", "prd"}, {"lcgadmin", "sgm"}, {"pilot", "pil"}};
    struct text name = {.task = task};

    for (size_t i = 0; i < COUNT_OF(customs); i++)
        if (strcmp(role, customs[i][0]) == 0)
            return task_printf(task, "%s%s", vo, customs[i][1]);
    text_add(&name, vo);
    for (; *role != '\0'; role++)
        text_add_char(&name, ascii_lower(*role));
    return text_string(&name);
}

static const char *add_role(struct task *task, struct vo_request *vo, const char *role)
{
    const char *fqan = task_printf(task, "/%s/Role=%s", vo->name, role);
    const char *pool = pool_of_role(task, vo->name, role);

    if (!fqan_is_name(role) || strcmp(role, "NULL") == 0)
        return task_printf(task, "--role %s: give the role's name alone, such as production", role);
    if (strings_contain(&vo->fqans, fqan))
        return NULL;
    if (strings_contain(&vo->pools, pool))
        return task_printf(task, "--role %s: another role has the pool %s already", role, pool);
    strings_add(task, &vo->fqans, fqan);
    strings_add(task, &vo->pools, pool);
    return NULL;
}

/* An option that was not given stays 0. */
static bool take_number(const char *option, uint32_t most, uint32_t *number)
{
    const unsigned long long value =
        option != NULL && ascii_number(option) ? strtoull(option, NULL, 10) : 0;

    *number = (uint32_t)value;
    return option == NULL || (value > 0 && value <= most);
}

const char *vo_request_read(const struct invocation *call, struct vo_request *vo)
{
    struct task *task = call->task;
    const struct strings *roles = &call->repeated[OPTION_ROLE];
    const char *fault = NULL;

    if (call->options[OPTION_UNDO] != NULL)
        return "--undo is for setup sshd";
    if (call->operands.count < 2 || !fqan_is_name(call->operands.items[1]))
        return "give the VO's name after vo, such as atlas";
    *vo = (struct vo_request){.name = call->operands.items[1],
                              .lsc_files = call->repeated[OPTION_LSC]};
    /* In --lsc *.lsc, all files but the first arrive as operands. */
    for (size_t i = 2; i < call->operands.count; i++) {
        if (vo->lsc_files.count == 0 || !ends_with(call->operands.items[i], ".lsc"))
            return task_printf(task, "%s is one argument too many", call->operands.items[i]);
        strings_add(task, &vo->lsc_files, call->operands.items[i]);
    }
    if (!take_number(call->options[OPTION_ACCOUNTS], POOL_MAX_SIZE, &vo->accounts))
        return task_printf(task, "--accounts takes a number from 1 to %d", POOL_MAX_SIZE);
    if (!take_number(call->options[OPTION_FIRST_UID], INT32_MAX, &vo->first_uid))
        return task_printf(task, "--first-uid takes a number from 1000 to %d", INT32_MAX);
    strings_add(task, &vo->fqans, task_printf(task, "/%s", vo->name));
    strings_add(task, &vo->pools, vo->name);
    for (size_t i = 0; i < roles->count && fault == NULL; i++)
        fault = add_role(task, vo, roles->items[i]);
    return fault;
}
