#include "mapper/rules/odd_line.h"

#include <stdlib.h>
#include <string.h>

#include "mapper/base/text.h"
#include "mapper/base/wildcard.h"

/* The line without the accounts at its end, as far as they can be told from the name. */
static const char *name_part(struct task *task, const char *line)
{
    const char *end = strrchr(line, '"');

    if (end != NULL && end[1] == '\0') {
        /* The accounts are in quotes too, so the name ends at the first quote in its last value. */
        const char *value = strrchr(line, '=');

        end = strchr(value != NULL ? value : line, '"');
    } else if (end == NULL || strchr(end, '=') != NULL) {
        end = strchrnul(line, '\0');
        do {
            while (end > line && !ascii_blank(*--end))
                continue;
        } while (end > line && (end[-1] == ',' || ascii_blank(end[-1])));
    }
    return task_strndup(task, line, end > line ? (size_t)(end - line) : strlen(line));
}

static const char *without_comment(struct task *task, const char *line)
{
    const char *end = strchrnul(line, '#');

    while (*end != '\0' && (end == line || !ascii_blank(end[-1])))
        end = strchrnul(end + 1, '#');
    while (end > line && ascii_blank(end[-1]))
        end--;
    return task_strndup(task, line, (size_t)(end - line));
}

/* Reads bytes that are not UTF-8 as Latin-1, and says so. Also undoes RFC 2253's \C3\AB. */
static const char *as_utf8(struct task *task, const char *name, bool *guessed)
{
    struct text text = {.task = task};

    while (*name != '\0') {
        const unsigned char byte = (unsigned char)*name;
        uint32_t character = 0;
        const size_t length = byte < 0x80 ? 1 : utf8_decode(name, &character);

        if (byte == '\\' && hex_pair(name + 1) >= 0x80)
            text_add(&text, "\\x");
        else if (length > 0)
            text_add_bytes(&text, name, length);
        else
            text_add_bytes(&text, (const char[]){(char)(0xc0 | byte >> 6), (char)(byte & 0xbf)}, 2);
        *guessed |= length == 0;
        name += length > 0 ? length : 1;
    }
    return text_string(&text);
}

static int by_text(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

/*
 * The words of a DN key's values, sorted, which no quoting or order of the parts changes. Under
 * `coarse`, all letters outside ASCII are alike. A word that has a wildcard in it is left out.
 */
static struct strings words_of(struct task *task, const char *key, bool coarse, bool wild)
{
    struct strings words = {0};

    while (*key != '\0') {
        struct text word = {.task = task};
        size_t length = 0;

        for (;; key += length) {
            uint32_t character = (unsigned char)*key;

            length = character < 0x80 ? 1 : utf8_decode(key, &character);
            length += length == 0;
            const bool is_quote = character >= 0x2018 && character <= 0x201f;
            if (*key == '\0' || is_quote ||
                (character < 0x80 && !ascii_alnum(*key) && !(wild && strchr("*?", *key))))
                break;
            text_add_bytes(&word, coarse && character >= 0x80 ? "_" : key, coarse ? 1 : length);
        }
        if (word.length > 0 && *skip_blanks(key) != '=' && !wildcard_present(text_string(&word)))
            strings_add(task, &words, text_string(&word));
        key += *key != '\0' ? length : 0;
    }
    if (words.count > 1)
        qsort(words.items, words.count, sizeof *words.items, by_text);
    return words;
}

static bool same_words(const struct strings *line, const struct strings *user, bool wild)
{
    bool same = wild || line->count == user->count;

    for (size_t i = 0; same && i < line->count; i++)
        same = wild ? strings_contain(user, line->items[i])
                    : strcmp(line->items[i], user->items[i]) == 0;
    return same;
}

static bool is_latin1(const char *key)
{
    while (*key != '\0' && (unsigned char)*key < 0xc4)
        key++;
    return *key == '\0';
}

/* `targets` is what follows the name on its line. */
static bool may_mean(struct task *task, const char *name, const char *targets, const struct dn *dn)
{
    /* As in a sound line, wildcards lead to pools alone. */
    const bool wild =
        strpbrk(name, "*?") != NULL && (*targets == '\0' || strchr(targets, '.') != NULL);
    bool guessed = false;
    const char *key = dn_key(task, as_utf8(task, name, &guessed));

    for (size_t i = 0; i < dn->keys.count; i++) {
        /* A name that Latin-1 cannot spell was saved in some other code page. */
        const bool coarse = guessed && !is_latin1(dn->keys.items[i]);
        const struct strings own = words_of(task, dn->keys.items[i], coarse, false);
        const struct strings written = words_of(task, key, coarse, wild);

        if (same_words(&written, &own, wild))
            return true;
    }
    return false;
}

/* A # may be a part of the name or start a comment, so the line is read both ways. */
bool odd_line_spares_dn(struct task *task, const struct rule *rule, const struct dn *dn)
{
    const char *line = rule->patterns[0], *name = name_part(task, line);
    const char *uncommented = without_comment(task, line);
    const char *shorter = name_part(task, uncommented), *targets = uncommented + strlen(shorter);

    if (may_mean(task, name, line + strlen(name), dn) ||
        (targets[strspn(targets, "\" \t")] != '\0' && may_mean(task, shorter, targets, dn)))
        return deny(task, REASON_SITE_ERROR, "%s", rule->fault);
    return !task->starved;
}

bool odd_line_spares_fqan(struct task *task, const struct rule *rule, const struct fqan *fqan)
{
    const char *first = rule->patterns[0] + (*rule->patterns[0] == '/');
    size_t length = 0;

    while (ascii_alnum(first[length]) || (first[length] != '\0' && strchr("._-", first[length])))
        length++;

    const bool wild = first[length] != '\0' && strchr("*?[", first[length]) != NULL;
    const bool meant = strncmp(first, fqan->vo, length) == 0 && (wild || fqan->vo[length] == '\0');
    return !meant || deny(task, REASON_SITE_ERROR, "%s", rule->fault);
}
