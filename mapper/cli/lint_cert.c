/* voms-map lint-cert: holds certificates against the grid certificate profile. */
#include <stdio.h>

#include "mapper/cli/cli.h"
#include "mapper/cli/describe.h"
#include "mapper/credential/dn.h"
#include "mapper/trust/profile/profile.h"

static const struct {
    const char *word;
    enum colour colour;
    const char *consequence;
} levels[] = {
    [LEVEL_FORGES] = {"MUST  ", COLOUR_BAD, "is denied whatever profile is set to"},
    [LEVEL_BLURS] = {"MUST  ", COLOUR_BAD, "is denied under profile = enforce or strict"},
    [LEVEL_MUST] = {"MUST  ", COLOUR_BAD,
                    "is denied under profile = strict (logged under enforce)"},
    [LEVEL_SHOULD] = {"SHOULD", COLOUR_WARN, "passes whatever profile is set to"},
};

static int run(const struct invocation *call)
{
    struct task *task = call->task;
    struct chain chain = {0};
    struct profile_findings findings = {0};
    size_t musts = 0;

    if (!cli_load_file(task, call->operands.items[0], &chain))
        return cli_fail(task);

    const X509 *cert = describe_end_entity(task, &chain);
    if (cert == NULL) {
        task_deny(task, REASON_MALFORMED,
                  "%s holds only proxies, which the profile does not cover; name the user's "
                  "certificate",
                  call->operands.items[0]);
        return cli_fail(task);
    }

    const enum profile_role role = profile_role_of(task, cert);
    if (!profile_judge(task, cert, role, LEVEL_SHOULD, &findings))
        return cli_fail(task);
    printf("%s (%s)\n", dn_subject(task, cert), describe_kind(task, cert));
    for (size_t i = 0; i < findings.count; i++) {
        const struct profile_finding *finding = &findings.items[i];

        musts += finding->level != LEVEL_SHOULD;
        printf("  %s  %-7s  %s %s\n",
               cli_paint(task, levels[finding->level].colour, levels[finding->level].word),
               finding->section, finding->text,
               cli_paint(task, COLOUR_DIM, task_printf(task, "[%s]", finding->rule)));
    }
    if (findings.count == 0)
        printf("It %s GFD.125.\n", cli_paint(task, COLOUR_GOOD, "conforms to"));
    else
        printf("It breaks %zu %s and %zu %s of GFD.125, and %s.\n", musts,
               musts == 1 ? "requirement" : "requirements", findings.count - musts,
               findings.count - musts == 1 ? "recommendation" : "recommendations",
               levels[findings.items[0].level].consequence);
    if (task->starved)
        return cli_fail(task);
    return musts > 0 ? EXIT_DENIED : EXIT_CLEAN;
}

const struct verb verb_lint_cert = {
    .name = "lint-cert",
    .usage = "FILE",
    .summary = "check a certificate against the grid certificate profile",
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};
