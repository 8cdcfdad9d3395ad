/*
 * voms-map migrate: moves the leases between the gridmapdir and the configured store.
 *
 * The source is retired before it is read for the copy, and the target is made active last. So
 * wherever a run stops, no lease is missed, and another run in either direction mends the rest.
 */
#include <stdio.h>
#include <string.h>
#include <syslog.h>
#include <unistd.h>

#include "mapper/cli/leases/admin.h"
#include "mapper/lease/merge.h"
#include "mapper/lease/mount.h"

/* Writes over the last such line. "" clears it. */
static void show(const char *stage)
{
    if (isatty(STDERR_FILENO))
        (void)fprintf(stderr, "\r%-50s\r%s", "", stage);
}

static void show_progress(size_t done, size_t total)
{
    char line[80];

    if (done == total || done % 100 == 0) {
        (void)snprintf(line, sizeof line, "copying leases: %zu of %zu", done, total);
        show(line);
    }
}

static bool plan(const struct merge_side *source, const struct merge_side *target,
                 struct merge *merge)
{
    struct task *task = source->store->task;

    show("comparing the stores");
    if (!merge_plan(source, target, merge))
        return false;
    show("");
    for (size_t i = 0; i < merge->conflicts.count; i++)
        (void)fprintf(stderr, "voms-map: conflict: %s\n",
                      text_printable(task, merge->conflicts.items[i]));
    return merge->conflicts.count == 0 ||
           deny(task, REASON_SITE_ERROR,
                "no lease was copied; for each conflict, release the wrong lease or remove its "
                "link from the gridmapdir, and run this again");
}

static bool set_state(const struct merge_side *side, enum store_state state)
{
    return side->store->methods->set_state(side->store, state);
}

/* Leases come and go until the source is retired, so the first plan is only a check. */
static bool retire_and_plan(const struct merge_side *source, const struct merge_side *target,
                            struct merge *merge)
{
    if (!plan(source, target, merge))
        return false;
    show("retiring the old store");
    if ((source->state == STORE_LEFT || set_state(source, STORE_LEAVING)) &&
        plan(source, target, merge))
        return true;
    if (source->state == STORE_ACTIVE)
        (void)set_state(source, STORE_ACTIVE);
    return false;
}

/* Without these records, a release in the new store would not know of the open sessions. */
static bool copy_sessions(struct store *source, struct store *target)
{
    struct occupancies records = {0};
    struct leases leases = {0};

    if (!source->methods->list_occupancies(source, NULL, &records) ||
        (records.count > 0 && !target->methods->list(target, &leases)))
        return false;
    for (size_t i = 0; i < leases.count; i++) {
        const struct lease *lease = &leases.items[i];

        for (size_t j = 0; lease->name != NULL && lease->account != NULL && j < records.count; j++)
            if (strcmp(records.items[j].account, lease->account) == 0 &&
                target->methods->enter(target, lease->name, lease->account,
                                       records.items[j].node) == STORE_DENIED)
                return false;
    }
    return true;
}

static bool copy(const struct merge_side *source, const struct merge_side *target,
                 struct merge *merge)
{
    struct store *store = target->store;
    size_t added = 0;

    show("adding accounts");
    merge->transfer.progress = show_progress;
    if (store->methods->init(store, &merge->accounts, &added) &&
        source->store->methods->list_recycled(source->store, &merge->transfer.recycled) &&
        store->methods->import(store, &merge->transfer) && copy_sessions(source->store, store) &&
        set_state(source, STORE_LEFT) && set_state(target, STORE_ACTIVE))
        return true;
    return deny(store->task, REASON_SITE_ERROR, "%s; %s stays retired, so run this again",
                store->task->detail, source->store->label);
}

static bool list_nothing(struct store *store, struct leases *leases)
{
    (void)store, (void)leases;
    return true;
}

/* A dry run makes no tables, and so it plans against a stand-in for the empty ones. */
static bool read_database(struct merge_side *database, bool is_target, bool dry_run)
{
    static const struct store_methods empty = {.list = list_nothing, .list_ended = list_nothing};
    struct store *store = database->store;
    size_t added = 0;

    if (is_target && !dry_run && !store->methods->init(store, &(struct strings){0}, &added))
        return false;
    if (store->methods->get_state(store, &database->state))
        return true;
    if (!is_target || !dry_run || !admin_store_is_unmade(store) ||
        (database->store = task_alloc(store->task, sizeof *store)) == NULL)
        return false;
    task_forgive(store->task);
    *database->store =
        (struct store){.methods = &empty, .task = store->task, .label = store->label};
    return true;
}

static bool open_sides(struct task *task, const struct lease_policy *policy, bool to_database,
                       bool dry_run, struct merge_side *folder, struct merge_side *database)
{
    if (!require_mounted(task, policy->gridmapdir) ||
        (folder->store = gridmapdir_open(task, policy->gridmapdir)) == NULL)
        return false;
    database->store = store_open(task, policy, false);
    return database->store != NULL && read_database(database, to_database, dry_run) &&
           folder->store->methods->get_state(folder->store, &folder->state);
}

static void report(const char *source, const char *target, const struct merge *merge, bool dry_run)
{
    const size_t copied = merge->transfer.added.count;

    printf("%s %zu %s from %s to %s\n", dry_run ? "would copy" : "copied", copied,
           copied == 1 ? "lease" : "leases", source, target);
    if (merge->same > 0)
        printf("there already: %zu\n", merge->same);
    if (merge->obsolete > 0)
        printf("not copied, as %s has released them since: %zu\n", target, merge->obsolete);
    if (merge->transfer.dropped.count > 0)
        printf("%s, as %s has released them since: %zu\n", dry_run ? "to be removed" : "removed",
               source, merge->transfer.dropped.count);
    if (dry_run)
        printf("would retire %s\n", source);
    else
        printf("%s now gives no new lease; switch lease_store on every node\n", source);
}

/* A run that fails may have retired the source, so it is logged too. */
static void audit(const struct task *task, const struct merge_side *source,
                  const struct merge_side *target, const struct merge *merge, bool moved)
{
    struct task scratch = {0};
    struct text line = {.task = &scratch};

    audit_field(&line, "event", "migrate");
    audit_field(&line, "from", source->store != NULL ? source->store->label : NULL);
    audit_field(&line, "to", target->store != NULL ? target->store->label : NULL);
    audit_field(&line, "result", moved ? "done" : "failed");
    if (moved) {
        audit_field(&line, "copied", task_printf(&scratch, "%zu", merge->transfer.added.count));
        audit_field(&line, "removed", task_printf(&scratch, "%zu", merge->transfer.dropped.count));
    }
    audit_field(&line, "detail", moved ? NULL : task->detail);
    audit_field(&line, "by_uid", task_printf(&scratch, "%u", getuid()));
    audit_write(&(struct audit_origin){.service = "voms-map"}, moved ? LOG_NOTICE : LOG_WARNING,
                &line);
    task_free(&scratch);
}

static int run(const struct invocation *call)
{
    struct task *task = call->task;
    const char *from = call->options[OPTION_FROM];
    const char *to = call->options[OPTION_TO];
    struct merge_side folder = {0};
    struct merge_side database = {0};
    const struct merge_side *source = from != NULL ? &folder : &database;
    const struct merge_side *target = from != NULL ? &database : &folder;
    const bool dry_run = call->options[OPTION_DRY_RUN] != NULL;
    struct merge merge = {0};

    if ((from == NULL) == (to == NULL) || strcmp(from != NULL ? from : to, "gridmapdir") != 0)
        return cli_usage_error(call, "give either --from gridmapdir or --to gridmapdir");

    const struct config *config = config_load(task, call->options[OPTION_CONFIG]);
    if (config == NULL)
        return cli_fail(task);
    if (config->lease.store == NULL) {
        task_deny(task, REASON_SITE_ERROR,
                  "%s names no other store than the gridmapdir; migrate, in either direction, "
                  "needs lease_store set to the postgresql:// URI",
                  config->path);
        return cli_fail(task);
    }

    const bool moved =
        open_sides(task, &config->lease, from != NULL, dry_run, &folder, &database) &&
        (dry_run ? plan(source, target, &merge)
                 : retire_and_plan(source, target, &merge) && copy(source, target, &merge));
    show("");
    if (!dry_run)
        audit(task, source, target, &merge, moved);
    cli_warnings(task);
    if (!moved)
        return cli_fail(task);
    report(text_printable(task, source->store->label), text_printable(task, target->store->label),
           &merge, dry_run);
    return EXIT_CLEAN;
}

const struct verb verb_migrate = {
    .name = "migrate",
    .usage = "{--from gridmapdir | --to gridmapdir} [--dry-run]",
    .summary = "move the leases to or from PostgreSQL",
    .options = TAKES(FROM) | TAKES(TO) | TAKES(DRY_RUN),
    .run = run,
};
