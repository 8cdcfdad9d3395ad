/* The profile's tests of everything in a certificate but its names. */
#include <string.h>

#include "mapper/base/text.h"
#include "mapper/credential/ossl.h"
#include "mapper/trust/profile/rules.h"

static const int netscape_extensions[] = {NID_netscape_cert_type, NID_netscape_comment,
                                          NID_netscape_ca_policy_url, NID_netscape_revocation_url,
                                          NID_netscape_ca_revocation_url};

static const void *decode(struct task *task, struct profile_cert *cert, int nid,
                          const ASN1_ITEM *item)
{
    const int place = X509_get_ext_by_NID(cert->x509, nid, -1);
    const void *value = NULL;

    if (place < 0)
        return NULL;
    if (X509_get_ext_by_NID(cert->x509, nid, place) < 0)
        value = der_decode(task, X509_EXTENSION_get_data(X509_get_ext(cert->x509, place)), item);
    cert->damaged |= value == NULL;
    return value;
}

/* In the order of OpenSSL's KU_ and NS_ constants. */
static int decode_bits(struct task *task, struct profile_cert *cert, int nid)
{
    const ASN1_BIT_STRING *string = decode(task, cert, nid, ASN1_ITEM_rptr(ASN1_BIT_STRING));
    int bits = 0;

    for (int i = 0; string != NULL && i < 2 && i < ASN1_STRING_length(string); i++)
        bits |= ASN1_STRING_get0_data(string)[i] << (8 * i);
    return bits;
}

static int decode_purposes(struct task *task, struct profile_cert *cert)
{
    const EXTENDED_KEY_USAGE *usages =
        decode(task, cert, NID_ext_key_usage, ASN1_ITEM_rptr(EXTENDED_KEY_USAGE));
    int purposes = 0;

    for (int i = 0; i < sk_ASN1_OBJECT_num(usages); i++) {
        const int nid = OBJ_obj2nid(sk_ASN1_OBJECT_value(usages, i));

        purposes |= (nid == NID_client_auth ? NS_SSL_CLIENT : 0) |
                    (nid == NID_server_auth ? NS_SSL_SERVER : 0) |
                    (nid == NID_email_protect ? NS_SMIME : 0) |
                    (nid == NID_code_sign ? NS_OBJSIGN : 0);
    }
    return purposes;
}

void extensions_read(struct task *task, struct profile_cert *cert)
{
    cert->key_usage = decode_bits(task, cert, NID_key_usage);
    cert->netscape_purposes = decode_bits(task, cert, NID_netscape_cert_type);
    cert->constraints =
        decode(task, cert, NID_basic_constraints, ASN1_ITEM_rptr(BASIC_CONSTRAINTS));
    cert->crl_points =
        decode(task, cert, NID_crl_distribution_points, ASN1_ITEM_rptr(CRL_DIST_POINTS));
    cert->authority_key =
        decode(task, cert, NID_authority_key_identifier, ASN1_ITEM_rptr(AUTHORITY_KEYID));
    if (cert->role != ROLE_END_ENTITY) {
        cert->subject_key =
            decode(task, cert, NID_subject_key_identifier, ASN1_ITEM_rptr(ASN1_OCTET_STRING));
        return;
    }
    cert->extended_purposes = decode_purposes(task, cert);
    cert->policies =
        decode(task, cert, NID_certificate_policies, ASN1_ITEM_rptr(CERTIFICATEPOLICIES));
    cert->alt_names = decode(task, cert, NID_subject_alt_name, ASN1_ITEM_rptr(GENERAL_NAMES));
}

bool cert_is_not_v3(const struct profile_cert *cert)
{
    return X509_get_version(cert->x509) != X509_VERSION_3;
}

bool cert_has_weak_digest(const struct profile_cert *cert)
{
    int digest = NID_undef;

    return cert->role != ROLE_INSTALLED_CA &&
           OBJ_find_sigid_algs(X509_get_signature_nid(cert->x509), &digest, NULL) == 1 &&
           (digest == NID_md5 || digest == NID_md4 || digest == NID_md2 || digest == NID_sha);
}

bool cert_is_damaged(const struct profile_cert *cert)
{
    return cert->damaged;
}

static const X509_EXTENSION *find(const struct profile_cert *cert, int nid)
{
    return X509_get_ext(cert->x509, X509_get_ext_by_NID(cert->x509, nid, -1));
}

bool extension_present(const struct profile_cert *cert, int nid)
{
    return find(cert, nid) != NULL;
}

bool extension_missing(const struct profile_cert *cert, int nid)
{
    return find(cert, nid) == NULL;
}

bool extension_missing_below_root(const struct profile_cert *cert, int nid)
{
    return extension_missing(cert, nid) && !cert_is_self_issued(cert->x509);
}

bool extension_critical(const struct profile_cert *cert, int nid)
{
    const X509_EXTENSION *extension = find(cert, nid);

    return extension != NULL && X509_EXTENSION_get_critical(extension) != 0;
}

bool extension_not_critical(const struct profile_cert *cert, int nid)
{
    const X509_EXTENSION *extension = find(cert, nid);

    return extension != NULL && X509_EXTENSION_get_critical(extension) == 0;
}

static bool any_netscape(const struct profile_cert *cert,
                         bool (*test)(const struct profile_cert *, int))
{
    for (size_t i = 0; i < COUNT_OF(netscape_extensions); i++)
        if (test(cert, netscape_extensions[i]))
            return true;
    return false;
}

bool netscape_present(const struct profile_cert *cert)
{
    return any_netscape(cert, extension_present);
}

bool netscape_critical(const struct profile_cert *cert)
{
    return any_netscape(cert, extension_critical);
}

/* A key that signs certificates needs a CA's type, and an end entity's type needs signatures. */
bool netscape_exceeds_usage(const struct profile_cert *cert)
{
    const int purposes = cert->netscape_purposes;

    return purposes != 0 &&
           (((purposes & NS_ANY_CA) != 0) != usage_has(cert, KU_KEY_CERT_SIGN) ||
            ((purposes & ~NS_ANY_CA) != 0 && usage_lacks(cert, KU_DIGITAL_SIGNATURE)));
}

bool usage_has(const struct profile_cert *cert, int bits)
{
    return (cert->key_usage & bits) != 0;
}

/* A missing keyUsage is one finding, not one for each bit. */
bool usage_lacks(const struct profile_cert *cert, int bit)
{
    return !usage_has(cert, bit) && extension_present(cert, NID_key_usage);
}

/* Only an RSA key can encipher; RFC 5480 forbids these bits on an elliptic-curve key. */
bool rsa_usage_lacks(const struct profile_cert *cert, int bit)
{
    ASN1_OBJECT *algorithm = NULL;

    (void)X509_PUBKEY_get0_param(&algorithm, NULL, NULL, NULL, X509_get_X509_PUBKEY(cert->x509));
    return OBJ_obj2nid(algorithm) == NID_rsaEncryption && usage_lacks(cert, bit);
}

bool constraints_claim_ca(const struct profile_cert *cert)
{
    return cert->constraints != NULL && cert->constraints->ca != 0;
}

bool constraints_deny_ca(const struct profile_cert *cert)
{
    return !constraints_claim_ca(cert) && extension_present(cert, NID_basic_constraints);
}

bool constraints_limit_path(const struct profile_cert *cert)
{
    return cert->constraints != NULL && cert->constraints->pathlen != NULL;
}

bool purposes_missing(const struct profile_cert *cert)
{
    return extension_missing(cert, NID_ext_key_usage) &&
           extension_missing(cert, NID_netscape_cert_type);
}

bool purposes_differ(const struct profile_cert *cert)
{
    return extension_present(cert, NID_ext_key_usage) &&
           extension_present(cert, NID_netscape_cert_type) &&
           cert->extended_purposes != (cert->netscape_purposes & ~NS_ANY_CA);
}

bool purposes_lack_client(const struct profile_cert *cert)
{
    return (cert->extended_purposes & NS_SSL_CLIENT) == 0 &&
           extension_present(cert, NID_ext_key_usage);
}

static bool is_http(const GENERAL_NAME *name)
{
    static const char scheme[] = "http://";

    return name->type == GEN_URI &&
           ASN1_STRING_length(name->d.uniformResourceIdentifier) >= (int)sizeof scheme &&
           ascii_starts_nocase(
               (const char *)ASN1_STRING_get0_data(name->d.uniformResourceIdentifier), scheme);
}

bool crl_points_lack_http(const struct profile_cert *cert)
{
    if (cert->crl_points == NULL ||
        (cert->role != ROLE_END_ENTITY && cert_is_self_issued(cert->x509)))
        return false;
    for (int i = 0; i < sk_DIST_POINT_num(cert->crl_points); i++) {
        const DIST_POINT_NAME *point = sk_DIST_POINT_value(cert->crl_points, i)->distpoint;
        const GENERAL_NAMES *names =
            point != NULL && point->type == 0 ? point->name.fullname : NULL;

        for (int j = 0; j < sk_GENERAL_NAME_num(names); j++)
            if (is_http(sk_GENERAL_NAME_value(names, j)))
                return false;
    }
    return true;
}

bool policies_missing(const struct profile_cert *cert)
{
    return sk_POLICYINFO_num(cert->policies) <= 0;
}

bool root_key_ids_differ(const struct profile_cert *cert)
{
    return cert->authority_key != NULL && cert->authority_key->keyid != NULL &&
           cert->subject_key != NULL && cert_is_self_issued(cert->x509) &&
           ASN1_OCTET_STRING_cmp(cert->authority_key->keyid, cert->subject_key) != 0;
}

bool authority_key_has_serial(const struct profile_cert *cert)
{
    return cert->authority_key != NULL &&
           (cert->authority_key->serial != NULL ||
            (cert->role != ROLE_END_ENTITY && cert->authority_key->issuer != NULL));
}

static bool may_serve(const struct profile_cert *cert)
{
    return ((cert->extended_purposes | cert->netscape_purposes) & NS_SSL_SERVER) != 0;
}

/* Neither sign is enough alone: people are named j.doe, and some CAs give everyone serverAuth. */
static bool is_server(const struct profile_cert *cert)
{
    return may_serve(cert) && any_value(&cert->subject, value_is_host);
}

static const ASN1_STRING *first_dns_name(const struct profile_cert *cert)
{
    for (int i = 0; i < sk_GENERAL_NAME_num(cert->alt_names); i++) {
        const GENERAL_NAME *name = sk_GENERAL_NAME_value(cert->alt_names, i);

        if (name->type == GEN_DNS && ASN1_STRING_length(name->d.dNSName) > 0)
            return name->d.dNSName;
    }
    return NULL;
}

bool server_lacks_alt_names(const struct profile_cert *cert)
{
    return is_server(cert) && extension_missing(cert, NID_subject_alt_name);
}

bool server_lacks_dns_name(const struct profile_cert *cert)
{
    return cert->alt_names != NULL && first_dns_name(cert) == NULL && is_server(cert);
}

bool server_name_is_padded(const struct profile_cert *cert)
{
    const ASN1_STRING *host = first_dns_name(cert);

    if (host == NULL || !may_serve(cert) || is_server(cert))
        return false;

    const size_t length = (size_t)ASN1_STRING_length(host);
    for (size_t i = 0; i < cert->subject.count; i++) {
        const struct name_value *value = &cert->subject.items[i];

        if (value->nid == NID_commonName && value->text.length > length &&
            memmem(value->text.bytes, value->text.length, ASN1_STRING_get0_data(host), length))
            return true;
    }
    return false;
}
