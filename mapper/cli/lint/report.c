/* Printing findings, each once. */
#include <search.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mapper/cli/cli.h"
#include "mapper/cli/lint/lint.h"

static int by_text(const void *left, const void *right)
{
    return strcmp(left, right);
}

static void forget(void *root)
{
    tdestroy(*(void **)root, free);
}

/* The words, which the lint keeps; NULL if they were seen before. */
PRINTF_LIKE(2, 0)
static const char *remember(struct lint *lint, const char *format, va_list arguments)
{
    char *words = NULL;

    if (lint->seen == NULL)
        lint->seen = task_own(lint->task, task_alloc(lint->task, sizeof *lint->seen), forget);
    if (lint->seen == NULL || vasprintf(&words, format, arguments) < 0) {
        task_starve(lint->task);
        return NULL;
    }
    char *const *kept = tsearch(words, lint->seen, by_text);
    if (kept != NULL && *kept == words)
        return words;
    if (kept == NULL)
        task_starve(lint->task);
    free(words);
    return NULL;
}

bool lint_first(struct lint *lint, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    const bool first = remember(lint, format, arguments) != NULL;
    va_end(arguments);
    return first;
}

void lint_report(struct lint *lint, enum lint_level level, const char *format, ...)
{
    static const struct {
        const char *word;
        enum colour colour;
    } levels[LINT_LEVELS] = {
        [LINT_ERROR] = {"error", COLOUR_BAD},
        [LINT_WARNING] = {"warning", COLOUR_WARN},
        [LINT_NOTE] = {"note", COLOUR_DIM},
    };
    struct task scratch = {0};
    va_list arguments;

    va_start(arguments, format);
    const char *finding = remember(lint, format, arguments);
    va_end(arguments);
    if (finding == NULL)
        return;
    lint->counts[level]++;
    printf("%s: %s\n", cli_paint(&scratch, levels[level].colour, levels[level].word),
           text_printable(&scratch, finding));
    task_free(&scratch);
}

void lint_drain(struct lint *lint, struct task *task)
{
    if (task->reason != REASON_NONE)
        lint_report(lint, LINT_ERROR, "%s", task->detail);
    for (size_t i = 0; i < task->warnings.count; i++)
        lint_report(lint, LINT_WARNING, "%s", task->warnings.items[i]);
    task_forgive(task);
    task->warnings = (struct strings){0};
}

void lint_finish(struct lint *lint, struct task *scratch)
{
    lint_drain(lint, scratch);
    task_free(scratch);
}
