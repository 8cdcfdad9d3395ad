/* voms-map sessions: lists this host's open sessions. */
#include <stdio.h>
#include <stdlib.h>

#include "mapper/account/session/session.h"
#include "mapper/cli/cli.h"
#include "mapper/cli/json.h"

static int by_start(const void *left, const void *right)
{
    const struct record *first = left, *second = right;

    if (first->start != second->start)
        return first->start < second->start ? -1 : 1;
    return first->leader.pid - second->leader.pid;
}

static void print_json(struct task *task, const struct records *open)
{
    struct json json = {0};

    json_open(&json, NULL, '{');
    json_open(&json, "sessions", '[');
    for (size_t i = 0; i < open->count; i++) {
        const struct record *session = &open->items[i];

        json_open(&json, NULL, '{');
        json_string(&json, "account", session->login.account);
        json_string(&json, "dn", session->login.identity.dn.text);
        json_string(&json, "fqan", session->fqan);
        json_string(&json, "service", session->service);
        json_string(&json, "rhost", session->rhost);
        json_number(&json, "pid", session->leader.pid);
        json_string(&json, "start", clock_format(task, session->start));
        json_close(&json, '}');
    }
    json_close(&json, ']');
    json_close(&json, '}');
}

static const char *cell(struct task *task, const char *value)
{
    return value != NULL && *value != '\0' ? text_printable(task, value) : "-";
}

static void print_table(struct task *task, const struct records *open)
{
#define ROW "%-12s %-20s %7s %-8s %-15s %-16s %s\n"
    if (open->count > 0)
        printf(ROW, "ACCOUNT", "START", "PID", "SERVICE", "FROM", "FQAN", "DN");
    for (size_t i = 0; i < open->count; i++) {
        const struct record *session = &open->items[i];

        printf(ROW, cell(task, session->login.account), clock_format(task, session->start),
               task_printf(task, "%d", session->leader.pid), cell(task, session->service),
               cell(task, session->rhost), cell(task, session->fqan),
               cell(task, session->login.identity.dn.text));
    }
}

static int run(const struct invocation *call)
{
    struct task *task = call->task;
    struct records open;

    if (!sessions_list(task, NULL, &open))
        return cli_fail(task);
    if (open.count > 1)
        qsort(open.items, open.count, sizeof *open.items, by_start);
    if (call->options[OPTION_JSON] != NULL)
        print_json(task, &open);
    else
        print_table(task, &open);
    cli_warnings(task);
    return task->starved ? cli_fail(task) : EXIT_CLEAN;
}

const struct verb verb_sessions = {
    .name = "sessions",
    .usage = "[--json]",
    .summary = "list this host's open sessions",
    .options = TAKES(JSON),
    .run = run,
};
