#include "mapper/credential/wire.h"

#include <limits.h>
#include <openssl/evp.h>
#include <string.h>

static const struct wire broken = {.broken = true};

struct wire wire_take(struct wire *wire, size_t length)
{
    const struct wire part = {.bytes = wire->bytes, .length = length};

    if (wire->broken || length > wire->length) {
        *wire = broken;
        return broken;
    }
    if (length > 0)
        wire->bytes += length;
    wire->length -= length;
    return part;
}

uint32_t wire_u32(struct wire *wire)
{
    const struct wire part = wire_take(wire, 4);
    uint32_t number = 0;

    for (size_t i = 0; i < part.length; i++)
        number = number << 8 | part.bytes[i];
    return number;
}

struct wire wire_string(struct wire *wire)
{
    const uint32_t length = wire_u32(wire);

    return wire_take(wire, length);
}

bool wire_done(const struct wire *wire)
{
    return !wire->broken && wire->length == 0;
}

bool wire_equals(struct wire wire, const void *bytes, size_t length)
{
    return !wire.broken && wire.length == length &&
           (length == 0 || memcmp(wire.bytes, bytes, length) == 0);
}

bool wire_is(struct wire wire, const char *string)
{
    return wire_equals(wire, string, strlen(string));
}

struct wire wire_from_base64(struct task *task, const void *text, size_t length)
{
    const char *digits = text;
    size_t padding = 0;

    if (length == 0 || length % 4 != 0 || length > INT_MAX)
        return broken;
    while (padding < 2 && digits[length - 1 - padding] == '=')
        padding++;
    /* OpenSSL would pass over blanks at either end, and take `=` anywhere. */
    for (size_t i = 0; i < length - padding; i++)
        if (!ascii_alnum(digits[i]) && digits[i] != '+' && digits[i] != '/')
            return broken;

    unsigned char *bytes = task_alloc(task, length / 4 * 3);
    if (bytes == NULL || EVP_DecodeBlock(bytes, text, (int)length) < 0)
        return broken;
    return (struct wire){.bytes = bytes, .length = length / 4 * 3 - padding};
}

const char *wire_to_base64(struct task *task, const struct text *bytes)
{
    unsigned char *digits = task_alloc(task, (bytes->length + 2) / 3 * 4 + 1);

    if (digits == NULL)
        return "";
    (void)EVP_EncodeBlock(digits, (const unsigned char *)text_string(bytes), (int)bytes->length);
    return (const char *)digits;
}

void wire_add_u32(struct text *out, uint32_t number)
{
    for (int shift = 24; shift >= 0; shift -= 8)
        text_add_char(out, (char)(number >> shift & 0xff));
}

void wire_add_bytes(struct text *out, const void *bytes, size_t length)
{
    wire_add_u32(out, (uint32_t)length);
    text_add_bytes(out, bytes, length);
}

void wire_add_string(struct text *out, const char *string)
{
    wire_add_bytes(out, string, strlen(string));
}

void wire_add_text(struct text *out, const struct text *inner)
{
    wire_add_bytes(out, text_string(inner), inner->length);
}
