/* What certificates, CRLs and ACs have in common: parts, extensions and a signature. */
#ifndef VOMS_TESTS_FACTORY_SIGNED_H
#define VOMS_TESTS_FACTORY_SIGNED_H

#include "tests/factory/der.h"
#include "tests/factory/key.h"

/* The part as it was made, unless der.NAME replaces it. */
struct bytes part(struct scope scope, const char *name, struct bytes made);

/* The DN in a field, or else the fallback. */
struct bytes field_name(struct scope scope, const char *name, struct bytes fallback);

/* The bytes in a field; NOTHING for "none". */
struct bytes field_hex(struct scope scope, const char *name, struct bytes fallback);

/* The field, or else a random number. */
const char *field_serial(struct scope scope);

/* "DER:...", as an extension's value. */
const char *extension_der(struct job *job, bool critical, struct bytes der);

/* `defaults` holds name, value, name, value... Gives NOTHING if no extension is left. */
struct bytes extensions(struct scope scope, const struct strings *defaults);
void extension_default(struct job *job, struct strings *defaults, const char *name,
                       const char *value);

/* Signs SEQUENCE { head, AlgorithmIdentifier, tail }. */
struct bytes sign(struct scope scope, const struct key *key, struct bytes head, struct bytes tail);

#endif
