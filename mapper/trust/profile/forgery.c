/* The profile's tests for values that would let one name print as another. */
#include <string.h>

#include "mapper/base/text.h"
#include "mapper/credential/dn_attribute.h"
#include "mapper/trust/profile/rules.h"

/* Only the text is judged: the raw bytes of every wide name are full of NULs. */
bool value_has_control(const struct name_value *value)
{
    for (size_t at = 0; at < value->text.length;) {
        uint32_t character = 0;
        const size_t length = utf8_decode(value->text.bytes + at, &character);

        if (character < ' ' || (character >= 0x7f && character <= 0x9f))
            return true;
        at += length > 0 ? length : 1;
    }
    return false;
}

/*
 * Whether `mark` occurs with something after it that `test` objects to. OpenSSL prints the raw
 * bytes and sites write the text, so a wide encoding could hide a forgery in either.
 */
static bool follows(const struct name_value *value, char mark,
                    bool (*test)(const char *rest, size_t length))
{
    const struct name_bytes readings[] = {value->raw, value->text};
    const size_t count = value->text.bytes == value->raw.bytes ? 1 : 2;

    for (size_t i = 0; i < count; i++)
        for (size_t at = 0; at < readings[i].length; at++)
            if (readings[i].bytes[at] == mark &&
                test(readings[i].bytes + at + 1, readings[i].length - at - 1))
                return true;
    return false;
}

static bool starts_any_attribute(const char *rest, size_t length)
{
    size_t at = 0;

    while (at < length &&
           (ascii_alnum(rest[at]) || rest[at] == '.' || rest[at] == '-' || rest[at] == '_'))
        at++;
    return at > 0 && rest[at] == '=';
}

/* Only known names count after a plus, since CAs put Base64 such as "x+Qz=" into commonNames. */
static bool starts_known_attribute(const char *rest, size_t length)
{
    const size_t name = dn_attribute_length(rest);
    const size_t prefix = ascii_starts_nocase(rest, "oid.") ? strlen("oid.") : 0;
    const size_t oid = strspn(rest + prefix, "0123456789.");

    return name < length && (dn_attribute(rest, name) != NULL ||
                             (prefix + oid == name && memchr(rest, '.', name) != NULL));
}

/* OpenSSL leaves a backslash bare. At a value's end it would swallow the next separator. */
static bool completes_escape(const char *rest, size_t length)
{
    return length == 0 || *rest == '/' || *rest == '+' ||
           (ascii_lower(*rest) == 'x' && hex_pair(rest + 1) >= 0);
}

bool value_has_slash_attribute(const struct name_value *value)
{
    return follows(value, '/', starts_any_attribute);
}

bool value_has_plus_attribute(const struct name_value *value)
{
    return follows(value, '+', starts_known_attribute);
}

bool value_has_escape(const struct name_value *value)
{
    return follows(value, '\\', completes_escape);
}

/* Six well-chosen ideographs in a BMPString print as "Test User 10". */
bool value_is_disguised(const struct name_value *value)
{
    if (value->text.bytes == value->raw.bytes || value->raw.length == 0)
        return false;
    for (size_t i = 0; i < value->raw.length; i++)
        if (value->raw.bytes[i] < ' ' || value->raw.bytes[i] > '~')
            return false;
    return true;
}
