/* voms-map check: a dry run, told step by step. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "mapper/cli/decide.h"
#include "mapper/credential/ossl.h"

/* Each of these tells what a step that passed found, in one or more lines. */

static const char *tell_config(struct task *task, const struct decision *decision)
{
    const char *path = decision->config->path;

    return task_printf(task, "%s%s", text_printable(task, path),
                       access(path, F_OK) == 0 ? "" : " is missing, so the defaults hold");
}

static const char *tell_user(struct task *task, const struct decision *decision)
{
    const struct strings fqans = fqans_text(task, &decision->identity.fqans);

    if (decision->chain.count > 0 || fqans.count == 0)
        return decision->identity.dn.text != NULL ? decision->identity.dn.text : "proxies alone";
    return task_printf(task, "%s\n%s", decision->identity.dn.text,
                       strings_join(task, &fqans, "\n"));
}

static const char *tell_chain(struct task *task, const struct decision *decision)
{
    const struct path *path = &decision->path;
    struct text text = {.task = task};
    struct period period;
    time_t end = 0;

    for (size_t i = 0; i < path->count; i++)
        if (cert_period(path->certs[i], &period) && (i == 0 || period.end < end))
            end = period.end;
    text_add(&text, task_printf(task, "%zu prox%s, valid for %s", path->end_entity,
                                path->end_entity == 1 ? "y" : "ies",
                                clock_span(task, end - decision->now)));
    for (size_t i = path->end_entity + 1; i < path->count; i++)
        text_add(&text, task_printf(task, "\nissued by %s", dn_subject(task, path->certs[i])));
    return text_string(&text);
}

static const char *tell_revocation(struct task *task, const struct decision *decision)
{
    if (decision->config->trust.crl == CRL_OFF)
        return "not checked (crl = off)";
    return task_printf(task, "serial %s is on no CRL", decision->serial);
}

static const char *tell_namespace(struct task *task, const struct decision *decision)
{
    (void)task;
    (void)decision;
    return "the CA may issue this name";
}

static const char *tell_profile(struct task *task, const struct decision *decision)
{
    (void)task;
    return decision->config->trust.profile == PROFILE_OFF ? "not checked (profile = off)"
                                                          : "no breach that denies";
}

static const char *tell_auth_context(struct task *task, const struct decision *decision)
{
    const struct auth_context *context = decision->auth_context;

    if (context == NULL || context->identity_provider == NULL)
        return NULL;
    return task_printf(task, "%s\n%s", text_printable(task, context->identity_provider),
                       text_printable(task, context->class_ref));
}

static const char *tell_attributes(struct task *task, const struct decision *decision)
{
    const struct fqan *fqan = decision->identity.fqans.items;
    struct strings lines = {0};

    for (size_t i = 0; i < decision->vouchers.count; i++) {
        const struct ac *ac = &decision->acs->items[i];
        const char *voucher =
            decision->vouchers.items[i] + strlen(decision->config->trust.voms_dir);

        strings_add(task, &lines,
                    task_printf(task, "%s, valid for %s, signer in %s", ac->vo,
                                clock_span(task, ac->period.end - decision->now),
                                text_printable(task, voucher + 1)));
        for (size_t j = 0; j < ac->fqans.count; j++)
            strings_add(task, &lines, (fqan++)->text);
    }
    return lines.count > 0 ? strings_join(task, &lines, "\n") : "none";
}

static const char *tell_bans(struct task *task, const struct decision *decision)
{
    (void)task;
    return decision->config->rules.ban.count > 0 ? "none matches" : "no ban file is configured";
}

static const char *tell_rule(struct task *task, const struct decision *decision)
{
    const struct match *match = &decision->match;

    return text_printable(task, task_printf(task, "%s maps %s to the %s %s",
                                            decision_rule(task, decision),
                                            match->fqan != NULL ? match->fqan->text : "the user",
                                            match->pool != NULL ? "pool" : "account",
                                            match->pool != NULL ? match->pool : match->account));
}

static const char *tell_account(struct task *task, const struct decision *decision)
{
    const struct account *account = &decision->account;
    const struct strings groups = group_names(task, account);

    return text_printable(task, task_printf(task, "%s%s, uid %u, groups %s", account->name,
                                            decision->match.pool == NULL ? ""
                                            : decision->new_lease        ? " (would be leased)"
                                                                         : " (already leased)",
                                            account->uid, strings_join(task, &groups, " ")));
}

static const struct {
    const char *name;
    const char *(*tell)(struct task *task, const struct decision *decision);
} steps[STEP_DONE] = {
    [STEP_CONFIG] = {"config", tell_config},
    [STEP_PARSE] = {"user", tell_user},
    [STEP_CHAIN] = {"chain", tell_chain},
    [STEP_REVOCATION] = {"revocation", tell_revocation},
    [STEP_NAMESPACE] = {"namespace", tell_namespace},
    [STEP_PROFILE] = {"profile", tell_profile},
    [STEP_AUTH_CONTEXT] = {"context", tell_auth_context},
    [STEP_ATTRIBUTES] = {"attributes", tell_attributes},
    [STEP_BANS] = {"bans", tell_bans},
    [STEP_RULE] = {"rule", tell_rule},
    [STEP_ACCOUNT] = {"account", tell_account},
};

static void print_step(const char *mark, const char *name, const char *story)
{
    printf("%s  %-12s", mark, name);
    for (; *story != '\0'; story++)
        if (*story == '\n')
            printf("\n%18s", "");
        else
            putchar(*story);
    putchar('\n');
}

static void explain(struct task *task, const struct decision *decision)
{
    for (enum step step = 0; step < decision->step; step++) {
        const bool ran = decision->chain.count > 0 || step < STEP_CHAIN || step > STEP_ATTRIBUTES;
        const char *story = ran ? steps[step].tell(task, decision) : NULL;

        if (story != NULL)
            print_step(cli_paint(task, COLOUR_GOOD, "  ok"), steps[step].name, story);
    }
    if (!decision->permit)
        print_step(cli_paint(task, COLOUR_BAD, "FAIL"), steps[decision->step].name,
                   reason_code(decision->task.reason));
    print_verdict(task, decision);
}

static int run(const struct invocation *call)
{
    const bool has_dn = call->options[OPTION_DN] != NULL;

    if (has_dn == (call->operands.count > 0))
        return cli_usage_error(call, "give either a proxy file or --dn");
    if (!has_dn && call->repeated[OPTION_FQAN].count > 0)
        return cli_usage_error(call, "--fqan goes with --dn");
    return decide_and_print(call, LEASE_PREVIEW, explain);
}

const struct verb verb_check = {
    .name = "check",
    .usage =
        "[--json] [--at TIME] [--user NAME] [--service NAME] {PROXY | --dn DN [--fqan FQAN]...}",
    .summary = "explain a decision step by step; lease and log nothing",
    .options = TAKES(JSON) | TAKES(AT) | TAKES(USER) | TAKES(SERVICE) | TAKES(DN) | TAKES(FQAN),
    .max_operands = 1,
    .run = run,
};
