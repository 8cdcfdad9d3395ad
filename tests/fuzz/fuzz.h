/* The libFuzzer targets: one for each parser. Each gets a new task and one input. */
#ifndef VOMS_TESTS_FUZZ_H
#define VOMS_TESTS_FUZZ_H

#include <stdint.h>
#include <stdlib.h>

#include "mapper/base/sitefile.h"

struct input {
    const uint8_t *bytes;
    size_t size;
};

/* A broken promise ends the run, as a crash would. */
#define REQUIRE(condition) ((condition) ? (void)0 : abort())

/* Whatever fails must say why. Gives `succeeded`, and drops the denial. */
bool explained(struct task *task, bool succeeded);

/* The input as a site's file. */
struct sitefile *as_file(struct task *task, struct input input);

void fuzz_proxy(struct task *task, struct input input);
void fuzz_ac(struct task *task, struct input input);
void fuzz_ssh_cert(struct task *task, struct input input);
void fuzz_answer(struct task *task, struct input input);
void fuzz_auth_context(struct task *task, struct input input);

void fuzz_namespaces(struct task *task, struct input input);
void fuzz_signing_policy(struct task *task, struct input input);
void fuzz_lsc(struct task *task, struct input input);
void fuzz_mapfile(struct task *task, struct input input);
void fuzz_pools(struct task *task, struct input input);
void fuzz_lcmaps_db(struct task *task, struct input input);
void fuzz_session(struct task *task, struct input input);
void fuzz_settings(struct task *task, struct input input);

void fuzz_lint(struct task *task, struct input input);
void fuzz_index(struct task *task, struct input input);
void fuzz_history(struct task *task, struct input input);

#endif
