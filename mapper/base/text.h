/* Building strings, and writing strangers' bytes so that they stay text. */
#ifndef VOMS_TEXT_H
#define VOMS_TEXT_H

#include <stdint.h>

#include "mapper/base/task.h"

/* Start from `struct text text = {.task = task}`. */
struct text {
    struct task *task;
    char *bytes;
    size_t length;
    size_t capacity;
};

void text_add_bytes(struct text *text, const void *bytes, size_t length);
void text_add(struct text *text, const char *string);
void text_add_char(struct text *text, char byte);

/* Two lower-case digits a byte. */
void text_add_hex(struct text *text, const void *bytes, size_t length);

/* Between two of `quote`, with a backslash before each quote and backslash. */
void text_add_enclosed(struct text *text, char quote, const char *value);

/* The string so far; never NULL. */
const char *text_string(const struct text *text);

/* Adds a value of a log line: in double quotes, with `"`, `\` and unprintable bytes escaped. */
void text_add_quoted(struct text *text, const char *value);

/* The value for a terminal: every byte outside printable ASCII becomes \xHH. */
const char *text_printable(struct task *task, const char *value);

/* The first `length` bytes with each %HH undone, but for %00. */
const char *percent_decoded(struct task *task, const char *string, size_t length);

const char *strings_join(struct task *task, const struct strings *list, const char *separator);

/* Decodes the first UTF-8 character of a string. Returns its length, or 0 if it is not valid. */
size_t utf8_decode(const char *string, uint32_t *character);

/* Whether a file's first bytes look like text in UTF-16, with a byte-order mark or without. */
bool is_utf16(const void *bytes, size_t length);

/* These know ASCII alone, whatever locale the host process has set. */
static inline char ascii_lower(char byte)
{
    return (char)(byte >= 'A' && byte <= 'Z' ? byte + ('a' - 'A') : byte);
}

static inline bool ascii_digit(char byte)
{
    return byte >= '0' && byte <= '9';
}

static inline bool ascii_letter(char byte)
{
    return ascii_lower(byte) >= 'a' && ascii_lower(byte) <= 'z';
}

static inline bool ascii_alnum(char byte)
{
    return ascii_digit(byte) || ascii_letter(byte);
}

static inline bool ascii_blank(char byte)
{
    return byte == ' ' || byte == '\t';
}

static inline const char *skip_blanks(const char *string)
{
    while (ascii_blank(*string))
        string++;
    return string;
}

bool ascii_same_nocase(const char *left, const char *right);
bool ascii_starts_nocase(const char *string, const char *prefix);
bool ascii_number(const char *string); /* one or more digits, and nothing else */
bool starts_with(const char *string, const char *prefix);
bool ends_with(const char *string, const char *suffix);

/* NULL, or what to tell whoever opened this string with a quote that is not a straight double one.
 */
const char *quote_fault(const char *string);

/* The byte that the string's first two hexadecimal digits spell, or -1. */
int hex_pair(const char *string);

/* Whether the text has only ASCII letters, digits and this punctuation. An empty one does. */
bool ascii_word(const char *text, const char *punctuation);

#endif
