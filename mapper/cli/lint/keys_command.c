#include "mapper/cli/lint/keys_command.h"

#include <string.h>

#include "mapper/base/sitefile.h"
#include "mapper/base/text.h"

bool keys_command_runs_us(const char *command)
{
    if (command == NULL)
        return false;
    struct task scratch = {0};
    const char *program = task_strndup(&scratch, command, strcspn(command, " \t"));
    bool ours = strcmp(basename(program), "voms-map") == 0;
    struct sitefile *file = ours ? NULL : sitefile_open(&scratch, program, MUST_EXIST);
    const char *line = NULL;

    while (file != NULL && !ours && (line = sitefile_line(file)) != NULL)
        ours = *skip_blanks(line) != '#' && strstr(line, "voms-map ssh-keys") != NULL;
    task_free(&scratch);
    return ours;
}
