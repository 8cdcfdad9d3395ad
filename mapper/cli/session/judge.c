#include "mapper/cli/session/judge.h"

#include "mapper/lease/name.h"
#include "mapper/trust/revocation.h"

/* One fault makes a login's check give up, and that must not shield those whom other lines ban. */
static void fall_back_on_lines(struct judge *judge)
{
    judge->by_lines = true;
    judge->faulty = !ban_lines_read(judge->task, &judge->config->rules.ban, &judge->lines);
}

struct judge judge_by_site(struct task *task, const struct config *config)
{
    struct judge judge = {.task = task, .config = config};

    /* The files are read now, so that a fault is reported even if there is no one to judge. */
    if (!ban_lines_read(task, &config->rules.ban, &(struct ban_lines){0}))
        fall_back_on_lines(&judge);
    return judge;
}

struct judge judge_by_ban(struct task *task, const struct config *config, struct ban *ban)
{
    return (struct judge){task, config, .by_lines = true, .lines = {&ban->line, 1},
                          .bans_only = true};
}

static struct verdict judge_names(struct judge *judge, struct task *scratch,
                                  const struct identity *identity)
{
    struct match match;

    if (!judge->by_lines) {
        if (rules_check_bans(scratch, &judge->config->rules, identity, &match))
            return (struct verdict){0};
        if (scratch->reason == REASON_BANNED)
            return (struct verdict){REASON_BANNED,
                                    task_printf(judge->task, "%s:%zu", match.path, match.line)};
        fall_back_on_lines(judge);
    }
    for (size_t i = 0; i < judge->lines.count; i++) {
        const struct ban_line *line = &judge->lines.items[i];

        if (rules_banned_name(scratch, line->source, &line->rule, identity) != NULL)
            return (struct verdict){REASON_BANNED, ban_line_place(judge->task, line)};
    }
    return (struct verdict){0};
}

static struct verdict finish(struct judge *judge, struct task *scratch, struct verdict verdict)
{
    if (scratch->starved)
        task_starve(judge->task);
    task_free(scratch);
    return verdict;
}

struct verdict judge_login(struct judge *judge, const struct login *login)
{
    struct task scratch = {0};
    struct verdict verdict = judge_names(judge, &scratch, &login->identity);

    if (verdict.reason == REASON_NONE && !judge->bans_only) {
        const enum revocation revocation =
            revocation_judge(&scratch, &judge->config->trust, login->certificates, time(NULL));

        if (revocation == REVOCATION_REVOKED)
            verdict.reason = REASON_REVOKED;
        if (revocation == REVOCATION_UNKNOWN)
            task_warn(judge->task, "a revocation could go unseen: %s", scratch.detail);
    }
    return finish(judge, &scratch, verdict);
}

struct verdict judge_lease(struct judge *judge, const char *name)
{
    struct task scratch = {0};
    struct identity identity = {0};
    const bool named = dn_from_text(&scratch, lease_name_read(&scratch, name).dn, &identity.dn);

    return finish(judge, &scratch,
                  named ? judge_names(judge, &scratch, &identity) : (struct verdict){0});
}
