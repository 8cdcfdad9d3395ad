/* voms-map release: frees one account. */
#include "mapper/cli/leases/admin.h"

static int run(const struct invocation *call)
{
    const char *account = call->operands.items[0];
    struct leases leases = {0};
    struct admin admin;

    if (!admin_open(&admin, call) || !admin_find(&admin, account, &leases))
        return cli_fail(call->task);
    if (leases.count == 0)
        return admin_complain(task_printf(call->task, "%s is already free", account));
    if (!admin_begin_release(&admin, &leases.items[0]))
        return cli_fail(call->task);
    return admin_finish(
        &admin, admin_release(&admin, &leases.items[0]) == STORE_DONE ? EXIT_CLEAN : EXIT_DENIED);
}

const struct verb verb_release = {
    .name = "release",
    .usage = "[--force] [--dry-run] ACCOUNT",
    .summary = "free a pool account for the next user",
    .options = TAKES(FORCE) | TAKES(DRY_RUN),
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};
