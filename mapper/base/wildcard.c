#include "mapper/base/wildcard.h"

#include <string.h>

#include "mapper/base/text.h"

bool wildcard_present(const char *pattern)
{
    return strpbrk(pattern, "*?[") != NULL;
}

static bool in_class(const char *name, char byte)
{
    const struct {
        const char *name;
        bool member;
    } classes[] = {
        {"[:alnum:]", ascii_alnum(byte)},
        {"[:alpha:]", ascii_letter(byte)},
        {"[:digit:]", ascii_digit(byte)},
        {"[:lower:]", ascii_letter(byte) && byte == ascii_lower(byte)},
        {"[:upper:]", byte != ascii_lower(byte)},
        {"[:space:]", ascii_blank(byte)},
    };

    for (size_t i = 0; i < COUNT_OF(classes); i++)
        if (starts_with(name, classes[i].name))
            return classes[i].member;
    return false;
}

/* Tests a byte against the set that opens at `set`. Returns what follows it; NULL if unclosed. */
static const char *test_set(const char *set, char byte, bool *member)
{
    enum {
        CLASS_LENGTH = sizeof "[:alnum:]" - 1
    };
    const bool negated = set[1] == '!' || set[1] == '^';
    const char *first = set + 1 + negated;
    const char *next = first;
    bool found = false;

    while (*next != '\0' && (*next != ']' || next == first)) {
        if (starts_with(next, "[:") && strnlen(next, CLASS_LENGTH) == CLASS_LENGTH &&
            starts_with(next + CLASS_LENGTH - 2, ":]")) {
            found |= in_class(next, byte);
            next += CLASS_LENGTH;
        } else if (next[1] == '-' && next[2] != ']' && next[2] != '\0') {
            found |= (unsigned char)byte >= (unsigned char)next[0] &&
                     (unsigned char)byte <= (unsigned char)next[2];
            next += 3;
        } else {
            found |= *next++ == byte;
        }
    }
    *member = found != negated;
    return *next == ']' ? next + 1 : NULL;
}

/* Returns the rest of the pattern if its first element takes the byte, otherwise NULL. */
static const char *step(const char *pattern, char byte)
{
    bool member = false;

    if (*pattern == '[' && strchr(pattern, ']') != NULL) {
        const char *after = test_set(pattern, byte, &member);

        if (after != NULL)
            return member ? after : NULL;
    }
    return *pattern == byte || *pattern == '?' ? pattern + 1 : NULL;
}

/* Where the part after a star could next begin: at its leading plain text, found in linear time. */
static const char *next_start(const char *part, const char *string, const char *end)
{
    const size_t plain = strcspn(part, "*?[");
    const size_t left = (size_t)(end - string);

    if (plain > left)
        return NULL;
    return part[plain] == '\0' ? (memcmp(end - plain, part, plain) == 0 ? end - plain : NULL)
                               : memmem(string, left, part, plain);
}

bool wildcard_match(const char *pattern, const char *string)
{
    /* Only the latest star is ever retried: whatever an earlier one could take, it can too. */
    const char *after_star = NULL;
    const char *retry = NULL;
    const char *end = NULL;

    if (strcmp(pattern, string) == 0)
        return true;
    while (*string != '\0') {
        if (*pattern == '*') {
            after_star = pattern + strspn(pattern, "*");
            end = end != NULL ? end : strchr(string, '\0');
        } else if ((pattern = step(pattern, *string++)) != NULL) {
            continue;
        } else if (after_star == NULL) {
            return false;
        } else {
            string = retry + 1;
        }
        pattern = after_star;
        string = retry = next_start(pattern, string, end);
        if (string == NULL)
            return false;
    }
    return pattern[strspn(pattern, "*")] == '\0';
}
