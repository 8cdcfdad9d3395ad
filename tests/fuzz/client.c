/* What voms-ssh reads from a server. */
#include <string.h>

#include "client/answer.h"
#include "mapper/base/text.h"
#include "tests/fuzz/fuzz.h"

static bool is_printable(const char *text)
{
    for (; text != NULL && *text != '\0'; text++)
        if (*text < ' ' || *text > '~')
            return false;
    return true;
}

void fuzz_answer(struct task *task, struct input input)
{
    const struct answer answer =
        answer_parse(task, task_strndup(task, (const char *)input.bytes, input.size), NULL);

    REQUIRE(is_printable(answer.account) && is_printable(answer.denial) &&
            is_printable(answer.no_delegation));
    REQUIRE(answer.account == NULL ||
            (*answer.account != '-' && strpbrk(answer.account, " \"'\\$%`;#=") == NULL));
}
