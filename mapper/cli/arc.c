/* voms-map arc: the mapping plug-in of ARC CE, for map_with_plugin. */
#include <stdio.h>

#include "mapper/cli/cli.h"

/*
 * ARC takes status 1 for "no match", and may then let a later rule map the user. So a ban or a
 * fault must end with another, which is final.
 */
enum {
    ARC_NO_MATCH = 1,
    ARC_REFUSED = 3
};

static int run(const struct invocation *call)
{
    const struct request request = {
        .config_path = call->options[OPTION_CONFIG],
        /* TLS has proven the key. The DN is not needed, since the chain holds it. */
        .load = cli_load_file,
        .source = call->operands.items[1],
        .has_no_session = true,
        .mode = LEASE_TAKE,
        .origin.service = "arc",
    };
    struct decision decision;
    int status = EXIT_CLEAN;

    /* A client with a token has no chain. */
    if (*call->operands.items[1] == '\0')
        return ARC_NO_MATCH;
    mapper_decide(&request, &decision);
    if (decision.permit) {
        /* ARC would take a newline for part of the group's name. */
        printf("%s:%s", decision.account.name, decision.account.groups.items[0].name);
    } else {
        (void)cli_fail(&decision.task);
        status = decision.task.reason == REASON_NO_MAPPING ? ARC_NO_MATCH : ARC_REFUSED;
    }
    decision_free(&decision);
    return status;
}

const struct verb verb_arc = {
    .name = "arc",
    .usage = "DN CHAIN",
    .summary = "map a client of ARC CE, as its map_with_plugin",
    .min_operands = 2,
    .max_operands = 2,
    .failure = ARC_REFUSED,
    .run = run,
};
