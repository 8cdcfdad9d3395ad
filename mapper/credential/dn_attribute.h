/* The names of the attributes in a DN: short ones, long ones and OIDs. */
#ifndef VOMS_DN_ATTRIBUTE_H
#define VOMS_DN_ATTRIBUTE_H

#include <stddef.h>

/*
 * The name that OpenSSL prints for the attribute that these bytes name, in any case: "GN" for
 * "givenname", "2.5.4.42" or "OID.2.5.4.42". NULL if they name none.
 */
const char *dn_attribute(const char *name, size_t length);

/* The length of the name or OID at the start of the text, if an equals sign follows it; else 0. */
size_t dn_attribute_length(const char *text);

#endif
