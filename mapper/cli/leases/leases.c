/* voms-map leases: lists the leases, and how full each pool is. */
#include <stdio.h>
#include <string.h>

#include "mapper/account/holder.h"
#include "mapper/base/clock.h"
#include "mapper/base/text.h"
#include "mapper/cli/leases/admin.h"
#include "mapper/cli/leases/usage.h"
#include "mapper/credential/dn.h"

struct report {
    struct task *task;
    struct leases leases;
    struct usages pools;
};

/* Drops the free accounts, and unless `dn` is NULL, the leases of all others. */
static void keep_held(struct report *report, const char *dn)
{
    struct task *task = report->task;
    size_t kept = 0;

    for (size_t i = 0; i < report->leases.count; i++) {
        const struct lease lease = report->leases.items[i];

        if (lease.name != NULL &&
            (dn == NULL || holder_is(task, dn, lease_name_read(task, lease.name).dn)))
            report->leases.items[kept++] = lease;
    }
    report->leases.count = kept;
}

static void print_json(const struct report *report)
{
    struct json json = {0};

    json_open(&json, NULL, '{');
    json_open(&json, "leases", '[');
    for (size_t i = 0; i < report->leases.count; i++) {
        const struct lease *lease = &report->leases.items[i];
        const struct usage *usage = usage_of(&report->pools, lease->account);

        json_open(&json, NULL, '{');
        admin_json(&json, report->task, lease);
        json_string(&json, "pool", usage != NULL ? usage->pool : NULL);
        json_close(&json, '}');
    }
    json_close(&json, ']');
    json_open(&json, "pools", '[');
    for (size_t i = 0; i < report->pools.count; i++) {
        const struct usage *usage = &report->pools.items[i];

        json_open(&json, NULL, '{');
        json_string(&json, "pool", usage->pool);
        json_number(&json, "size", (long long)usage->size);
        json_number(&json, "used", (long long)usage->used);
        json_number(&json, "free", (long long)(usage->size - usage->used));
        json_close(&json, '}');
    }
    json_close(&json, ']');
    json_close(&json, '}');
}

/* Returns the text for a column, and widens the column to hold it. */
static const char *cell(struct task *task, const char *value, int *width)
{
    const char *text = value != NULL && *value != '\0' ? text_printable(task, value) : "-";

    if ((int)strlen(text) > *width)
        *width = (int)strlen(text);
    return text;
}

static void print_leases(const struct report *report)
{
    struct task *task = report->task;
    int account_width = (int)strlen("ACCOUNT");
    int groups_width = (int)strlen("GROUPS");
    struct {
        const char *account, *last_use, *groups, *dn;
    } *rows = task_alloc(task, (report->leases.count + 1) * sizeof *rows);

    if (rows == NULL)
        return;
    for (size_t i = 0; i < report->leases.count; i++) {
        const struct lease *lease = &report->leases.items[i];
        const struct lease_holder holder = lease_name_read(task, lease->name);

        rows[i].account = cell(task, lease->account, &account_width);
        rows[i].last_use = clock_format(task, lease->last_use);
        rows[i].groups = cell(task, strings_join(task, &holder.groups, ","), &groups_width);
        rows[i].dn = text_printable(task, holder.dn);
    }
    printf("%-*s  %-20s  %-*s  DN\n", account_width, "ACCOUNT", "LAST USE", groups_width, "GROUPS");
    for (size_t i = 0; i < report->leases.count; i++)
        printf("%-*s  %-20s  %-*s  %s\n", account_width, rows[i].account, rows[i].last_use,
               groups_width, rows[i].groups, rows[i].dn);
}

static void print_pools(const struct report *report)
{
    struct task *task = report->task;
    int width = (int)strlen("POOL");

    for (size_t i = 0; i < report->pools.count; i++)
        (void)cell(task, report->pools.items[i].pool, &width);
    printf("\n%-*s  %7s  %7s  %7s  FULL\n", width, "POOL", "SIZE", "USED", "FREE");
    for (size_t i = 0; i < report->pools.count; i++) {
        const struct usage *usage = &report->pools.items[i];
        const enum colour colour = usage->used == usage->size                       ? COLOUR_BAD
                                   : pool_over_90_percent(usage->used, usage->size) ? COLOUR_WARN
                                                                                    : COLOUR_NONE;
        const char *name = cell(task, usage->pool, &width);

        printf(
            "%-*s  %7zu  %7zu  %7zu  %s\n", width, name, usage->size, usage->used,
            usage->size - usage->used,
            cli_paint(task, colour, task_printf(task, "%3zu%%", 100 * usage->used / usage->size)));
    }
}

static int run(const struct invocation *call)
{
    struct task *task = call->task;
    struct report report = {.task = task};
    const char *dn = call->options[OPTION_DN];
    const char *pool = call->options[OPTION_POOL];
    struct admin admin;

    if (dn != NULL && dn_form_fault(dn) != NULL)
        return cli_usage_error(call, "--dn: %s", dn_form_fault(dn));
    if (!admin_open(&admin, call) || !admin_list(admin.store, &report.leases) ||
        !usages_count(task, admin.config, &report.leases, &report.pools) ||
        (pool != NULL && !usages_keep(task, &report.pools, &report.leases, pool))) {
        cli_warnings(task);
        return cli_fail(task);
    }
    keep_held(&report, dn);
    if (report.pools.count == 0)
        task_warn(task, "%s has no accounts; mount it, or run voms-map init", admin.store->label);

    if (!task->starved && call->options[OPTION_JSON] != NULL) {
        print_json(&report);
    } else if (!task->starved) {
        print_leases(&report);
        print_pools(&report);
    }
    return admin_finish(&admin, EXIT_CLEAN);
}

const struct verb verb_leases = {
    .name = "leases",
    .usage = "[--json] [--dn DN] [--pool POOL]",
    .summary = "list the leases, and how full each pool is",
    .options = TAKES(JSON) | TAKES(DN) | TAKES(POOL),
    .run = run,
};
