#include "mapper/cli/lint/daemon/start_options.h"

#include <string.h>

#include "mapper/base/text.h"

/* The words of a shell variable's value. A quote inside it makes one word of several. */
static struct strings value_words(struct task *task, const char *value)
{
    const char *outer = *value == '"' ? "\"" : *value == '\'' ? "'" : " \t";
    const char *inner = *value == '\'' ? "\"" : "'";

    value += *value == '"' || *value == '\'';
    const char *next = task_strndup(task, value, strcspn(value, outer));
    struct strings words = {0};

    while (*(next = skip_blanks(next)) != '\0') {
        struct text word = {.task = task};

        for (bool quoted = false; *next != '\0' && (quoted || !ascii_blank(*next)); next++) {
            if (*next == *inner)
                quoted = !quoted;
            else
                text_add_char(&word, *next);
        }
        strings_add(task, &words, text_string(&word));
    }
    return words;
}

struct strings start_options_parse(struct sitefile *file, const char *assignment)
{
    struct strings options = {0};
    const char *line = NULL;

    while ((line = sitefile_line(file)) != NULL)
        if (starts_with(skip_blanks(line), assignment))
            options = value_words(file->task, skip_blanks(line) + strlen(assignment));
    /* Only a shell could tell what these stand for. */
    for (size_t i = 0; i < options.count; i++)
        if (strpbrk(options.items[i], "$`") != NULL)
            return (struct strings){0};
    return options;
}

struct strings sshd_start_options(struct task *task, const char *name)
{
    /* Debian names its file for the service, which is the daemon's name without the d. */
    const char *const places[][2] = {
        {task_printf(task, "/etc/default/%.*s", (int)strlen(name) - 1, name), "SSHD_OPTS="},
        {task_printf(task, "/etc/sysconfig/%s", name), "OPTIONS="}};
    struct strings options = {0};

    for (size_t i = 0; i < COUNT_OF(places) && options.count == 0; i++) {
        struct sitefile *file = sitefile_open(task, places[i][0], MAY_BE_MISSING);

        if (file != NULL)
            options = start_options_parse(file, places[i][1]);
        task_forgive(task);
    }
    return options;
}
