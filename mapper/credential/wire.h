/* SSH's wire encoding (RFC 4251, section 5): the one bounds-checked reader, and a writer. */
#ifndef VOMS_WIRE_H
#define VOMS_WIRE_H

#include "mapper/base/text.h"

/*
 * Bytes that are yet to be read. A read past the end sets `broken` for good and gives nothing, so
 * a caller reads a whole structure and then looks once.
 */
struct wire {
    const unsigned char *bytes;
    size_t length;
    bool broken;
};

struct wire wire_take(struct wire *wire, size_t length);
uint32_t wire_u32(struct wire *wire);
struct wire wire_string(struct wire *wire);

/* Whether all was read, and no more. */
bool wire_done(const struct wire *wire);

bool wire_equals(struct wire wire, const void *bytes, size_t length);
bool wire_is(struct wire wire, const char *string);

/* The result is broken unless the text is padded base64 with nothing around it. */
struct wire wire_from_base64(struct task *task, const void *text, size_t length);
const char *wire_to_base64(struct task *task, const struct text *bytes);

void wire_add_u32(struct text *out, uint32_t number);
void wire_add_bytes(struct text *out, const void *bytes, size_t length);
void wire_add_string(struct text *out, const char *string);
void wire_add_text(struct text *out, const struct text *inner);

#endif
