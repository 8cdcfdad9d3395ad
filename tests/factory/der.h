/* Writing DER piece by piece, so that a piece can be what no library would write. */
#ifndef VOMS_TESTS_FACTORY_DER_H
#define VOMS_TESTS_FACTORY_DER_H

#include <openssl/asn1.h>

#include "tests/factory/job.h"

enum {
    TAG_SEQUENCE = 0x30,
    TAG_SET = 0x31,
    TAG_IMPLICIT = 0x80, /* plus the number */
    TAG_EXPLICIT = 0xa0
};

#define NOTHING ((struct bytes){0})

/* The parts end to end, under a tag; with tag 0, under none. */
#define DER(job, tag, ...)                                                                         \
    der_join(job, tag, (const struct bytes[]){__VA_ARGS__},                                        \
             sizeof((const struct bytes[]){__VA_ARGS__}) / sizeof(struct bytes))
#define SEQUENCE(job, ...) DER(job, TAG_SEQUENCE, __VA_ARGS__)
struct bytes der_join(struct job *job, int tag, const struct bytes *parts, size_t count);

/* For lists that grow. */
void der_append(struct text *list, struct bytes item);
struct bytes der_list(const struct text *list);

struct bytes der_hex(struct job *job, const char *hex);
struct bytes der_item(struct job *job, const void *value, const ASN1_ITEM *item);
struct bytes der_oid(struct job *job, const char *name);
struct bytes der_integer(struct job *job, const char *number);
struct bytes der_number(struct job *job, long number);

/* NOTHING for NOTHING. */
struct bytes der_bits(struct job *job, int tag, struct bytes bits);

/* A relative time is a UTCTime before 2050, unless `generalized`. */
struct bytes der_time(struct job *job, const char *time, bool generalized);
struct bytes der_name(struct job *job, const char *dn);

/* The name with more RDNs at its end. */
struct bytes der_name_append(struct job *job, struct bytes name, const char *dn);

struct bytes pem_block(struct job *job, const char *label, struct bytes der);

#endif
