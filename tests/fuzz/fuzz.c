/* libFuzzer's entry points. FUZZ_TARGET names the target; without it, the names are printed. */
#include "tests/fuzz/fuzz.h"

#include <openssl/err.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static const struct target {
    const char *name;
    void (*run)(struct task *task, struct input input);
} targets[] = {
    {"proxy", fuzz_proxy},
    {"ac", fuzz_ac},
    {"ssh_cert", fuzz_ssh_cert},
    {"answer", fuzz_answer},
    {"auth_context", fuzz_auth_context},
    {"namespaces", fuzz_namespaces},
    {"signing_policy", fuzz_signing_policy},
    {"lsc", fuzz_lsc},
    {"mapfile", fuzz_mapfile},
    {"pools", fuzz_pools},
    {"lcmaps_db", fuzz_lcmaps_db},
    {"settings", fuzz_settings},
    {"index", fuzz_index},
    {"history", fuzz_history},
    {"lint", fuzz_lint},
    {"session", fuzz_session},
};

static const struct target *chosen;
static int file_fd;

bool explained(struct task *task, bool succeeded)
{
    REQUIRE(succeeded || (task->reason != REASON_NONE && task->detail[0] != '\0'));
    task_forgive(task);
    return succeeded;
}

struct sitefile *as_file(struct task *task, struct input input)
{
    REQUIRE(pwrite(file_fd, input.bytes, input.size, 0) == (ssize_t)input.size);
    REQUIRE(ftruncate(file_fd, (off_t)input.size) == 0);

    struct sitefile *file =
        sitefile_open(task, task_printf(task, "/proc/self/fd/%d", file_fd), MUST_EXIST);
    REQUIRE(file != NULL);
    return file;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): libFuzzer gives the type. */
int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    const char *name = getenv("FUZZ_TARGET");

    (void)argc;
    (void)argv;
    file_fd = memfd_create("input", MFD_CLOEXEC);
    REQUIRE(file_fd >= 0 && fchmod(file_fd, 0600) == 0);
    for (size_t i = 0; i < COUNT_OF(targets); i++) {
        if (name == NULL)
            puts(targets[i].name);
        else if (strcmp(name, targets[i].name) == 0)
            chosen = &targets[i];
    }
    if (chosen == NULL)
        exit(name == NULL ? EXIT_SUCCESS : EXIT_FAILURE);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct task task = {0};

    chosen->run(&task, (struct input){bytes, size});
    ERR_clear_error(); /* or its strings look like leaks, and each is searched for */
    task_free(&task);
    return 0;
}
