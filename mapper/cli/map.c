/* voms-map map: the real decision, with its lease and its audit line. */
#include "mapper/cli/decide.h"

static int run(const struct invocation *call)
{
    return decide_and_print(call, LEASE_TAKE, print_verdict);
}

const struct verb verb_map = {
    .name = "map",
    .usage = "[--json] [--user NAME] [--service NAME] PROXY",
    .summary = "map a proxy as a login would, with lease and audit line",
    .options = TAKES(JSON) | TAKES(USER) | TAKES(SERVICE),
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};
