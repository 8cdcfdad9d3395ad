/* The authentication context of RFC 7773: how a CA came to know the user. */
#ifndef VOMS_AUTH_CONTEXT_H
#define VOMS_AUTH_CONTEXT_H

#include <openssl/x509.h>
#include <time.h>

#include "mapper/base/task.h"

#define AUTH_CONTEXT_OID "1.2.752.201.5.1"
#define AUTH_CONTEXT_SAML "http://id.elegnamnden.se/auth-cont/1.0/saci"

enum {
    AUTH_CONTEXT_MAX_BYTES = 64 << 10, /* of XML */
    AUTH_CONTEXT_MAX_DEPTH = 32
};

struct saml_attribute {
    const char *name; /* NULL where the CA left it out */
    const char *friendly_name;
    const char *type, *ref; /* the part of the certificate that it maps to */
    struct strings values;
};

struct auth_context {
    bool critical;
    /* These are NULL, and `instant` 0, where the context has no AuthContextInfo. */
    const char *identity_provider, *class_ref, *assertion_ref, *service_id;
    time_t instant;
    struct saml_attribute *attributes;
    size_t attribute_count;
};

/*
 * Gives the certificate's first SAML context that describes the login, or else its first one, or
 * NULL if it has none. A context of another type is passed over, unless the extension is critical.
 */
bool auth_context_of_cert(struct task *task, const X509 *cert, const struct auth_context **context);

/* Reads the XML of a SAML context into a zeroed struct. */
bool auth_context_parse_xml(struct task *task, const char *xml, size_t length,
                            struct auth_context *context);

#endif
