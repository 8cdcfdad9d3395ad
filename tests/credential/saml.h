/* Pieces of RFC 7773's XML, and the factory's field that puts them into a user's certificate. */
#ifndef VOMS_TESTS_SAML_H
#define VOMS_TESTS_SAML_H

#include "mapper/credential/auth_context.h"
#include "tests/factory/signed.h"

#define SAML_NAMESPACE "urn:oasis:names:tc:SAML:2.0:assertion"
#define SAML_IDP "https://idp.example.org/idp"
#define SAML_CLASS "https://example.org/loa3"

#define CONTEXT(body)                                                                              \
    "<SAMLAuthContext xmlns='" AUTH_CONTEXT_SAML "' xmlns:s='" SAML_NAMESPACE "'>" body            \
    "</SAMLAuthContext>"
#define INFO_AT(instant, body)                                                                     \
    "<AuthContextInfo IdentityProvider='" SAML_IDP "' AuthnContextClassRef='" SAML_CLASS           \
    "' AuthenticationInstant='" instant "'>" body "</AuthContextInfo>"
#define INFO(body) INFO_AT("2024-01-01T00:00:00Z", body)
#define MAPPINGS(body) "<IdAttributes>" body "</IdAttributes>"
#define MAPPING(body) "<AttributeMapping Type='rdn' Ref='2.5.4.3'>" body "</AttributeMapping>"
#define ATTRIBUTE(name, body) "<s:Attribute Name='" name "'>" body "</s:Attribute>"
#define VALUE(text) "<s:AttributeValue>" text "</s:AttributeValue>"

/* One AuthenticationContext. `info` may be NULL. */
static inline struct bytes context_der(struct job *job, const char *type, const char *info)
{
    return SEQUENCE(job, DER(job, V_ASN1_UTF8STRING, bytes_of(type)),
                    info != NULL ? DER(job, V_ASN1_UTF8STRING, bytes_of(info)) : NOTHING);
}

/* `owner` is "user.ext" or the like. */
static inline const char *contexts_field(struct job *job, const char *owner, bool critical,
                                         struct bytes contexts)
{
    return job_printf(job, "%s." AUTH_CONTEXT_OID "=%s", owner,
                      extension_der(job, critical, contexts));
}

static inline const char *saml_field(struct job *job, const char *xml)
{
    return contexts_field(job, "user.ext", false,
                          SEQUENCE(job, context_der(job, AUTH_CONTEXT_SAML, xml)));
}

#endif
