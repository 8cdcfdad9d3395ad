/* The table of GFD.125's rules, and a certificate as its tests see it. */
#ifndef VOMS_PROFILE_RULES_H
#define VOMS_PROFILE_RULES_H

#include <openssl/x509v3.h>

#include "mapper/trust/profile/profile.h"

/* A NUL follows the last byte, and others may come before it. */
struct name_bytes {
    const char *bytes;
    size_t length;
};

/* One attribute of a DN. */
struct name_value {
    int nid;
    int type; /* V_ASN1_UTF8STRING and so on */
    int rdn;  /* the place of its RDN in the name */
    struct name_bytes raw;
    struct name_bytes text; /* the same, but in UTF-8 if the encoding is a wide one */
};

struct name_values {
    struct name_value *items;
    size_t count;
};

/* Purposes as nsCertType spells them (NS_SSL_CLIENT...), and key usages as KU_... */
struct profile_cert {
    const X509 *x509;
    enum profile_role role;
    struct name_values subject, issuer;

    bool damaged; /* an extension occurs twice or cannot be decoded; it is then empty below */
    int key_usage, extended_purposes, netscape_purposes;
    const BASIC_CONSTRAINTS *constraints;
    const CRL_DIST_POINTS *crl_points;
    const CERTIFICATEPOLICIES *policies;
    const ASN1_OCTET_STRING *subject_key;
    const AUTHORITY_KEYID *authority_key;
    const GENERAL_NAMES *alt_names;
};

/* Each says whether the rule is broken. A rule has one of them. */
struct profile_test {
    bool (*cert)(const struct profile_cert *cert);
    bool (*value)(const struct name_value *value); /* by any value in the subject */
    bool (*with)(const struct profile_cert *cert, int argument);
    int argument;
};

struct profile_rule {
    const char *name;
    const char *ca_section, *end_entity_section; /* NULL where it does not apply */
    enum profile_level level;
    struct profile_test test;
    const char *text;
};

/* Gravest first. */
extern const struct profile_rule profile_rules[];
extern const size_t profile_rule_count;

/* forgery.c */
bool value_has_control(const struct name_value *value);
bool value_has_slash_attribute(const struct name_value *value);
bool value_has_plus_attribute(const struct name_value *value);
bool value_has_escape(const struct name_value *value);
bool value_is_disguised(const struct name_value *value);

/* names.c */
bool name_values_read(struct task *task, const X509_NAME *name, struct name_values *values);
bool value_has_double_quote(const struct name_value *value);
bool value_has_single_quote(const struct name_value *value);
bool value_is_not_ascii(const struct name_value *value);
bool value_has_old_encoding(const struct name_value *value);
bool value_is_not_printable_string(const struct name_value *value);
bool value_is_unusual(const struct name_value *value);
bool value_is_bad_email(const struct name_value *value);
bool value_is_bad_country(const struct name_value *value);
bool value_is_bad_domain(const struct name_value *value);
bool value_is_vague(const struct name_value *value);
bool value_is_host(const struct name_value *value);
bool value_is_service(const struct name_value *value);
bool subject_has(const struct profile_cert *cert, int nid);
bool subject_lacks(const struct profile_cert *cert, int nid);
bool subject_repeats(const struct profile_cert *cert, int nid);
bool subject_has_odd_rdn(const struct profile_cert *cert);
bool subject_is_reversed(const struct profile_cert *cert);
bool subject_misplaces_domain(const struct profile_cert *cert);
bool any_value(const struct name_values *name, bool (*test)(const struct name_value *));

/* extensions.c */
void extensions_read(struct task *task, struct profile_cert *cert);
bool cert_is_not_v3(const struct profile_cert *cert);
bool cert_has_weak_digest(const struct profile_cert *cert);
bool cert_is_damaged(const struct profile_cert *cert);
bool extension_present(const struct profile_cert *cert, int nid);
bool extension_missing(const struct profile_cert *cert, int nid);
bool extension_missing_below_root(const struct profile_cert *cert, int nid);
bool extension_critical(const struct profile_cert *cert, int nid);
bool extension_not_critical(const struct profile_cert *cert, int nid);
bool netscape_present(const struct profile_cert *cert);
bool netscape_critical(const struct profile_cert *cert);
bool netscape_exceeds_usage(const struct profile_cert *cert);
bool usage_has(const struct profile_cert *cert, int bits);
bool usage_lacks(const struct profile_cert *cert, int bit);
bool rsa_usage_lacks(const struct profile_cert *cert, int bit);
bool constraints_deny_ca(const struct profile_cert *cert);
bool constraints_claim_ca(const struct profile_cert *cert);
bool constraints_limit_path(const struct profile_cert *cert);
bool purposes_missing(const struct profile_cert *cert);
bool purposes_differ(const struct profile_cert *cert);
bool purposes_lack_client(const struct profile_cert *cert);
bool crl_points_lack_http(const struct profile_cert *cert);
bool policies_missing(const struct profile_cert *cert);
bool root_key_ids_differ(const struct profile_cert *cert);
bool authority_key_has_serial(const struct profile_cert *cert);
bool server_lacks_alt_names(const struct profile_cert *cert);
bool server_lacks_dns_name(const struct profile_cert *cert);
bool server_name_is_padded(const struct profile_cert *cert);

#endif
