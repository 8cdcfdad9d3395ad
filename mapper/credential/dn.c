#include "mapper/credential/dn.h"

#include <string.h>

#include "mapper/base/text.h"
#include "mapper/credential/dn_attribute.h"

/* Simple case folding for the Latin, Greek and Cyrillic letters; towlower() needs a locale. */
static uint32_t fold(uint32_t letter)
{
    static const struct {
        uint32_t first, last, step, distance;
    } ranges[] = {
        {0xc0, 0xd6, 1, 0x20},   {0xd8, 0xde, 1, 0x20},   {0x100, 0x12e, 2, 1},
        {0x132, 0x136, 2, 1},    {0x139, 0x147, 2, 1},    {0x14a, 0x176, 2, 1},
        {0x179, 0x17d, 2, 1},    {0x218, 0x21e, 2, 1},    {0x391, 0x3ab, 1, 0x20},
        {0x400, 0x40f, 1, 0x50}, {0x410, 0x42f, 1, 0x20},
    };

    for (size_t i = 0; i < COUNT_OF(ranges); i++)
        if (letter >= ranges[i].first && letter <= ranges[i].last &&
            (letter - ranges[i].first) % ranges[i].step == 0)
            return letter + ranges[i].distance;
    return letter;
}

/* Takes one byte, undoing an escape. \x00 stays as it is, since a key is a C string. */
static char take_byte(const char **cursor)
{
    const char *next = *cursor;

    if (next[0] == '\\' && next[1] == 'x' && hex_pair(next + 2) > 0) {
        *cursor += 4;
        return (char)hex_pair(next + 2);
    }
    if (next[0] == '\\' && (next[1] == '/' || next[1] == '+'))
        next++;
    *cursor = next + (*next != '\0');
    return *next;
}

/* Takes a character beyond ASCII. A byte that is not UTF-8 is Latin-1, as in a T61String. */
static size_t take_wide(const char **cursor, char *into)
{
    const char *ends[4];
    char bytes[5] = "";
    uint32_t character = 0;

    for (size_t i = 0; i < COUNT_OF(ends); i++) {
        ends[i] = i == 0 ? *cursor : ends[i - 1];
        bytes[i] = take_byte(&ends[i]);
    }
    const size_t length = utf8_decode(bytes, &character);
    *cursor = ends[length > 0 ? length - 1 : 0];
    if (length > 2) {
        memcpy(into, bytes, length);
        return length;
    }
    character = fold(character);
    into[0] = (char)(0xc0 | character >> 6);
    into[1] = (char)(0x80 | (character & 0x3f));
    return 2;
}

/* Takes an attribute's name, if one comes next, and writes the one that OpenSSL prints. */
static size_t take_attribute(const char **cursor, char *into)
{
    const char *name = *cursor;

    /* DC, CN and the like, which is nearly all. Of the names this short, only E has another. */
    if (name[0] == '\0' || name[1] == '\0' ||
        (name[1] == '=' ? ascii_lower(name[0]) != 'e' : name[2] == '='))
        return 0;

    const size_t length = dn_attribute_length(name);
    const char *usual = dn_attribute(name, length);
    size_t written = 0;
    if (usual == NULL) {
        *cursor += length > 0 && ascii_starts_nocase(name, "oid.") ? strlen("oid.") : 0;
        return 0;
    }
    for (; usual[written] != '\0'; written++)
        into[written] = ascii_lower(usual[written]);
    *cursor += length;
    return written;
}

size_t dn_key_into(char *key, const char *text)
{
    size_t length = 0;

    while (*text != '\0') {
        /* Most of any name, and so most of the time spent on a mapfile that has no index. */
        if ((unsigned char)*text < 0x80 && *text != '\\' && *text != '/' && *text != '+') {
            key[length++] = ascii_lower(*text++);
            continue;
        }

        const char *after = text;
        const char byte = take_byte(&after);

        if ((unsigned char)byte >= 0x80) {
            length += take_wide(&text, key + length);
            continue;
        }
        text = after;
        key[length++] = ascii_lower(byte);
        if (byte == '/' || byte == '+')
            length += take_attribute(&text, key + length);
    }
    key[length] = '\0';
    return length;
}

const char *dn_key(struct task *task, const char *text)
{
    char *key = task_alloc(task, DN_KEY_SIZE(strlen(text)));

    if (key == NULL)
        return "";
    (void)dn_key_into(key, text);
    return key;
}

/* Takes one character and gives the plain one that it passes for, or NUL for none. */
static char take_blurred(const char **cursor)
{
    static const char *const blurs[][2] = {
        {"\\", ""},      {"\t", " "},     {"\u00a0", " "},  {"\u200b", ""},
        {"\u2018", "'"}, {"\u2019", "'"}, {"\u201c", "\""}, {"\u201d", "\""},
        {"+", "/"},      {"[", "("},      {"]", ")"},
    };

    for (size_t i = 0; i < COUNT_OF(blurs) && !ascii_alnum(**cursor); i++) {
        if (starts_with(*cursor, blurs[i][0])) {
            *cursor += strlen(blurs[i][0]);
            return blurs[i][1][0];
        }
    }
    return *(*cursor)++;
}

size_t dn_key_blur(char *key)
{
    size_t length = 0;
    bool spaced = false;

    for (const char *next = key; *next != '\0';) {
        const char byte = take_blurred(&next);

        spaced |= byte == ' ';
        if (byte == ' ' || byte == '\0')
            continue;
        if (spaced && length > 0 && !strchr("/=", key[length - 1]) && !strchr("/=", byte))
            key[length++] = ' ';
        key[length++] = byte;
        spaced = false;
    }
    while (length > 1 && key[length - 1] == '/')
        length--;
    key[length] = '\0';
    return length;
}

bool dn_from_text(struct task *task, const char *text, struct dn *dn)
{
    const char *fault = dn_form_fault(text);
    struct text printed = {.task = task};

    if (fault != NULL)
        return deny(task, REASON_MALFORMED, "\"%s\": %s", text, fault);
    /* Escape as OpenSSL 3 would have, so that the DN finds the lease of its certificate. */
    for (const char *next = text; *next != '\0'; next++) {
        if ((*next == '/' || *next == '+') && next > text && next[-1] != '\\' &&
            dn_attribute_length(next + 1) == 0)
            text_add_char(&printed, '\\');
        text_add_char(&printed, *next);
    }
    *dn = (struct dn){.text = text_printable(task, text_string(&printed))};
    strings_add(task, &dn->keys, dn_key(task, dn->text));
    return !task->starved;
}

bool dn_equals(struct task *task, const struct dn *dn, const char *text)
{
    return strings_contain(&dn->keys, dn_key(task, text));
}

const char *dn_form_fault(const char *text)
{
    if (*text == '/')
        return NULL;
    if (quote_fault(text) != NULL)
        return quote_fault(text);
    if (strchr(text, '=') != NULL && strchr(text, ',') != NULL)
        return "a DN in comma order; write it with slashes, most general part first, as in "
               "/DC=org/DC=example/CN=Name";
    return "not a name in slash form, such as /DC=org/DC=example/CN=Name";
}
