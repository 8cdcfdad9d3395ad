/* voms-map metrics: the state of the site, in Prometheus's text format. */
#include <stdio.h>
#include <string.h>

#include "mapper/account/session/session.h"
#include "mapper/base/accounts.h"
#include "mapper/base/replace.h"
#include "mapper/cli/cli.h"
#include "mapper/cli/leases/usage.h"
#include "mapper/cli/lint/site.h"

#define PREFIX "pam_voms_"

struct page {
    struct text text;
    const char *metric; /* the one that samples now belong to */
};

static void begin_metric(struct page *page, const char *name, const char *help)
{
    page->metric = name;
    text_add(&page->text,
             task_printf(page->text.task, "# HELP " PREFIX "%s %s\n# TYPE " PREFIX "%s gauge\n",
                         name, help, name));
}

static const char *label(struct task *task, const char *name, const char *value)
{
    struct text text = {.task = task};

    text_add(&text, name);
    text_add_char(&text, '=');
    text_add_enclosed(&text, '"', text_printable(task, value));
    return text_string(&text);
}

/* `labels` may be NULL. */
static void add_sample(struct page *page, const char *labels, long long value)
{
    struct task *task = page->text.task;

    text_add(&page->text,
             task_printf(task, PREFIX "%s%s %lld\n", page->metric,
                         labels != NULL ? task_printf(task, "{%s}", labels) : "", value));
}

static void add_pools(struct page *page, const struct lint *lint)
{
    struct task *task = lint->task;
    struct leases accounts = {0};
    struct usages usages = {0};

    /* A stray file such as a README is no account. */
    for (size_t i = 0; i < lint->leases.count; i++)
        if (lint->leases.items[i].name != NULL ||
            account_is_numbered(lint->leases.items[i].account))
            leases_add(task, &accounts, lint->leases.items[i]);
    if (accounts.count == 0 || !usages_count(task, lint->config, &accounts, &usages))
        return;
    begin_metric(page, "pool_accounts", "Accounts in the pool.");
    for (const struct usage *pool = usages.items; pool < usages.items + usages.count; pool++)
        add_sample(page, label(task, "pool", pool->pool), (long long)pool->size);
    begin_metric(page, "pool_leased", "Accounts in the pool that a user holds.");
    for (const struct usage *pool = usages.items; pool < usages.items + usages.count; pool++)
        add_sample(page, label(task, "pool", pool->pool), (long long)pool->used);
}

/* A count that cannot be had is left out, since 0 would look like an idle host. */
static void add_sessions(struct page *page)
{
    struct task scratch = {0};
    struct records sessions = {0};

    if (sessions_list(&scratch, NULL, &sessions)) {
        begin_metric(page, "open_sessions", "Sessions that are open on this host.");
        add_sample(page, NULL, (long long)sessions.count);
    } else {
        (void)fprintf(stderr, "voms-map: warning: sessions were not counted: %s\n",
                      text_printable(&scratch, scratch.detail));
    }
    task_free(&scratch);
}

/* During a key rollover two CAs have one name, and their files tell them apart. */
static void add_crls(struct page *page, struct lint *lint)
{
    struct task *task = lint->task;

    begin_metric(page, "crl_expiry_seconds",
                 "Seconds until the CA's CRL expires; negative once it has.");
    for (size_t i = 0; i < lint->ca_count; i++) {
        const struct checked_ca *ca = &lint->cas[i];
        const char *labels = task_printf(task, "%s,%s", label(task, "ca", ca->name),
                                         label(task, "file", basename(ca->file)));

        if (ca->crl_end != 0 && lint_first(lint, "sample %s", labels))
            add_sample(page, labels, ca->crl_end - lint->now);
    }
}

static void add_findings(struct page *page, const struct lint *lint)
{
    begin_metric(page, "lint_findings", "Findings of voms-map lint.");
    for (enum lint_level level = LINT_ERROR; level <= LINT_WARNING; level++)
        add_sample(page, label(lint->task, "level", lint_level_name(level)),
                   (long long)lint->counts[level]);
}

/* A fault of the site is no failure here: it is what the metrics are there to show. */
static int run(const struct invocation *call)
{
    struct task *task = call->task;
    const char *output = call->options[OPTION_OUTPUT];
    struct lint lint = {.task = task, .now = call->at != 0 ? call->at : time(NULL)};
    struct page page = {.text.task = task};

    if (!lint_site(&lint, call->options[OPTION_CONFIG]))
        return cli_fail(task);
    add_pools(&page, &lint);
    add_sessions(&page);
    add_crls(&page, &lint);
    add_findings(&page, &lint);
    if (task->starved)
        return cli_fail(task);
    if (output == NULL || call->options[OPTION_DRY_RUN] != NULL)
        (void)fputs(text_string(&page.text), stdout);
    else if (!replace_file(task, output, text_string(&page.text), 0644))
        return cli_fail(task);
    return EXIT_CLEAN;
}

const struct verb verb_metrics = {
    .name = "metrics",
    .usage = "[--output FILE [--dry-run]] [--at TIME]",
    .summary = "print the state of pools, sessions, CRLs and lint for Prometheus",
    .options = TAKES(OUTPUT) | TAKES(DRY_RUN) | TAKES(AT),
    .run = run,
};
