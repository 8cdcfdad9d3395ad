#include "mapper/cli/decide.h"

#include <stdio.h>

#include "mapper/cli/json.h"

static void print_account(struct json *json, struct task *task, const struct decision *decision)
{
    const struct strings groups = group_names(task, &decision->account);

    json_string(json, "account", decision->account.name);
    json_string(json, "pool", decision->match.pool);
    if (decision->permit) {
        json_number(json, "uid", decision->account.uid);
        json_number(json, "gid", decision->account.gid);
        json_strings(json, "groups", &groups);
    } else {
        json_string(json, "uid", NULL);
        json_string(json, "gid", NULL);
        json_string(json, "groups", NULL);
    }
}

static void print_json(struct task *task, const struct decision *decision)
{
    const struct strings fqans = fqans_text(task, &decision->identity.fqans);
    const bool attributes_known = decision->step > STEP_ATTRIBUTES;
    struct json json = {0};

    json_open(&json, NULL, '{');
    json_string(&json, "decision", decision->permit ? "permit" : "deny");
    json_string(&json, "reason", reason_code(decision->task.reason));
    json_string(&json, "detail", decision->permit ? NULL : decision->task.detail);
    json_string(&json, "dn", decision->identity.dn.text);
    json_string(&json, "issuer", decision->issuer);
    json_string(&json, "vo", decision->fqan != NULL ? decision->fqan->vo : NULL);
    json_string(&json, "fqan", decision->fqan != NULL ? decision->fqan->text : NULL);
    if (attributes_known)
        json_strings(&json, "fqans", &fqans);
    else
        json_string(&json, "fqans", NULL);
    print_account(&json, task, decision);
    json_string(&json, "rule", decision_rule(task, decision));
    if (attributes_known) {
        json_open(&json, "tags", '[');
        for (size_t i = 0; decision->acs != NULL && i < decision->acs->count; i++)
            json_tags(&json, &decision->acs->items[i]);
        json_close(&json, ']');
    } else {
        json_string(&json, "tags", NULL);
    }
    json_auth_context(&json, task, decision->auth_context);
    json_close(&json, '}');
}

void print_verdict(struct task *task, const struct decision *decision)
{
    if (decision->permit)
        printf("%s: %s\n", cli_paint(task, COLOUR_GOOD, "permit"),
               text_printable(task, decision->account.name));
    else
        printf("%s: %s: %s\n", cli_paint(task, COLOUR_BAD, "deny"),
               reason_code(decision->task.reason), text_printable(task, decision->task.detail));
}

int decide_and_print(const struct invocation *call, enum lease_mode mode,
                     void (*print)(struct task *task, const struct decision *decision))
{
    const char *service = call->options[OPTION_SERVICE];
    const bool has_file = call->operands.count > 0;
    const struct request request = {
        .config_path = call->options[OPTION_CONFIG],
        .load = has_file ? cli_load_file : NULL,
        .source = has_file ? call->operands.items[0] : NULL,
        .dn = call->options[OPTION_DN],
        .fqans = call->repeated[OPTION_FQAN],
        .user = call->options[OPTION_USER],
        .at = call->at,
        .mode = mode,
        .origin.service = service != NULL ? service : "voms-map",
    };
    struct decision decision;

    mapper_decide(&request, &decision);
    cli_warnings(&decision.task);
    (call->options[OPTION_JSON] != NULL ? print_json : print)(call->task, &decision);

    const int status = decision.permit ? EXIT_CLEAN : EXIT_DENIED;
    decision_free(&decision);
    return call->task->starved ? cli_fail(call->task) : status;
}
