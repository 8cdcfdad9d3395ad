/* voms-map unban: takes a ban out again, and says what still bans the user. */
#include "mapper/account/aside.h"
#include "mapper/account/holder.h"
#include "mapper/account/session/logins.h"
#include "mapper/cli/session/offenders.h"

/* Whether the line hits the name, or for a DN any FQAN that its owner has used here. */
static bool hits(struct task *task, const struct ban *ban, const struct ban_line *line,
                 const struct records *logins)
{
    const char *name = rules_banned_name(task, line->source, &line->rule, &ban->witness);

    if (!ban->is_dn)
        return name != NULL && name != ban->witness.dn.text;
    for (size_t i = 0; name == NULL && i < logins->count; i++)
        name = rules_banned_name(task, line->source, &line->rule, &logins->items[i].login.identity);
    return name != NULL;
}

static void tell_other_bans(struct roundup *roundup, const struct config *config,
                            const struct ban *ban)
{
    struct task *task = roundup->task;
    struct records all = {0}, logins = {0};
    struct ban_lines lines = {0};

    if (!logins_list(task, NULL, &all))
        task_forgive(task);
    for (size_t i = 0; ban->is_dn && i < all.count; i++)
        if (holder_is(task, all.items[i].login.identity.dn.text, ban->name))
            records_add(task, &logins, &all.items[i]);
    roundup->judge.faulty = !ban_lines_read(task, &config->rules.ban, &lines);
    for (size_t i = 0; i < lines.count; i++) {
        const struct ban_line *line = &lines.items[i];

        if (ban_is_line(task, ban, line) || !hits(task, ban, line, &logins))
            continue;
        roundup_say(task_printf(task, "still banned by %s, \"%s\"", ban_line_place(task, line),
                                line->rule.patterns[0]));
        roundup->failures++;
    }
}

/* A folder names a person and not the ban, so for an FQAN all of them are listed. */
static void tell_folders(struct roundup *roundup, const struct ban *ban)
{
    struct task *task = roundup->task;
    struct strings folders = {0};

    if (!aside_list(task, ban->is_dn ? ban->name : NULL, &folders))
        roundup_fail(roundup, task, "what was set aside cannot be listed");
    if (folders.count > 0)
        roundup_say(ban->is_dn
                        ? "nothing was put back; what this host set aside is in:"
                        : "nothing was put back; what this host set aside, for any cause, is "
                          "in these folders, where the file dn names the owner:");
    for (size_t i = 0; i < folders.count; i++)
        roundup_say(task_printf(task, "  %s", folders.items[i]));
}

static int run(const struct invocation *call)
{
    struct task *task = call->task;
    struct roundup roundup = {.task = task, .dry_run = call->options[OPTION_DRY_RUN] != NULL};
    const char *dn = call->options[OPTION_DN];
    bool changed = false;
    struct ban ban;

    if (call->repeated[OPTION_DN].count + call->repeated[OPTION_FQAN].count != 1)
        return cli_usage_error(call, "name one --dn or one --fqan");

    const struct config *config = config_load(task, call->options[OPTION_CONFIG]);
    if (config == NULL ||
        !ban_prepare(task, config, dn != NULL, dn != NULL ? dn : call->options[OPTION_FQAN],
                     &ban) ||
        !ban_remove(task, &ban, roundup.dry_run, &changed))
        return cli_fail(task);
    if (changed && !roundup.dry_run)
        ban_audit(call, &ban, NULL);
    roundup_say(changed
                    ? task_printf(task, "%s the ban of %s from %s",
                                  roundup.dry_run ? "would remove" : "removed", ban.name,
                                  ban.line.source->path)
                    : task_printf(task, "%s has no line for %s", ban.line.source->path, ban.name));
    tell_other_bans(&roundup, config, &ban);
    tell_folders(&roundup, &ban);
    return roundup_finish(&roundup);
}

const struct verb verb_unban = {
    .name = "unban",
    .usage = "[--dry-run] {--dn DN | --fqan FQAN}",
    .summary = "take a ban out again",
    .options = TAKES(DN) | TAKES(FQAN) | TAKES(DRY_RUN),
    .run = run,
};
