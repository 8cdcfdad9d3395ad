/* voms-map lint: checks a whole site, and says how to cure each finding. */
#include <stdio.h>
#include <string.h>

#include "mapper/cli/cli.h"
#include "mapper/cli/json.h"
#include "mapper/cli/lint/site.h"

static const char *counted(struct task *task, size_t count, const char *noun)
{
    return task_printf(task, "%zu %s%s", count, noun, count == 1 ? "" : "s");
}

static void print_text(const struct lint *lint)
{
    static const enum colour colours[LINT_LEVELS] = {
        [LINT_ERROR] = COLOUR_BAD, [LINT_WARNING] = COLOUR_WARN, [LINT_NOTE] = COLOUR_DIM};
    struct task *task = lint->task;

    for (size_t i = 0; i < lint->finding_count; i++) {
        const struct finding *finding = &lint->findings[i];

        printf("%s: %s\n",
               cli_paint(task, colours[finding->level], lint_level_name(finding->level)),
               text_printable(task, finding->message));
    }
    if (lint->counts[LINT_ERROR] + lint->counts[LINT_WARNING] == 0)
        printf("The site is %s.\n", cli_paint(task, COLOUR_GOOD, "clean"));
    else
        printf("%s and %s.\n", counted(task, lint->counts[LINT_ERROR], "error"),
               counted(task, lint->counts[LINT_WARNING], "warning"));
}

static void print_json_list(struct json *json, const struct lint *lint, bool notes)
{
    json_open(json, notes ? "notes" : "findings", '[');
    for (size_t i = 0; i < lint->finding_count; i++) {
        const struct finding *finding = &lint->findings[i];

        if ((finding->level == LINT_NOTE) != notes)
            continue;
        json_open(json, NULL, '{');
        json_string(json, "level", lint_level_name(finding->level));
        json_string(json, "code", finding->code);
        json_string(json, "file", finding->file);
        json_string(json, "message", finding->message);
        json_close(json, '}');
    }
    json_close(json, ']');
}

static void print_json(const struct lint *lint)
{
    struct json json = {0};

    json_open(&json, NULL, '{');
    print_json_list(&json, lint, false);
    print_json_list(&json, lint, true);
    json_close(&json, '}');
}

static int run(const struct invocation *call)
{
    const char *fail_on = call->options[OPTION_FAIL_ON];
    const bool warnings_fail = fail_on == NULL || strcmp(fail_on, "warning") == 0;
    struct lint lint = {.task = call->task, .now = call->at != 0 ? call->at : time(NULL)};

    if (!warnings_fail && strcmp(fail_on, "error") != 0)
        return cli_usage_error(call, "--fail-on %s: write warning or error", fail_on);
    if (!lint_site(&lint, call->options[OPTION_CONFIG]))
        return cli_fail(call->task);
    if (call->options[OPTION_JSON] != NULL)
        print_json(&lint);
    else
        print_text(&lint);
    return lint.counts[LINT_ERROR] > 0 || (warnings_fail && lint.counts[LINT_WARNING] > 0)
               ? EXIT_DENIED
               : EXIT_CLEAN;
}

const struct verb verb_lint = {
    .name = "lint",
    .usage = "[--json] [--fail-on warning|error] [--at TIME]",
    .summary = "check the whole site, and say how to cure each finding",
    .options = TAKES(JSON) | TAKES(FAIL_ON) | TAKES(AT),
    .run = run,
};
