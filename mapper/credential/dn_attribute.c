#include "mapper/credential/dn_attribute.h"

#include <openssl/err.h>
#include <openssl/objects.h>
#include <string.h>

#include "mapper/base/text.h"

enum {
    LONGEST_NAME = 63
};

/* The attributes among OpenSSL's built-in objects, the common ones first. Its numbers never change.
 */
static const struct {
    int first, last;
} attributes[] = {
    {NID_pkcs9_emailAddress, NID_pkcs9_unstructuredName},
    {NID_commonName, NID_organizationalUnitName},
    {NID_domainComponent, NID_domainComponent},
    {NID_serialNumber, NID_description},
    {NID_givenName, NID_uniqueIdentifier},
    {NID_userId, NID_documentPublisher},
    {NID_role, NID_role},
    {NID_name, NID_dnQualifier},
    {NID_pkcs9_unstructuredAddress, NID_pkcs9_unstructuredAddress},
    {NID_x500UniqueIdentifier, NID_x500UniqueIdentifier},
    {NID_generationQualifier, NID_pseudonym},
    {NID_streetAddress, NID_postalCode},
    {NID_searchGuide, NID_dmdName},
    {NID_jurisdictionLocalityName, NID_jurisdictionCountryName},
    {NID_INN, NID_SNILS},
    {NID_organizationIdentifier, NID_dnsName},
    {NID_OGRNIP, NID_OGRNIP},
};

/* What older versions of OpenSSL and other software write. */
static const char *const aliases[][2] = {{"E", LN_pkcs9_emailAddress},
                                         {"Email", LN_pkcs9_emailAddress}};

/* `oid` holds the DER of `name`, if that is an OID. */
static bool is_named(int nid, const char *name, const unsigned char *oid, size_t oid_length)
{
    if (oid_length == 0)
        return ascii_same_nocase(name, OBJ_nid2sn(nid)) || ascii_same_nocase(name, OBJ_nid2ln(nid));

    const ASN1_OBJECT *object = OBJ_nid2obj(nid);
    return OBJ_length(object) == oid_length && memcmp(OBJ_get0_data(object), oid, oid_length) == 0;
}

const char *dn_attribute(const char *name, size_t length)
{
    char whole[LONGEST_NAME + 1] = "";
    unsigned char oid[LONGEST_NAME];
    int oid_length = 0;

    if (length == 0 || length > LONGEST_NAME)
        return NULL;
    memcpy(whole, name, length);

    const char *bare = whole + (ascii_starts_nocase(whole, "oid.") ? strlen("oid.") : 0);
    if (ascii_digit(*bare)) {
        (void)ERR_set_mark();
        oid_length = a2d_ASN1_OBJECT(oid, sizeof oid, bare, -1);
        (void)ERR_pop_to_mark();
        if (oid_length <= 0)
            return NULL;
    }
    for (size_t i = 0; i < COUNT_OF(aliases); i++)
        if (ascii_same_nocase(bare, aliases[i][0]))
            return aliases[i][1];
    for (size_t i = 0; i < COUNT_OF(attributes); i++)
        for (int nid = attributes[i].first; nid <= attributes[i].last; nid++)
            if (is_named(nid, bare, oid, (size_t)oid_length))
                return OBJ_nid2sn(nid);
    return NULL;
}

size_t dn_attribute_length(const char *text)
{
    size_t length = 0;

    while (ascii_alnum(text[length]) || text[length] == '.')
        length++;
    return text[length] == '=' ? length : 0;
}
