#include "mapper/cli/lint/keys_command.h"

#include <string.h>

#include "mapper/cli/lint/facts.h"

bool keys_command_runs_us(const char *command)
{
    if (command == NULL)
        return false;
    struct task scratch = {0};
    const char *program = task_strndup(&scratch, command, strcspn(command, " \t"));
    const bool ours =
        strcmp(basename(program), "voms-map") == 0 || file_mentions(program, "voms-map ssh-keys");

    task_free(&scratch);
    return ours;
}
