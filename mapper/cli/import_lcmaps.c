/* voms-map import-lcmaps: prints the pam_voms.conf that does what an lcmaps.db does. */
#include <stdio.h>

#include "mapper/base/replace.h"
#include "mapper/base/text.h"
#include "mapper/cli/cli.h"
#include "mapper/cli/lcmaps/translate.h"

/* libconfuse reads our escapes, but would expand ${NAME}. */
static void add_value(struct text *output, const char *value)
{
    struct text quoted = {.task = output->task};

    text_add_quoted(&quoted, value);
    for (const char *next = text_string(&quoted); *next != '\0'; next++) {
        if (*next == '$')
            text_add(output, "\\x24");
        else
            text_add_char(output, *next);
    }
}

static void add_list(struct text *output, const char *key, const struct strings *items)
{
    text_add(output, task_printf(output->task, "%s = {", key));
    for (size_t i = 0; i < items->count; i++) {
        text_add(output, items->count == 1 ? "" : i == 0 ? "\n    " : ",\n    ");
        add_value(output, items->items[i]);
    }
    text_add(output, items->count > 1 ? "\n}\n" : "}\n");
}

static const char *configuration(struct task *task, const struct lcmaps_db *db,
                                 const struct translation *translation)
{
    struct text output = {.task = task};

    text_add(&output, "# From ");
    add_value(&output, db->path);
    text_add(&output, ". Its policies, in order:");
    for (size_t i = 0; i < db->policy_count; i++)
        text_add(&output, task_printf(task, " %s", db->policies[i].name));
    text_add(&output, "\n");
    add_list(&output, "map", &translation->map);
    /* An empty list would turn a ban that is added later into a silent miss. */
    if (translation->ban.count > 0)
        add_list(&output, "ban", &translation->ban);
    else
        text_add(&output, "# It names no ban file, so the default ones count if they exist.\n");
    for (size_t i = 0; i < SETTING_COUNT; i++) {
        const char *value = translation->settings[i];

        if (value != NULL && i == SETTING_LIMITED) {
            add_list(&output, setting_keys[i], &(struct strings){&value, *value != '\0'});
        } else if (value != NULL) {
            text_add(&output, task_printf(task, "%s = ", setting_keys[i]));
            add_value(&output, value);
            text_add(&output, "\n");
        }
    }
    return text_string(&output);
}

static bool write_output(const struct invocation *call, const struct translation *translation,
                         const char *output)
{
    struct task *task = call->task;
    const char *path = call->options[OPTION_OUTPUT];

    /* An empty file, or some other kind of file, reads as a policy that maps no one. */
    if (translation->map.count == 0)
        return deny(task, REASON_SITE_ERROR,
                    "%s maps no one, so %s is left as it was; check the path",
                    call->operands.items[0], path);
    if (call->options[OPTION_DRY_RUN] != NULL) {
        printf("Would write %s:\n%s", text_printable(task, path), output);
        return true;
    }

    struct replacement *replacement = replacement_write(task, path, output, 0644);
    return replacement != NULL && config_load(task, replacement->temporary) != NULL &&
           replacement_commit(task, replacement);
}

static int run(const struct invocation *call)
{
    struct task *task = call->task;
    struct sitefile *file = sitefile_open(task, call->operands.items[0], MUST_EXIST);
    struct lcmaps_db db;
    struct translation translation;

    if (file == NULL || !lcmaps_db_read(file, &db) || !lcmaps_translate(task, &db, &translation))
        return cli_fail(task);
    const char *output = configuration(task, &db, &translation);
    if (task->starved)
        return cli_fail(task);
    if (call->options[OPTION_OUTPUT] == NULL)
        (void)fputs(output, stdout);
    else if (!write_output(call, &translation, output))
        return cli_fail(task);
    (void)fflush(stdout); /* so that the warnings come last on a terminal; main() sees an error */
    cli_warnings(task);
    return EXIT_CLEAN;
}

const struct verb verb_import_lcmaps = {
    .name = "import-lcmaps",
    .usage = "[--output FILE [--dry-run]] LCMAPS.DB",
    .summary = "print the configuration that does what an lcmaps.db does",
    .options = TAKES(OUTPUT) | TAKES(DRY_RUN),
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};
