/* Collecting findings, each once. */
#include <search.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mapper/cli/lint/lint.h"

enum {
    MOST_NAMED = 10
};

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

const char *lint_level_name(enum lint_level level)
{
    static const char *const names[LINT_LEVELS] = {
        [LINT_ERROR] = "error", [LINT_WARNING] = "warning", [LINT_NOTE] = "note"};

    return names[level];
}

void lint_report(struct lint *lint, enum lint_level level, const char *code, const char *file,
                 const char *format, ...)
{
    struct task *task = lint->task;
    const char *cause = lint->next_cause;
    va_list arguments;

    lint->next_cause = NULL;
    va_start(arguments, format);
    const char *message = remember(lint, format, arguments);
    va_end(arguments);
    struct finding *findings =
        message != NULL ? task_grow(task, lint->findings, lint->finding_count, sizeof *findings)
                        : NULL;
    if (findings == NULL)
        return;
    findings[lint->finding_count++] = (struct finding){
        level, code, task_strndup(task, file, strlen(file)), message, .cause = cause};
    lint->findings = findings;
    lint->counts[level]++;
}

bool lint_same_cause(struct lint *lint, const char *item, const char *format, ...)
{
    char cause[DETAIL_SIZE] = "";
    va_list arguments;

    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    for (size_t i = lint->finding_count; i-- > 0;) {
        struct finding *finding = &lint->findings[i];

        if (finding->cause != NULL && strcmp(finding->cause, cause) == 0) {
            if (lint_first(lint, "item %zu %s", i, item))
                strings_add(lint->task, &finding->others, task_printf(lint->task, "%s", item));
            return true;
        }
    }
    /* So that the finding never names its own item again. */
    (void)lint_first(lint, "item %zu %s", lint->finding_count, item);
    lint->next_cause = task_printf(lint->task, "%s", cause);
    return false;
}

bool lint_has(const struct lint *lint, const char *code)
{
    for (size_t i = 0; i < lint->finding_count; i++)
        if (lint->findings[i].level != LINT_NOTE && strcmp(lint->findings[i].code, code) == 0)
            return true;
    return false;
}

const char *lint_some(struct task *task, const struct strings *items)
{
    const bool cut = items->count > MOST_NAMED;
    const struct strings start = {items->items, cut ? MOST_NAMED : items->count - 1};

    if (items->count <= 1)
        return strings_join(task, items, "");
    return task_printf(task, "%s and %s", strings_join(task, &start, ", "),
                       cut ? task_printf(task, "%zu more", items->count - MOST_NAMED)
                           : items->items[start.count]);
}

void lint_drain(struct lint *lint, struct task *task, const char *code, const char *file)
{
    /* The topic of permissions has said so already, of each file that a reader refuses. */
    if (task->reason != REASON_NONE &&
        !(strstr(task->detail, " is world-writable") != NULL && lint_has(lint, "world-writable")))
        lint_report(lint, LINT_ERROR, code, file, "%s", task->detail);
    for (size_t i = 0; i < task->warnings.count; i++)
        lint_report(lint, LINT_WARNING, code, file, "%s", task->warnings.items[i]);
    task_forgive(task);
    task->warnings = (struct strings){0};
}

void lint_finish(struct lint *lint, struct task *scratch, const char *code, const char *file)
{
    lint_drain(lint, scratch, code, file);
    task_free(scratch);
}
