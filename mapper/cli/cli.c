#include "mapper/cli/cli.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int cli_usage_error(const struct invocation *call, const char *format, ...)
{
    char message[DETAIL_SIZE] = "";
    va_list arguments;

    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    (void)fprintf(stderr, "voms-map %s: %s\nUsage: voms-map %s %s\n", call->verb->name,
                  text_printable(call->task, message), call->verb->name, call->verb->usage);
    return EXIT_USAGE;
}

int cli_fail(const struct task *task)
{
    struct task scratch = {0};

    (void)fprintf(stderr, "voms-map: %s: %s\n",
                  reason_code(task->reason != REASON_NONE ? task->reason : REASON_SITE_ERROR),
                  text_printable(&scratch, task->detail));
    task_free(&scratch);
    return EXIT_DENIED;
}

void cli_warnings(const struct task *task)
{
    struct task scratch = {0};

    for (size_t i = 0; i < task->warnings.count; i++)
        (void)fprintf(stderr, "voms-map: warning: %s\n",
                      text_printable(&scratch, task->warnings.items[i]));
    task_free(&scratch);
}

bool cli_load_file(struct task *task, const void *path, struct chain *chain)
{
    const char *name = path;

    if (strcmp(name, "-") == 0)
        return chain_read(task, STDIN_FILENO, "the standard input", chain);

    const int fd = open(name, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (fd < 0)
        return deny(task, REASON_NO_CREDENTIAL, "cannot open %s: %s", name,
                    task_strerror(task, errno));
    const bool loaded = chain_read(task, fd, name, chain);
    (void)close(fd);
    return loaded;
}

const char *cli_paint(struct task *task, enum colour colour, const char *text)
{
    static const char *const codes[] = {
        [COLOUR_GOOD] = "32", [COLOUR_WARN] = "33", [COLOUR_BAD] = "1;31", [COLOUR_DIM] = "2"};
    const char *no_colour = getenv("NO_COLOR");
    const char *terminal = getenv("TERM");

    if (colour == COLOUR_NONE || (no_colour != NULL && *no_colour != '\0') ||
        (terminal != NULL && strcmp(terminal, "dumb") == 0) || !isatty(STDOUT_FILENO))
        return text;
    return task_printf(task, "\033[%sm%s\033[0m", codes[colour], text);
}
