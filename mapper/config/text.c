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

    /* A setting that is not finished. libconfuse would blame the line that follows. */
    enum {
        WANTS_KEY,
        WANTS_SIGN,
        WANTS_VALUE,
        WANTS_LIST_END
    } wants;
    const char *key;
    size_t key_line;
};

static bool reject_unfinished(struct sitefile *file, const struct open *open)
{
    file->line = open->key_line;
    if (open->wants == WANTS_LIST_END)
        return sitefile_reject(file, "the { of %s is not closed; end the list with }", open->key);
    if (open->wants == WANTS_VALUE)
        return sitefile_reject(file, "%s has no value; add one, or remove the line", open->key);
    return sitefile_reject(
        file,
        "%s is not `key = value`; add the value, or put a value that has a space in double quotes",
        ascii_letter(*open->key) && strpbrk(open->key, ":@") == NULL ? open->key : "the last word");
}

static size_t token_length(const char *token)
{
    if (*token == '"' || *token == '\'')
        return quoted_length(token);
    if (starts_with(token, "+="))
        return 2;

    const size_t length = strcspn(token, " \t\"'{}(),+=");
    return length > 0 ? length : 1;
}

/* Follows the settings through a line that has no comments. All other faults are libconfuse's. */
static bool follow_settings(struct sitefile *file, const char *line, struct open *open)
{
    for (const char *next = skip_blanks(line); *next != '\0';) {
        const size_t length = token_length(next);
        const char *after = skip_blanks(next + length);
        const bool is_sign = *next == '=' || *next == '+';
        const bool is_word = strchr("{}(),+=", *next) == NULL;
        const bool is_key = is_word && (*after == '=' || *after == '+' || *after == '{');

        /* libconfuse skips it, so `ban =+` would replace the list that it was meant to add to. */
        if (*next == '+' && length == 1)
            return sitefile_reject(file, "a stray +; write += to add to a list, or put a value "
                                         "with a + in double quotes");
        if (open->wants != WANTS_KEY && open->key_line < file->line &&
            (is_key || (*next == '}' && open->wants != WANTS_LIST_END)))
            return reject_unfinished(file, open);
        if (open->wants == WANTS_KEY && is_word) {
            open->wants = WANTS_SIGN;
            open->key = task_strndup(file->task, next, length);
            open->key_line = file->line;
        } else if (open->wants == WANTS_SIGN) {
            open->wants = is_sign ? WANTS_VALUE : WANTS_KEY;
        } else if (open->wants == WANTS_VALUE) {
            open->wants = *next == '{' ? WANTS_LIST_END : WANTS_KEY;
        } else if (*next == '}') {
            open->wants = WANTS_KEY;
        }
        next = after;
    }
    return true;
}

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
        } else if (starts_with(next, "\u00a0")) {
            return sitefile_reject(file, "a no-break space; type a plain space in its place");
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
    return sitefile_require_utf8(file, added) && follow_settings(file, added, open);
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
    if (open.wants != WANTS_KEY && !file->failed)
        (void)reject_unfinished(file, &open);
    if (open.braces > 0 && !file->failed)
        sitefile_fail(file, "a { is not closed; end the list or section with }");
    return file->failed || file->task->starved ? NULL : text_string(&text);
}
