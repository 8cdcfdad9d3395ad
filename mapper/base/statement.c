#include "mapper/base/statement.h"

#include <string.h>

static const char spaces[] = " \t\n";

/*
 * The length of the line without its comment. `quote` is the one that is open, if any. An
 * apostrophe quotes only at the edge of a word, since names hold them too.
 */
static size_t uncommented(const char *line, char *quote)
{
    size_t i = 0;

    for (; line[i] != '\0' && (line[i] != '#' || *quote != '\0'); i++) {
        const char byte = line[i];

        if (byte == '\\' && line[i + 1] != '\0')
            i++;
        else if (byte == *quote && (byte == '"' || strchr(" \t#", line[i + 1]) != NULL))
            *quote = '\0';
        else if (*quote == '\0' &&
                 (byte == '"' || (byte == '\'' && i > 0 && ascii_blank(line[i - 1]))))
            *quote = byte;
    }
    return i;
}

static size_t trimmed(const char *text, size_t length)
{
    while (length > 0 && ascii_blank(text[length - 1]))
        length--;
    return length;
}

static bool is_continued(const char *line, size_t length)
{
    size_t backslashes = 0;

    while (backslashes < length && line[length - 1 - backslashes] == '\\')
        backslashes++;
    return backslashes % 2 == 1;
}

bool statement_read(struct statement *statement)
{
    struct sitefile *file = statement->file;
    struct text *text = &statement->text;
    const char *line = NULL;
    char quote = '\0';

    text->task = file->task;
    text->length = 0;
    while ((line = sitefile_line(file)) != NULL) {
        line = skip_blanks(line);
        const size_t end = uncommented(line, &quote);
        const size_t length = trimmed(line, end);
        const bool continued = is_continued(line, length);

        if (line[end] == '#' && statement->comment != NULL &&
            !statement->comment(file, line + end + 1))
            return false;
        if (text->length == 0 && length == 0)
            continue;
        if (text->length == 0)
            statement->line = file->line;
        text_add_bytes(text, line, length - continued);
        /* A comment on a line of its own never cuts a statement short. */
        if (!continued && (length > 0 || (*line == '\0' && !statement->spans_empty_lines)))
            break;
        text_add_char(text, '\n');
    }
    statement->next = text_string(text);
    file->failed |= file->task->starved;
    return !file->failed && text->length > 0;
}

bool statement_ended(struct statement *statement)
{
    statement->next += strspn(statement->next, spaces);
    return *statement->next == '\0';
}

bool statement_keyword(struct statement *statement, const char *word)
{
    const char *next = statement->next + strspn(statement->next, spaces);

    /* A continuation may fall inside a word, and may also be all that ends one. */
    for (; *word != '\0'; word++) {
        next += strspn(next, "\n");
        if (ascii_lower(*next++) != ascii_lower(*word))
            return false;
    }
    if (strchr(spaces, *next) == NULL)
        return false;
    statement->next = next;
    return true;
}

bool statement_mark(struct statement *statement, char mark)
{
    if (statement_ended(statement) || *statement->next != mark)
        return false;
    statement->next++;
    return true;
}

/* Takes the text up to `end`, without continuations and the escapes of this syntax. */
static const char *take(struct statement *statement, const char *end)
{
    const char *next = statement->next;
    char *copy = task_alloc(statement->file->task, (size_t)(end - next) + 1);
    size_t length = 0;

    statement->next = end;
    if (copy == NULL)
        return "";
    for (; next < end; next++) {
        if (*next == '\\' && next + 1 < end) {
            if (strchr("\"'#", next[1]) == NULL)
                copy[length++] = '\\';
            next++;
        }
        if (*next != '\n')
            copy[length++] = *next;
    }
    return copy;
}

const char *statement_until(struct statement *statement, const char *stops)
{
    (void)statement_ended(statement);
    const char *end = statement->next + strcspn(statement->next, stops);

    while (end > statement->next && strchr(spaces, end[-1]) != NULL)
        end--;
    return take(statement, end);
}

const char *statement_quoted(struct statement *statement, const char *what)
{
    if (!statement_mark(statement, '"')) {
        (void)statement_expected(statement, task_printf(statement->file->task,
                                                        "%s in straight double quotes (\")", what));
        return NULL;
    }
    const char *end = statement->next;
    while (*end != '\0' && *end != '"')
        end += *end == '\\' && end[1] != '\0' ? 2 : 1;
    if (*end == '\0') {
        sitefile_fail(statement_place(statement),
                      "%s has no closing quote; add a straight one (\")", what);
        return NULL;
    }
    const char *text = take(statement, end);
    statement->next++;
    return sitefile_require_utf8(statement->file, text) ? text : NULL;
}

struct sitefile *statement_place(struct statement *statement)
{
    statement->file->line = statement->line;
    for (const char *next = text_string(&statement->text); next < statement->next; next++)
        statement->file->line += *next == '\n';
    return statement->file;
}

bool statement_expected(struct statement *statement, const char *what)
{
    enum {
        SHOWN = 40
    };

    if (statement_ended(statement))
        return statement_reject(
            statement, "expected %s, but the line ends; a \\ at its end continues it", what);
    const size_t length = strcspn(statement->next, "\n");
    return statement_reject(statement, "expected %s, but found: %.*s", what,
                            length < SHOWN ? (int)length : SHOWN, statement->next);
}
