/* The target for the files of other programs that lint reads. */
#include "mapper/cli/lint/daemon/sshd_rules.h"
#include "mapper/cli/lint/daemon/start_options.h"
#include "mapper/cli/lint/pam_stack.h"
#include "mapper/cli/lint/sshd_config.h"
#include "mapper/cli/lint/subids.h"
#include "tests/fuzz/fuzz.h"

void fuzz_lint(struct task *task, struct input input)
{
    struct sitefile *file = as_file(task, input);
    const struct pam_stack stack = pam_stack_read(task, file->path);
    const struct sshd_config config = sshd_config_read(task, file->path);
    struct subids subids;

    for (size_t i = 0; i < stack.count; i++)
        REQUIRE(pam_line_action(&stack.lines[i], "success") != NULL);
    for (size_t i = 0; i < config.count; i++) {
        const char *users = sshd_match_value(&config.settings[i], "User");

        REQUIRE(config.settings[i].words.count > 0);
        if (users != NULL)
            (void)sshd_list_matches(users, "atlas001");
    }
    if (explained(task, subids_read(task, file->path, &subids)))
        for (size_t i = 0; i < subids.count; i++)
            REQUIRE(subids_find(&subids, subids.items[i].first, 1) != NULL);
    (void)start_options_parse(file, "OPTIONS=");
}
