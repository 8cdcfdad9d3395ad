#include "mapper/credential/dn_loose.h"

#include <string.h>

#include "mapper/base/text.h"
#include "mapper/credential/dn_attribute.h"

const char *dn_blurred(struct task *task, const char *key)
{
    char *copy = task_alloc(task, strlen(key) + 1);

    if (copy == NULL)
        return "";
    (void)dn_key_blur(memcpy(copy, key, strlen(key) + 1));
    return copy;
}

static bool is_proxy_part(const char *part)
{
    if (!starts_with(part, "/cn="))
        return false;

    const char *value = part + strlen("/cn=");
    const char *end = starts_with(value, "proxy")           ? value + strlen("proxy")
                      : starts_with(value, "limited proxy") ? value + strlen("limited proxy")
                                                            : value + strspn(value, "0123456789");
    return end > value && (*end == '\0' || *end == '/');
}

size_t dn_stem_length(const char *blurred)
{
    /* The first common name is the user's own, even if it is a number. */
    const char *first = strstr(blurred, "/cn=");
    size_t length = strlen(blurred);

    while (first != NULL) {
        const char *part = memrchr(blurred, '/', length);

        if (part == NULL || part <= first || !is_proxy_part(part))
            break;
        /* Drop trailing slashes, as dn_key_blur() does. */
        while (part[-1] == '/')
            part--;
        length = (size_t)(part - blurred);
    }
    return length;
}

static const char *backwards(struct task *task, const char *blurred)
{
    struct text text = {.task = task};
    size_t end = strlen(blurred);

    for (size_t at = end; at-- > 0;) {
        if (blurred[at] == '/' && blurred[at + 1 + strcspn(blurred + at + 1, "/=")] == '=') {
            text_add_bytes(&text, blurred + at, end - at);
            end = at;
        }
    }
    return text_string(&text);
}

struct loose_dn dn_loosen(struct task *task, const struct dn *dn)
{
    struct loose_dn loose = {0};

    for (size_t i = 0; i < dn->keys.count + (dn->local_text != NULL); i++) {
        const char *blurred =
            dn_blurred(task, i < dn->keys.count ? dn->keys.items[i] : dn_key(task, dn->local_text));

        strings_add(task, &loose.blurred, blurred);
        strings_add(task, &loose.backwards, backwards(task, blurred));
    }
    return loose;
}

bool dn_resembles(const struct loose_dn *dn, const char *blurred)
{
    for (size_t i = 0; i < dn->blurred.count; i++) {
        const char *own = dn->blurred.items[i];

        if (starts_with(blurred, own) && strchr("/", blurred[strlen(own)]) != NULL &&
            dn_stem_length(blurred) <= strlen(own))
            return true;
    }
    return strings_contain(&dn->backwards, blurred);
}

/* The key with each attribute of the name `usual` under the name `word` instead. */
static const char *rename_attribute(struct task *task, const char *key, const char *usual,
                                    const char *word)
{
    struct text text = {.task = task};

    for (const char *next = key; *next != '\0'; next++) {
        text_add_char(&text, *next);
        if ((*next == '/' || *next == '+') && ascii_starts_nocase(next + 1, usual) &&
            next[1 + strlen(usual)] == '=') {
            text_add(&text, word);
            next += strlen(usual);
        }
    }
    return text_string(&text);
}

/* Takes a word in lower case, or an OID, whose dots a regular expression may have escaped. */
static const char *take_word(struct task *task, const char **cursor)
{
    const bool numeric = ascii_digit(**cursor);
    struct text word = {.task = task};

    for (;; (*cursor)++) {
        const char *dot = *cursor + (**cursor == '\\');

        if (numeric && *dot == '.' && ascii_digit(dot[1]))
            *cursor = dot;
        else if (!ascii_alnum(**cursor))
            return text_string(&word);
        text_add_char(&word, ascii_lower(**cursor));
    }
}

struct strings dn_respell(struct task *task, const struct strings *keys, const char *pattern)
{
    struct strings respelled = {0};

    for (const char *next = pattern; *next != '\0';) {
        if (!ascii_alnum(*next)) {
            next++;
            continue;
        }

        const char *word = take_word(task, &next);
        const char *usual = dn_attribute(word, strlen(word));
        if (usual == NULL || ascii_same_nocase(usual, word))
            continue;
        if (respelled.count == 0)
            for (size_t i = 0; i < keys->count; i++)
                strings_add(task, &respelled, keys->items[i]);
        for (size_t i = 0; i < respelled.count; i++)
            respelled.items[i] = rename_attribute(task, respelled.items[i], usual, word);
    }
    return respelled;
}
