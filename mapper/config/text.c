#include "mapper/config/text.h"

#include <string.h>
#include <unistd.h>

#include "mapper/base/text.h"

static size_t quoted_length(const char *quote)
{
    size_t length = 1;

    while (quote[length] != '\0' && quote[length] != *quote)
        length += quote[length] == '\\' && quote[length + 1] != '\0' ? 2 : 1;
    return quote[length] == *quote ? length + 1 : 0;
}

/* What one line leaves open for the next. */
struct open {
    bool comment;
    long braces; /* libconfuse takes a section that the file's end cuts short */
};

static bool add_line(struct sitefile *file, const char *line, struct open *open, struct text *text)
{
    const size_t start = text->length;

    for (const char *next = line; *next != '\0';) {
        const bool new_token = next == line || strchr(" \t=,{}\"'", next[-1]) != NULL;
        const size_t length = *next == '"' || *next == '\'' ? quoted_length(next) : 1;

        if (open->comment) {
            open->comment = !starts_with(next, "*/");
            next += open->comment ? 1 : 2;
        } else if (*next == '#' || (new_token && starts_with(next, "//"))) {
            break;
        } else if (new_token && starts_with(next, "/*")) {
            open->comment = true;
            text_add_char(text, ' ');
            next += 2;
        } else if (length == 0) {
            return sitefile_reject(file, "the quote is not closed; close it on this line");
        } else if ((unsigned char)*next >= 0x80 || *next == '*') {
            return sitefile_reject(file,
                                   "a curly quote or another special character; put the value "
                                   "in straight double quotes");
        } else {
            open->braces += (*next == '{') - (*next == '}');
            text_add_bytes(text, next, length);
            next += length;
        }
    }

    const char *added = text_string(text) + start;
    if (strstr(added, "${") != NULL)
        return sitefile_reject(file, "${ would read the environment; write the value out");
    return sitefile_require_utf8(file, added);
}

const char *config_text(struct sitefile *file)
{
    struct text text = {.task = file->task};
    const char *line = NULL;
    struct open open = {0};

    if ((file->status.st_uid != 0 && file->status.st_uid != geteuid()) ||
        (file->status.st_mode & S_IWGRP)) {
        task_deny(file->task, REASON_SITE_ERROR,
                  "%s must belong to root and be writable by no one else; run chown root and chmod "
                  "go-w on it",
                  file->path);
        return NULL;
    }
    while ((line = sitefile_line(file)) != NULL && add_line(file, line, &open, &text))
        text_add_char(&text, '\n');
    if (open.comment && !file->failed)
        sitefile_fail(file, "a comment is not closed; end it with */");
    if (open.braces > 0 && !file->failed)
        sitefile_fail(file, "a { is not closed; end the list or section with }");
    return file->failed || file->task->starved ? NULL : text_string(&text);
}
