/* voms-map leases: lists the leases, and how full each pool is. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "mapper/base/accounts.h"
#include "mapper/base/clock.h"
#include "mapper/base/text.h"
#include "mapper/cli/leases/admin.h"
#include "mapper/nss/pools.h"

struct usage {
    const char *pool;
    size_t size, used;
};

struct report {
    struct task *task;
    struct leases leases;
    struct pools defined; /* by pam_voms.pools */
    struct strings named; /* by the rules */
    struct usage *pools;
    size_t pool_count;
};

/* A store knows accounts alone, and only the site's files can tell that na62001 is in na62. */
static size_t pool_length(const struct report *report, const char *account)
{
    uint32_t number = 0;
    const struct pool *defined = pools_find_name(&report->defined, account, &number);
    size_t length = account_stem_length(account);

    if (defined != NULL)
        return strlen(defined->name);
    for (size_t i = 0; i < report->named.count; i++)
        if (account_in_pool(account, report->named.items[i]) &&
            strlen(report->named.items[i]) > length)
            length = strlen(report->named.items[i]);
    return length;
}

static struct usage *usage_of(struct report *report, const char *account)
{
    const size_t length = pool_length(report, account);

    /* From the end, since accounts come in order. */
    for (size_t i = report->pool_count; i-- > 0;)
        if (strlen(report->pools[i].pool) == length && starts_with(account, report->pools[i].pool))
            return &report->pools[i];

    struct usage *pools = task_grow(report->task, report->pools, report->pool_count, sizeof *pools);
    if (pools == NULL)
        return NULL;
    report->pools = pools;
    pools[report->pool_count] = (struct usage){.pool = task_strndup(report->task, account, length)};
    return &pools[report->pool_count++];
}

/* Counts the pools, and drops the free accounts from the list. */
static void tally(struct report *report)
{
    const char *previous = "";
    size_t kept = 0;

    for (size_t i = 0; i < report->leases.count; i++) {
        const struct lease lease = report->leases.items[i];

        if (lease.name != NULL)
            report->leases.items[kept++] = lease;
        if (lease.account == NULL || strcmp(lease.account, previous) == 0)
            continue;
        previous = lease.account;

        struct usage *usage = usage_of(report, lease.account);
        if (usage != NULL) {
            usage->size++;
            usage->used += lease.name != NULL;
        }
    }
    report->leases.count = kept;
}

static void print_json(struct report *report)
{
    struct json json = {0};

    json_open(&json, NULL, '{');
    json_open(&json, "leases", '[');
    for (size_t i = 0; i < report->leases.count; i++) {
        const struct lease *lease = &report->leases.items[i];
        const struct usage *usage =
            lease->account != NULL ? usage_of(report, lease->account) : NULL;

        json_open(&json, NULL, '{');
        admin_json(&json, report->task, lease);
        json_string(&json, "pool", usage != NULL ? usage->pool : NULL);
        json_close(&json, '}');
    }
    json_close(&json, ']');
    json_open(&json, "pools", '[');
    for (size_t i = 0; i < report->pool_count; i++) {
        const struct usage *usage = &report->pools[i];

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

    for (size_t i = 0; i < report->pool_count; i++)
        (void)cell(task, report->pools[i].pool, &width);
    printf("\n%-*s  %7s  %7s  %7s  FULL\n", width, "POOL", "SIZE", "USED", "FREE");
    for (size_t i = 0; i < report->pool_count; i++) {
        const struct usage *usage = &report->pools[i];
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
    struct admin admin;

    if (!admin_open(&admin, call) || !admin_list(admin.store, &report.leases))
        return cli_fail(task);
    /* These only name the pools, so a fault in them must not hide the leases. */
    if (!rules_list_pools(task, &admin.config->rules, &report.named)) {
        task_warn(task, "%s", task->detail);
        task_forgive(task);
    }
    if (pools_read(POOLS_PATH, &report.defined, NULL) == ENOMEM)
        task_starve(task);
    tally(&report);
    if (report.pool_count == 0)
        task_warn(task, "%s has no accounts; mount it, or run voms-map init", admin.store->label);

    if (!task->starved && call->options[OPTION_JSON] != NULL) {
        print_json(&report);
    } else if (!task->starved) {
        print_leases(&report);
        print_pools(&report);
    }
    pools_free(&report.defined);
    return admin_finish(&admin, EXIT_CLEAN);
}

const struct verb verb_leases = {
    .name = "leases",
    .usage = "[--json]",
    .summary = "list the leases, and how full each pool is",
    .options = TAKES(JSON),
    .run = run,
};
