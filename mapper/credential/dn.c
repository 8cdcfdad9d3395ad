#include "mapper/credential/dn.h"

#include <string.h>

#include "mapper/base/text.h"
#include "mapper/credential/ossl.h"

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

static size_t take_alias(const char **cursor, char *into)
{
    static const char *const aliases[][2] = {
        {"e=", "emailaddress="}, {"email=", "emailaddress="}, {"userid=", "uid="}};

    for (size_t i = 0; i < COUNT_OF(aliases); i++) {
        if (ascii_lower(**cursor) == aliases[i][0][0] &&
            ascii_starts_nocase(*cursor, aliases[i][0])) {
            *cursor += strlen(aliases[i][0]);
            return (size_t)(stpcpy(into, aliases[i][1]) - into);
        }
    }
    return 0;
}

size_t dn_key_into(char *key, const char *text)
{
    size_t length = 0;

    while (*text != '\0') {
        /* Most of any name, and so most of the time spent on a mapfile that has no index. */
        if ((unsigned char)*text < 0x80 && *text != '\\' && *text != '/') {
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
        if (byte == '/')
            length += take_alias(&text, key + length);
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

static const char *name_text(struct task *task, const X509_NAME *name)
{
    char *printed = X509_NAME_oneline(name, NULL, 0);
    const char *text = printed != NULL ? task_strndup(task, printed, strlen(printed)) : NULL;

    OPENSSL_free(printed);
    return text;
}

static bool is_wide(const X509_NAME *name)
{
    for (int i = 0; i < X509_NAME_entry_count(name); i++) {
        const int type = ASN1_STRING_type(X509_NAME_ENTRY_get_data(X509_NAME_get_entry(name, i)));

        if (type == V_ASN1_BMPSTRING || type == V_ASN1_UNIVERSALSTRING)
            return true;
    }
    return false;
}

/* OpenSSL prints a BMPString as \x00J\x00a, but an admin writes the name as it reads. */
static const char *readable_text(struct task *task, const X509_NAME *name)
{
    const unsigned long flags =
        XN_FLAG_FN_SN | XN_FLAG_SEP_MULTILINE | ASN1_STRFLGS_UTF8_CONVERT | ASN1_STRFLGS_ESC_CTRL;
    BIO *output = own_bio(task, BIO_new(BIO_s_mem()));
    struct text text = {.task = task};
    char *bytes = NULL;

    if (output == NULL || X509_NAME_print_ex(output, name, 0, flags) < 0)
        return NULL;
    const long length = BIO_get_mem_data(output, &bytes);
    text_add_char(&text, '/');
    for (long i = 0; i < length; i++)
        text_add_bytes(&text, bytes[i] == '\n' ? "/" : &bytes[i], 1);
    return text_string(&text);
}

bool dn_from_name(struct task *task, const X509_NAME *name, struct dn *dn)
{
    const char *text = name_text(task, name);
    const char *readable = is_wide(name) ? readable_text(task, name) : text;

    if (text == NULL || readable == NULL)
        return deny(task, REASON_MALFORMED, "a certificate holds a name that cannot be printed");
    *dn = (struct dn){.text = text};
    strings_add(task, &dn->keys, dn_key(task, text));
    if (readable != text)
        strings_add(task, &dn->keys, dn_key(task, readable));
    return !task->starved;
}

static bool starts_attribute(const char *text)
{
    const char *end = text;

    while (ascii_alnum(*end) || *end == '.')
        end++;
    return end > text && *end == '=';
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
            !starts_attribute(next + 1))
            text_add_char(&printed, '\\');
        text_add_char(&printed, *next);
    }
    *dn = (struct dn){.text = text_printable(task, text_string(&printed))};
    strings_add(task, &dn->keys, dn_key(task, dn->text));
    return !task->starved;
}

static const char *for_message(struct task *task, const X509_NAME *name)
{
    const char *text = name_text(task, name);

    return text != NULL ? text : "(a name that cannot be printed)";
}

const char *dn_subject(struct task *task, const X509 *cert)
{
    return for_message(task, X509_get_subject_name(cert));
}

const char *dn_issuer(struct task *task, const X509 *cert)
{
    return for_message(task, X509_get_issuer_name(cert));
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
