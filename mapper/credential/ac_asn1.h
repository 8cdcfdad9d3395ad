/* The ASN.1 types of a VOMS attribute certificate (RFC 5755), for OpenSSL to decode. */
#ifndef VOMS_AC_ASN1_H
#define VOMS_AC_ASN1_H

#include <openssl/x509v3.h>

/* The signed part stays encoded, so that the signature is checked over the bytes that came. */
typedef struct ac_der {
    ASN1_TYPE *info;
    X509_ALGOR *algorithm;
    ASN1_BIT_STRING *signature;
} AC_SIGNED;

typedef struct {
    GENERAL_NAMES *issuer;
    ASN1_INTEGER *serial;
    ASN1_BIT_STRING *unique_id;
} AC_ISSUER_SERIAL;

typedef struct {
    AC_ISSUER_SERIAL *certificate;
    STACK_OF(ASN1_TYPE) * entity_name, *digest;
} AC_HOLDER;

typedef struct {
    GENERAL_NAMES *name;
    STACK_OF(ASN1_TYPE) * certificate, *digest;
} AC_ISSUER;

typedef struct {
    ASN1_GENERALIZEDTIME *start, *end;
} AC_VALIDITY;

typedef struct {
    ASN1_INTEGER *version;
    AC_HOLDER *holder;
    AC_ISSUER *issuer;
    X509_ALGOR *algorithm;
    ASN1_INTEGER *serial;
    AC_VALIDITY *validity;
    STACK_OF(X509_ATTRIBUTE) * attributes;
    ASN1_BIT_STRING *issuer_unique_id;
    STACK_OF(X509_EXTENSION) * extensions;
} AC_INFO;

/* IetfAttrSyntax. */
typedef struct {
    GENERAL_NAMES *authority;
    STACK_OF(ASN1_TYPE) * values;
} AC_FQANS;

typedef struct {
    ASN1_OCTET_STRING *name, *value, *qualifier;
} AC_TAG;

DEFINE_STACK_OF(AC_TAG)

typedef struct {
    GENERAL_NAMES *authority;
    STACK_OF(AC_TAG) * tags;
} AC_TAG_LIST;

DECLARE_ASN1_ITEM(AC_SIGNED)
DECLARE_ASN1_ITEM(AC_INFO)
DECLARE_ASN1_ITEM(AC_FQANS)
DECLARE_ASN1_ITEM(AC_TAG_LIST)
DECLARE_ASN1_ITEM(AC_TARGET_NAME) /* decodes to a GENERAL_NAME */

#endif
