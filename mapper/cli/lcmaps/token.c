#include "mapper/cli/lcmaps/token.h"

#include <string.h>

#include "mapper/base/text.h"

static size_t name_length(const char *text)
{
    size_t length = 0;

    while (ascii_alnum(text[length]) || (text[length] != '\0' && strchr("_./", text[length])) ||
           (length > 0 && text[length] == '-' && text[length + 1] != '>'))
        length++;
    return length;
}

/* `path = DIR` says where the plug-ins lie, which is nothing to us. */
static bool nothing_left(const char *rest)
{
    return *rest == '\0' || *rest == '#' ||
           (starts_with(rest, "path") && *skip_blanks(rest + strlen("path")) == '=');
}

static bool take_string(struct sitefile *file, const char **rest, struct token *token)
{
    struct text text = {.task = file->task};
    const char *next = *rest + 1;

    for (; *next != '"'; next++) {
        if (*next == '\0')
            return sitefile_reject(file, "a quote is not closed on its line");
        next += starts_with(next, "\\\"");
        text_add_char(&text, *next);
    }
    *rest = next + 1;
    token->kind = TOKEN_STRING;
    token->text = text_string(&text);
    return sitefile_require_utf8(file, token->text);
}

static bool take_sign(struct sitefile *file, const char **rest, struct token *token)
{
    static const struct token signs[] = {
        {TOKEN_EQUALS, "=", 0}, {TOKEN_ARROW, "->", 0}, {TOKEN_BAR, "|", 0}, {TOKEN_TILDE, "~", 0}};

    for (size_t i = 0; i < COUNT_OF(signs); i++) {
        if (starts_with(*rest, signs[i].text)) {
            token->kind = signs[i].kind;
            token->text = signs[i].text;
            *rest += strlen(token->text);
            return true;
        }
    }
    if (quote_fault(*rest) != NULL)
        return sitefile_reject(file, "%s", quote_fault(*rest));
    return sitefile_require_utf8(file, *rest) &&
           sitefile_reject(file, "cannot read \"%.40s\"; a plug-in's options go in double quotes",
                           *rest);
}

struct token token_next(struct sitefile *file, const char **rest)
{
    while (*rest != NULL && nothing_left(*rest = skip_blanks(*rest)))
        *rest = sitefile_line(file);

    const struct token end = {TOKEN_END, "the end of the file", file->line};
    struct token token = end;
    if (*rest == NULL || file->failed)
        return end;

    const size_t length = name_length(*rest);
    if (length == 0)
        return (**rest == '"' ? take_string : take_sign)(file, rest, &token) ? token : end;
    token.kind = (*rest)[length] == ':' ? TOKEN_LABEL : TOKEN_NAME;
    token.text = task_strndup(file->task, *rest, length);
    *rest += length + (token.kind == TOKEN_LABEL);
    return token;
}

struct strings token_arguments(struct task *task, const char *definition)
{
    struct strings words = {0};

    for (const char *next = skip_blanks(definition); *next != '\0'; next = skip_blanks(next)) {
        const bool quoted = *next == '"';
        const size_t length = strcspn(next + quoted, quoted ? "\"" : " \t");

        strings_add(task, &words, task_strndup(task, next + quoted, length));
        next += quoted + length;
        next += quoted && *next == '"';
    }
    return words;
}
