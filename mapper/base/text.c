#include "mapper/base/text.h"

#include <string.h>

void text_add_bytes(struct text *text, const void *bytes, size_t length)
{
    if (text->bytes == NULL || length >= text->capacity - text->length) {
        const size_t capacity = 2 * (text->length + length) + 64;
        char *larger = task_alloc(text->task, capacity);

        if (larger == NULL)
            return;
        if (text->bytes != NULL)
            memcpy(larger, text->bytes, text->length);
        text->bytes = larger;
        text->capacity = capacity;
    }
    if (length > 0)
        memcpy(text->bytes + text->length, bytes, length);
    text->length += length;
    text->bytes[text->length] = '\0';
}

void text_add(struct text *text, const char *string)
{
    text_add_bytes(text, string, strlen(string));
}

void text_add_char(struct text *text, char byte)
{
    text_add_bytes(text, &byte, 1);
}

void text_add_hex(struct text *text, const void *bytes, size_t length)
{
    static const char digits[] = "0123456789abcdef";

    for (const unsigned char *next = bytes; length > 0; next++, length--)
        text_add_bytes(text, (const char[]){digits[*next >> 4], digits[*next & 0xf]}, 2);
}

static void enclose(struct text *text, char quote, const char *value,
                    void (*add)(struct text *text, char byte))
{
    text_add_char(text, quote);
    for (; *value != '\0'; value++) {
        if (*value == quote || *value == '\\')
            text_add_char(text, '\\');
        add(text, *value);
    }
    text_add_char(text, quote);
}

void text_add_enclosed(struct text *text, char quote, const char *value)
{
    enclose(text, quote, value, text_add_char);
}

const char *text_string(const struct text *text)
{
    return text->bytes != NULL ? text->bytes : "";
}

static void add_printable(struct text *text, char byte)
{
    static const char digits[] = "0123456789ABCDEF";
    const unsigned char value = (unsigned char)byte;
    const char escape[] = {'\\', 'x', digits[value >> 4], digits[value & 0xf]};

    if (value >= ' ' && value <= '~')
        text_add_char(text, byte);
    else
        text_add_bytes(text, escape, sizeof escape);
}

void text_add_quoted(struct text *text, const char *value)
{
    enclose(text, '"', value, add_printable);
}

const char *text_printable(struct task *task, const char *value)
{
    struct text text = {.task = task};

    for (; *value != '\0'; value++)
        add_printable(&text, *value);
    return text_string(&text);
}

const char *percent_decoded(struct task *task, const char *string, size_t length)
{
    struct text text = {.task = task};

    for (size_t at = 0; at < length;) {
        const int byte = string[at] == '%' && at + 2 < length ? hex_pair(string + at + 1) : -1;

        text_add_char(&text, (char)(byte > 0 ? byte : string[at]));
        at += byte > 0 ? 3 : 1;
    }
    return text_string(&text);
}

const char *strings_join(struct task *task, const struct strings *list, const char *separator)
{
    struct text text = {.task = task};

    for (size_t i = 0; i < list->count; i++) {
        text_add(&text, i > 0 ? separator : "");
        text_add(&text, list->items[i]);
    }
    return text_string(&text);
}

size_t utf8_decode(const char *string, uint32_t *character)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)string;

    *character = bytes[0];
    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xc0 || bytes[0] >= 0xf8)
        return 0;

    const size_t length = bytes[0] < 0xe0 ? 2 : bytes[0] < 0xf0 ? 3 : 4;
    uint32_t value = bytes[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        value = value << 6 | (bytes[i] & 0x3fU);
    }
    if (value < smallest[length] || value > 0x10ffff || (value >= 0xd800 && value <= 0xdfff))
        return 0;
    *character = value;
    return length;
}

bool is_utf16(const void *bytes, size_t length)
{
    const unsigned char *start = bytes;

    /* After any mark, every other byte of ASCII text is NUL. */
    return length >= 6 && (start[2] == 0) != (start[3] == 0) &&
           (start[2] == 0) == (start[4] == 0) && (start[3] == 0) == (start[5] == 0);
}

bool ascii_starts_nocase(const char *string, const char *prefix)
{
    for (; *prefix != '\0'; string++, prefix++)
        if (ascii_lower(*string) != ascii_lower(*prefix))
            return false;
    return true;
}

bool ascii_same_nocase(const char *left, const char *right)
{
    return strlen(left) == strlen(right) && ascii_starts_nocase(left, right);
}

bool ascii_number(const char *string)
{
    return *string != '\0' && string[strspn(string, "0123456789")] == '\0';
}

bool starts_with(const char *string, const char *prefix)
{
    return strncmp(string, prefix, strlen(prefix)) == 0;
}

bool ends_with(const char *string, const char *suffix)
{
    const size_t length = strlen(string);
    const size_t suffix_length = strlen(suffix);

    return length >= suffix_length && strcmp(string + length - suffix_length, suffix) == 0;
}

const char *quote_fault(const char *string)
{
    static const char *const quotes[] = {"\u2018", "\u2019", "\u201c", "\u201d",
                                         "\u201e", "\u00ab", "'",      "`"};

    for (size_t i = 0; i < COUNT_OF(quotes); i++)
        if (starts_with(string, quotes[i]))
            return "curly or single quotes; use straight double quotes (\")";
    return NULL;
}

static int hex_digit(char byte)
{
    const char lower = ascii_lower(byte);

    if (ascii_digit(byte))
        return byte - '0';
    return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}

int hex_pair(const char *string)
{
    const int high = hex_digit(string[0]);
    const int low = high < 0 ? -1 : hex_digit(string[1]);

    return low < 0 ? -1 : high * 16 + low;
}

bool ascii_word(const char *text, const char *punctuation)
{
    for (const char *next = text; *next != '\0'; next++)
        if (!ascii_alnum(*next) && strchr(punctuation, *next) == NULL)
            return false;
    return true;
}
