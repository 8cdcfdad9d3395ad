/* Each row of the GFD.125 table: a certificate that breaks it, its twin, and all four modes. */
#include <stdlib.h>
#include <string.h>

#include "mapper/trust/ca.h"
#include "mapper/trust/profile/rules.h"
#include "tests/factory/factory.h"
#include "tests/harness/unit.h"

enum {
    USER = 1 << 0,
    HOST = 1 << 1,
    ROOT = 1 << 2,
    SUB_CA = 1 << 3,
    CAS = ROOT | SUB_CA,
    ALL = USER | CAS
};

struct row {
    const char *rule;
    enum profile_level level;
    unsigned kinds;
    const char *bent, *twin;
    const char *both;
};

#define NAME(rest) "subject=/DC=org/DC=example/O=Lab" rest
#define USAGE(bits) "ext.keyUsage=critical," bits
#define USER_BITS "digitalSignature,keyEncipherment"
#define CA_BITS "keyCertSign,cRLSign"
#define CRITICAL(name, value) "ext." name "=critical," value, "ext." name "=" value
#define NOT_CRITICAL(name, value) "ext." name "=" value, "ext." name "=critical," value
#define PRESENT(name, value) "ext." name "=" value, "ext." name "=none"
#define ABSENT(name) "ext." name "=none", NULL
#define KEY_ID "DER:3003800101"

/* clang-format off */
#define FORGES(rule, kinds, ...) {rule, LEVEL_FORGES, kinds, .bent = __VA_ARGS__}
#define BLURS(rule, kinds, ...) {rule, LEVEL_BLURS, kinds, .bent = __VA_ARGS__}
#define MUST(rule, kinds, ...) {rule, LEVEL_MUST, kinds, .bent = __VA_ARGS__}
#define SHOULD(rule, kinds, ...) {rule, LEVEL_SHOULD, kinds, .bent = __VA_ARGS__}

static const struct row rows[] = {
    FORGES("control-character", ALL, NAME("/CN=a\\nb"), NAME("/CN=a b")),
    FORGES("control-character", USER, NAME("/CN=a\\x00b"), NAME("/CN=a0b")),
    FORGES("control-character", USER, NAME("/CN=a\\x7f"), NAME("/CN=a~")),
    FORGES("control-character", USER, NAME("/CN=a\\xc2\\x9b"), NAME("/CN=a\u015b")),
    FORGES("control-character", USER, NAME("/CN:t61=a\\x9b"), NAME("/CN:t61=a\u015b")),
    FORGES("control-character", USER, NAME("/CN:bmp=a\\tb"), NAME("/CN:bmp=a b")),
    FORGES("control-character", USER, NAME("/CN:universal=a\\x00"), NAME("/CN:universal=a")),
    FORGES("control-character", USER, "issuer=/CN=Test\\nCA", "issuer=/CN=Test CA"),
    FORGES("slash-attribute", ALL, NAME("/CN=a\\/CN=b"), NAME("/CN=host\\/a.example.org")),
    FORGES("slash-attribute", USER, NAME("/CN=a\\/2.5.4.3=b"), NAME("/CN=a\\/2.5.4.3 =b")),
    FORGES("slash-attribute", USER, NAME("/OU=\\/any-name=b/CN=a"), NAME("/OU=\\/=b/CN=a")),
    FORGES("slash-attribute", USER, NAME("/CN:bmp=a\\/CN=b"), NAME("/CN:bmp=a\\/CN b")),
    FORGES("slash-attribute", USER, NAME("/CN:universal=\\/O=b"), NAME("/CN:universal=\\/O b")),
    /* As a BMPString, these two characters are the bytes of "/CN=". */
    FORGES("slash-attribute", USER, NAME("/CN:bmp=a\u2f43\u4e3d"), NAME("/CN:bmp=a\u2f43\u4e3e")),
    FORGES("slash-attribute", USER, "issuer=/O=a\\/CN=b", "issuer=/O=a/CN=b"),
    FORGES("plus-attribute", ALL, NAME("/CN=a\\+OU=b"), NAME("/CN=a\\+Qz=")),
    FORGES("plus-attribute", USER, NAME("/CN=a\\+uid=b"), NAME("/CN=a\\+uid")),
    FORGES("plus-attribute", USER, NAME("/CN=a\\+1.2.3=b"), NAME("/CN=1\\+2=3")),
    FORGES("plus-attribute", USER, NAME("/CN:bmp=a\\+cn=b"), NAME("/CN:bmp=a\\+cn")),
    FORGES("backslash-escape", ALL, NAME("/CN=\\\\x41"), NAME("/CN=\\\\x4g")),
    FORGES("backslash-escape", USER, NAME("/CN=a\\\\\\/b"), NAME("/CN=a\\\\ \\/b")),
    FORGES("backslash-escape", USER, NAME("/CN=a\\\\\\+b"), NAME("/CN=LAB\\\\name")),
    FORGES("backslash-escape", USER, NAME("/OU=a\\\\/CN=b"), NAME("/OU=\\\\a/CN=b")),
    FORGES("backslash-escape", USER, NAME("/CN:bmp=\\\\x41"), NAME("/CN:bmp=\\\\y41")),
    /* The last byte of U+015C is a backslash. */
    FORGES("backslash-escape", USER, NAME("/CN:bmp=a\u015c"), NAME("/CN:bmp=\u015ca")),
    /* And these two are the bytes of "root". */
    FORGES("disguised-value", ALL, NAME("/CN:bmp=\u726f\u6f74"), NAME("/CN:bmp=\u726f\u6fb4")),

    BLURS("not-version-3", ALL, "version=1", "version=3"),
    BLURS("not-version-3", USER, "version=2", "version=3"),
    BLURS("multi-valued-rdn", ALL, NAME("/OU=a+CN=b"), NAME("/OU=a/CN=b")),
    BLURS("no-common-name", ALL, NAME("/OU=a"), NAME("/CN=a")),
    BLURS("double-quote", ALL, NAME("/CN=a \"b\""), NAME("/CN=a (b)")),
    BLURS("no-key-usage", ALL, ABSENT("keyUsage")),
    BLURS("no-digital-signature", USER, USAGE("keyEncipherment"), USAGE(USER_BITS)),
    BLURS("no-digital-signature", USER, USAGE("DER:0500"), USAGE("DER:030205a0")),
    BLURS("key-cert-sign", USER, USAGE(USER_BITS ",keyCertSign"), USAGE(USER_BITS)),
    BLURS("no-key-cert-sign", CAS, USAGE("cRLSign"), USAGE(CA_BITS)),
    BLURS("ca-no-basic-constraints", CAS, ABSENT("basicConstraints")),
    BLURS("ca-false", CAS, "ext.basicConstraints=critical,CA:FALSE", NULL),

    MUST("damaged-extension", USER | SUB_CA, "ext.crlDistributionPoints=DER:0500", NULL),
    MUST("damaged-extension", USER, "extra.extendedKeyUsage=clientAuth", NULL),
    MUST("weak-digest", ALL, "digest=md5", "digest=sha1"),
    MUST("old-encoding", ALL, NAME("/CN:t61=a"), NAME("/CN:utf8=a")),
    MUST("old-encoding", USER, NAME("/CN:bmp=a"), NAME("/CN:printable=a")),
    MUST("old-encoding", USER, NAME("/CN:ia5=a"), NAME("/emailAddress:ia5=a@example.org/CN=a")),
    MUST("not-ascii", ALL, NAME("/CN=\u00fc"), NAME("/CN:utf8=ue")),
    MUST("domain-order", ALL, "subject=/DC=example/DC=org/CN=a", "subject=/DC=cloud/DC=lab/CN=a"),
    MUST("domain-order", USER, "subject=/O=a/DC=org/CN=a", "subject=/DC=org/O=a/CN=a"),
    MUST("reversed-name", USER, "subject=/CN=a/O=Lab/C=NL", "subject=/C=NL/O=Lab/CN=a"),
    MUST("two-countries", USER, "subject=/C=NL/C=BE/CN=a", "subject=/C=NL/O=BE/CN=a"),
    MUST("serial-number-attribute", ALL, NAME("/serialNumber=1/CN=a"), NAME("/OU=1/CN=a")),
    MUST("user-id", ALL, NAME("/UID=a/CN=a"), NAME("/OU=a/CN=a")),
    MUST("unique-identifier", ALL, NAME("/2.5.4.45=a/CN=a"), NAME("/OU=a/CN=a")),
    MUST("email-form", USER, NAME("/CN=a/emailAddress:utf8=a@b"), NAME("/CN=a/emailAddress=a@b")),
    MUST("email-form", USER, NAME("/CN=a/emailAddress=A <a@b>"), NAME("/CN=a/emailAddress=a@b")),
    MUST("padded-host-name", HOST, NAME("/CN=ce.example.org (test)"), NAME("/CN=ce.example.org")),
    MUST("ca-true", USER, "ext.basicConstraints=critical,CA:TRUE", NULL),
    MUST("path-length", USER, "ext.basicConstraints=critical,CA:FALSE,pathlen:3", NULL),
    MUST("basic-constraints-not-critical", USER, NOT_CRITICAL("basicConstraints", "CA:FALSE")),
    MUST("key-usage-not-critical", USER, NOT_CRITICAL("keyUsage", USER_BITS)),
    MUST("no-key-encipherment", USER, USAGE("digitalSignature"), USAGE(USER_BITS)),
    MUST("no-key-encipherment", USER, "key=rsa2048:user", "key=P-256", USAGE("digitalSignature")),
    MUST("crl-sign", USER, USAGE(USER_BITS ",cRLSign"), USAGE(USER_BITS)),
    MUST("no-purpose", USER, NULL, "ext.nsCertType=client", "ext.extendedKeyUsage=none"),
    MUST("purposes-differ", USER, "ext.nsCertType=client,server", "ext.nsCertType=client"),
    MUST("extended-key-usage-critical", ALL, CRITICAL("extendedKeyUsage", "clientAuth")),
    MUST("netscape-critical", ALL, CRITICAL("nsComment", "text")),
    MUST("netscape-critical", USER, CRITICAL("nsCertType", "client")),
    MUST("netscape-critical", USER, CRITICAL("nsCaPolicyUrl", "http://example.org/")),
    MUST("netscape-critical", USER, CRITICAL("nsRevocationUrl", "http://example.org/")),
    MUST("netscape-type-differs", CAS, "ext.nsCertType=server", "ext.nsCertType=sslCA"),
    MUST("no-crl-point", USER, ABSENT("crlDistributionPoints")),
    MUST("no-http-crl-point", USER | SUB_CA, "ext.crlDistributionPoints=URI:https://example.org/",
         "ext.crlDistributionPoints=URI:https://example.org/,URI:HTTP://example.org/"),
    MUST("no-subject-key-id", CAS, ABSENT("subjectKeyIdentifier")),
    MUST("no-authority-key-id", SUB_CA, NULL, "signer=self", "ext.authorityKeyIdentifier=none"),
    MUST("root-key-ids-differ", ROOT, "ext.authorityKeyIdentifier=" KEY_ID, NULL),
    MUST("authority-key-id-critical", USER, CRITICAL("authorityKeyIdentifier", KEY_ID)),
    MUST("subject-key-id-critical", USER, CRITICAL("subjectKeyIdentifier", "DER:040101")),
    MUST("no-policy", USER, ABSENT("certificatePolicies")),
    MUST("no-policy", USER, "ext.certificatePolicies=DER:3000", "ext.certificatePolicies=1.2.3"),
    MUST("no-dns-name", HOST, "ext.subjectAltName=email:a@example.org", NULL),
    MUST("no-dns-name", HOST, NULL, NAME("/CN=Test User"), "ext.subjectAltName=email:a@b"),
    MUST("info-access-critical", USER, CRITICAL("authorityInfoAccess", "OCSP;URI:http://a/")),

    SHOULD("unusual-attribute", ALL, NAME("/title=a/CN=a"), NAME("/ST=a/L=a/OU=a/CN=a")),
    SHOULD("email-attribute", ALL, NAME("/CN=a/emailAddress=a@example.org"), NULL),
    SHOULD("not-printable-string", ALL, NAME("/CN:utf8=a"), NAME("/CN:printable=a")),
    SHOULD("single-quote", USER, NAME("/CN=a'b"), NAME("/CN=ab")),
    SHOULD("ca-reversed-name", CAS, "subject=/CN=a/O=Lab/C=NL", "subject=/C=NL/O=Lab/CN=a"),
    SHOULD("vague-common-name", CAS, NAME("/CN=CA"), NAME("/CN=Lab CA")),
    SHOULD("service-name", HOST, NAME("/CN=host/ce.example.org"), NAME("/CN=ce.example.org")),
    SHOULD("domain-characters", USER, "subject=/DC=org/DC=a.b/CN=a", "subject=/DC=org/DC=a_b/CN=a"),
    SHOULD("country-code", ALL, "subject=/C=NLD/CN=a", "subject=/C=UK/CN=a"),
    SHOULD("no-organization", USER, "subject=/DC=org/OU=a/CN=a", "subject=/DC=org/O=a/CN=a"),
    SHOULD("no-basic-constraints", USER, ABSENT("basicConstraints")),
    SHOULD("ca-basic-constraints-not-critical", CAS, NOT_CRITICAL("basicConstraints", "CA:TRUE")),
    SHOULD("ca-key-usage-not-critical", CAS, NOT_CRITICAL("keyUsage", CA_BITS)),
    SHOULD("no-crl-sign", CAS, USAGE("keyCertSign"), USAGE(CA_BITS)),
    SHOULD("extra-key-usage", CAS, USAGE(CA_BITS ",digitalSignature"), USAGE(CA_BITS)),
    SHOULD("non-repudiation", USER, USAGE(USER_BITS ",nonRepudiation"), USAGE(USER_BITS)),
    SHOULD("no-data-encipherment", USER, USAGE(USER_BITS), USAGE(USER_BITS ",dataEncipherment")),
    SHOULD("ca-extended-key-usage", CAS, PRESENT("extendedKeyUsage", "clientAuth")),
    SHOULD("no-extended-key-usage", USER, ABSENT("extendedKeyUsage"), "ext.nsCertType=client"),
    SHOULD("no-client-auth", HOST, "ext.extendedKeyUsage=serverAuth", NULL),
    SHOULD("ca-netscape", CAS, PRESENT("nsComment", "text")),
    SHOULD("netscape-type", USER, PRESENT("nsCertType", "client")),
    SHOULD("policies-critical", ALL, CRITICAL("certificatePolicies", "1.2.3")),
    SHOULD("ca-no-crl-point", SUB_CA, ABSENT("crlDistributionPoints")),
    SHOULD("authority-key-id-serial", USER | SUB_CA,
           "ext.authorityKeyIdentifier=DER:3006800101820101", "ext.authorityKeyIdentifier=" KEY_ID),
    SHOULD("name-constraints", CAS, PRESENT("nameConstraints", "permitted;DNS:example.org")),
    SHOULD("no-alt-name", HOST, ABSENT("subjectAltName")),
};
/* clang-format on */

static X509 *make(struct task *task, unsigned kind, const char *both, const char *own)
{
    static const char *const usual[][5] = {
        [USER] = {NAME("/CN=Test User 1")},
        [HOST] = {NAME("/CN=ce.example.org"), "kind=host", "hostname=ce.example.org"},
        [ROOT] = {NAME("/CN=Test Root"), "kind=ca", "install=no"},
        [SUB_CA] = {NAME("/CN=Test Sub-CA"), "kind=ca", "install=no", "signer=ca"},
    };
    struct strings fields = {0};
    struct chain chain = {0};

    strings_add(task, &fields, "key=rsa2048:user");
    for (size_t i = 0; usual[kind][i] != NULL; i++)
        strings_add(task, &fields, usual[kind][i]);
    if (both != NULL)
        strings_add(task, &fields, both);
    strings_add(task, &fields, own);
    strings_add(task, &fields, NULL);
    factory_cert("site", "subject", fields.items);
    assert_true(ca_read_file(task, "site/pki/subject.pem", &chain));
    return chain.certs[0];
}

static enum profile_role role_of(unsigned kind)
{
    return (kind & CAS) != 0 ? ROLE_CA : ROLE_END_ENTITY;
}

static struct profile_findings judge(struct task *task, const X509 *cert, enum profile_role role)
{
    struct profile_findings findings = {0};

    assert_true(profile_judge(task, cert, role, LEVEL_SHOULD, &findings));
    return findings;
}

static const struct profile_finding *find(struct profile_findings findings, const char *rule)
{
    for (size_t i = 0; i < findings.count; i++)
        if (strcmp(findings.items[i].rule, rule) == 0)
            return &findings.items[i];
    return NULL;
}

/* What `enforce`, `strict`, `warn` and `off` do: Deny, Log or nothing. */
static void assert_modes(X509 *good_user, X509 *cert, enum profile_role role,
                         const struct profile_finding *finding)
{
    static const char *const outcomes[] = {[LEVEL_FORGES] = "DDDD",
                                           [LEVEL_BLURS] = "DDL-",
                                           [LEVEL_MUST] = "LDL-",
                                           [LEVEL_SHOULD] = "----"};
    static const enum profile_mode modes[] = {PROFILE_ENFORCE, PROFILE_STRICT, PROFILE_WARN,
                                              PROFILE_OFF};
    const struct path path = role == ROLE_CA ? (struct path){.certs = {good_user, cert}, .count = 2}
                                             : (struct path){.certs = {cert}, .count = 1};

    for (size_t i = 0; i < COUNT_OF(modes); i++) {
        const char outcome = outcomes[finding->level][i];
        struct task task = {0};

        assert_int_equal(profile_check(&task, modes[i], &path), outcome != 'D');
        assert_int_equal(task.reason, outcome == 'D' ? REASON_PROFILE : REASON_NONE);
        assert_int_equal(task.warnings.count, outcome == 'L');
        if (outcome != '-')
            assert_non_null(
                strstr(outcome == 'D' ? task.detail : task.warnings.items[0], finding->text));
        task_free(&task);
    }
}

static void try_kind(const struct row *row, unsigned kind)
{
    struct task task = {0};
    X509 *bent = make(&task, kind, row->both, row->bent);
    const struct profile_finding *finding = find(judge(&task, bent, role_of(kind)), row->rule);
    const struct profile_findings twin =
        judge(&task, make(&task, kind, row->both, row->twin), role_of(kind));

    assert_non_null(finding);
    assert_int_equal(finding->level, row->level);
    assert_modes(make(&task, USER, NULL, NULL), bent, role_of(kind), finding);
    assert_null(find(twin, row->rule));
    if (twin.count > 0 && twin.items[0].level <= row->level && row->level != LEVEL_SHOULD)
        fail_msg("the twin breaks %s", twin.items[0].rule);
    task_free(&task);
}

static void try_row(void **state)
{
    const struct row *row = *state;

    for (unsigned kind = USER; kind <= SUB_CA; kind <<= 1)
        if ((row->kinds & kind) != 0)
            try_kind(row, kind);
}

static void every_rule_has_a_case_for_each_role(void **state)
{
    (void)state;
    for (size_t i = 0; i < profile_rule_count; i++) {
        const struct profile_rule *rule = &profile_rules[i];
        unsigned kinds = 0;

        for (size_t j = 0; j < COUNT_OF(rows); j++)
            kinds |= strcmp(rows[j].rule, rule->name) == 0 ? rows[j].kinds : 0;
        if ((rule->ca_section != NULL) != ((kinds & CAS) != 0) ||
            (rule->end_entity_section != NULL) != ((kinds & (USER | HOST)) != 0))
            fail_msg("the rule %s lacks a case", rule->name);
        /* profile_judge() stops at the first rule that is too slight. */
        assert_true(i == 0 || rule[-1].level <= rule->level);
    }
}

static void good_certificates_have_no_findings(void **state)
{
    struct task task = {0};

    (void)state;
    for (unsigned kind = USER; kind <= SUB_CA; kind <<= 1) {
        const X509 *cert = make(&task, kind, NULL, NULL);

        assert_int_equal(profile_role_of(&task, cert), role_of(kind));
        assert_int_equal(judge(&task, cert, role_of(kind)).count, 0);
    }
    task_free(&task);
}

static void an_installed_signature_is_not_judged(void **state)
{
    struct task task = {0};
    struct path path = {
        .certs = {make(&task, USER, NULL, NULL), make(&task, ROOT, "digest=md5", NULL)},
        .count = 2};

    (void)state;
    assert_false(profile_check(&task, PROFILE_STRICT, &path));
    path.installed[1] = true;
    assert_true(profile_check(&task, PROFILE_STRICT, &path));
    task_free(&task);
}

static void many_breaches_make_one_warning(void **state)
{
    struct task task = {0};
    const struct path path = {.certs = {make(&task, USER, "extensions=none", NULL)}, .count = 1};

    (void)state;
    assert_true(profile_check(&task, PROFILE_WARN, &path));
    assert_int_equal(task.warnings.count, 1);
    assert_non_null(strstr(task.warnings.items[0], "keyUsage is missing (GFD.125 3.3.2); "));
    assert_non_null(strstr(task.warnings.items[0], "certificatePolicies"));
    assert_null(strstr(task.warnings.items[0], "basicConstraints"));
    task_free(&task);
}

int main(void)
{
    enum {
        OTHERS = 4
    };
    struct CMUnitTest tests[OTHERS + COUNT_OF(rows)] = {
        cmocka_unit_test(every_rule_has_a_case_for_each_role),
        cmocka_unit_test(good_certificates_have_no_findings),
        cmocka_unit_test(an_installed_signature_is_not_judged),
        cmocka_unit_test(many_breaches_make_one_warning),
    };

    for (size_t i = 0; i < COUNT_OF(rows); i++)
        tests[OTHERS + i] = (struct CMUnitTest){
            .name = rows[i].rule, .test_func = try_row, .initial_state = (void *)&rows[i]};
    factory_site("site", NULL);
    return cmocka_run_group_tests(tests, NULL, NULL) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
