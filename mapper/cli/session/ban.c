/* voms-map ban: bans a user or an FQAN, and ends what they have running here. */
#include <string.h>

#include "mapper/account/holder.h"
#include "mapper/account/session/logins.h"
#include "mapper/cli/session/terminate.h"
#include "mapper/credential/dn_loose.h"

static const char *deny_not_pooled(struct task *task, const char *account,
                                   const struct records *logins)
{
    struct strings people = {0};

    for (size_t i = 0; i < logins->count; i++)
        strings_add_once(task, &people, logins->items[i].login.identity.dn.text);
    task_deny(task, REASON_SITE_ERROR,
              "%s is not a pool account, so several people may share it; use --dn%s%s", account,
              people.count > 0 ? ". These have used it here: " : "",
              strings_join(task, &people, ", "));
    return NULL;
}

/* A lease has its DN in lower case, so a login's own spelling is preferred. */
static const char *holder_of(struct roundup *roundup, const char *account)
{
    struct task *task = roundup->task;
    const struct lease *lease = roundup_lease(roundup, account);
    struct records logins = {0};

    if (account[0] != '.' && strchr(account, '/') == NULL && !logins_list(task, account, &logins))
        task_forgive(task);
    if (lease == NULL && roundup->failures > 0) {
        task_deny(task, REASON_SITE_ERROR, "no one was banned; use --dn, which needs no store");
        return NULL;
    }
    if (lease == NULL)
        return deny_not_pooled(task, account, &logins);
    if (lease->name == NULL || strstr(lease->name, "%%") != NULL) {
        task_deny(task, REASON_SITE_ERROR,
                  "%s %s; find the person with voms-map who --at, and use --dn", account,
                  lease->name == NULL ? "is free" : "has a lease with only part of a DN");
        return NULL;
    }

    const char *dn = lease_name_read(task, lease->name).dn;
    for (size_t i = 0; i < logins.count; i++)
        if (holder_is(task, logins.items[i].login.identity.dn.text, dn))
            return logins.items[i].login.identity.dn.text;
    return dn;
}

/* The line is exact, so a slip in the name would ban no one, and nothing else would show it. */
static void warn_of_stranger(struct task *task, const struct ban *ban)
{
    const char *blurred = dn_blurred(task, dn_key(task, ban->name));

    task_warn(task, "no lease and no login on this host has this DN; check its spelling%s",
              dn_stem_length(blurred) < strlen(blurred)
                  ? ". If it is a proxy's subject, ban the user's, without the last /CN="
              : strchr(ban->name, '*') != NULL
                  ? ". A * stands for itself here; a pattern goes into the ban file by hand"
                  : "");
}

/* Makes the same check as a login, on the file as it is now. Also tells of faults in other lines.
 */
static void check_hit(struct roundup *roundup, const struct config *config, const struct ban *ban)
{
    struct task *task = roundup->task;
    struct match match;

    roundup->judge.faulty = !ban_lines_read(task, &config->rules.ban, &(struct ban_lines){0});
    if (!roundup->dry_run && rules_check_bans(task, &config->rules, &ban->witness, &match)) {
        task_deny(task, REASON_SITE_ERROR, "another program may have replaced it; run this again");
        roundup_fail(roundup, task,
                     task_printf(task, "the ban is not in %s", ban->line.source->path));
    }
    task_forgive(task);
}

static void enforce(struct roundup *roundup, const struct ban *ban, bool keep_sessions)
{
    bool found = false;

    roundup_find(roundup);
    if (roundup->count == 0 && ban->is_dn)
        warn_of_stranger(roundup->task, ban);
    for (size_t i = 0; i < roundup->count; i++)
        found |= terminate(roundup, &roundup->offenders[i], keep_sessions);
    if (keep_sessions)
        roundup_say("nothing was ended; the next voms-map enforce will do that");
    else if (!found && roundup->failures == 0)
        roundup_say("nothing of theirs was found running on this host");
}

static int run(const struct invocation *call)
{
    struct task *task = call->task;
    struct roundup roundup = {.task = task, .dry_run = call->options[OPTION_DRY_RUN] != NULL};
    const char *account = call->operands.count > 0 ? call->operands.items[0] : NULL;
    const char *fqan = call->options[OPTION_FQAN];
    const char *name = fqan != NULL ? fqan : call->options[OPTION_DN];
    bool changed = false;
    struct ban ban;

    if (call->operands.count + call->repeated[OPTION_DN].count +
            call->repeated[OPTION_FQAN].count !=
        1)
        return cli_usage_error(call, "name one account, one --dn or one --fqan");

    const struct config *config = config_load(task, call->options[OPTION_CONFIG]);
    if (config == NULL)
        return cli_fail(task);
    if (account != NULL) {
        roundup_open_store(&roundup, config);
        name = holder_of(&roundup, account);
    }
    if (name == NULL || !ban_prepare(task, config, fqan == NULL, name, &ban))
        return cli_fail(task);
    ban.reason = call->options[OPTION_REASON];
    if (!ban_add(task, &ban, roundup.dry_run, &changed))
        return cli_fail(task);
    if (changed && !roundup.dry_run)
        ban_audit(call, &ban, account);
    roundup_say(
        !changed ? task_printf(task, "%s is already banned, by %s", ban.name,
                               ban_line_place(task, &ban.line))
        : roundup.dry_run
            ? task_printf(task, "would ban %s, in %s", ban.name, ban.line.source->path)
            : task_printf(task, "banned %s, by %s", ban.name, ban_line_place(task, &ban.line)));

    roundup.judge = judge_by_ban(task, config, &ban);
    check_hit(&roundup, config, &ban);
    /*
     * The leases are listed after the ban is written. So a store that hangs cannot delay the ban,
     * and a lease taken at the last moment is seen.
     */
    roundup.leases = (struct leases){0};
    roundup_open_store(&roundup, config);
    enforce(&roundup, &ban, call->options[OPTION_KEEP_SESSIONS] != NULL);
    return roundup_finish(&roundup);
}

const struct verb verb_ban = {
    .name = "ban",
    .usage = "[--reason TEXT] [--keep-sessions] [--dry-run] {ACCOUNT | --dn DN | --fqan FQAN}",
    .summary = "ban a user or an FQAN, and end what they have running here",
    .options = TAKES(DN) | TAKES(FQAN) | TAKES(REASON) | TAKES(KEEP_SESSIONS) | TAKES(DRY_RUN),
    .max_operands = 1,
    .run = run,
};
