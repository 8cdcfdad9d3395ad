/* The four profile modes, through the whole decision. */
#include <string.h>

#include "tests/factory/verdict.h"

#define USER(rest) "dn=/DC=org/DC=example" rest
#define OFF "conf.profile=off"
#define WARN "conf.profile=warn"
#define STRICT "conf.profile=strict"
#define NO_POLICY "user.ext.certificatePolicies=none"

static const struct verdict rows[] = {
    DENY("enforce is the default", "profile", "no commonName", "", WARN, USER("/OU=Test User 1")),
    DENY("enforce denies a double quote", "profile", "double quote", USER("/CN=\"a\""),
         USER("/CN=a"), "conf.profile=enforce"),
    DENY("enforce denies a multi-valued RDN", "profile", "GFD.125 4.1", "", OFF,
         USER("/OU=a+CN=b")),
    DENY("enforce denies version 1", "profile", "version 3", "user.version=1", "user.version=3",
         ""),
    DENY("enforce denies no keyUsage", "profile", "keyUsage is missing", "", WARN,
         "user.ext.keyUsage=none"),
    DENY("enforce denies no digitalSignature", "profile", "lacks digitalSignature",
         "user.ext.keyUsage=critical,keyEncipherment",
         "user.ext.keyUsage=critical,digitalSignature", "proxies=0", "acs=0",
         "want.account=cmsprod"),
    DENY("no digitalSignature below a proxy", "profile", "lacks digitalSignature",
         "user.ext.keyUsage=critical,keyEncipherment",
         "user.ext.keyUsage=critical,digitalSignature", ""),
    DENY("enforce denies keyCertSign", "profile", "has keyCertSign", "", WARN,
         "user.ext.keyUsage=critical,digitalSignature,keyCertSign"),
    DENY("enforce denies a root with no keyUsage", "profile", "the CA /DC=org", "", WARN,
         "ca.ext.keyUsage=none"),
    DENY("enforce denies a root with no basicConstraints", "profile", "basicConstraints",
         "ca.ext.basicConstraints=none", "", ""),
    DENY("enforce denies a root with no keyCertSign", "profile", "keyCertSign",
         "ca.ext.keyUsage=critical,cRLSign", "", ""),
    DENY("enforce denies a sub-CA with no keyUsage", "profile", "Test Sub-CA", "", WARN,
         "subca.ext.keyUsage=none"),
    DENY("strict denies every MUST", "profile", "GFD.125 3.3.11", STRICT, "", NO_POLICY),
    DENY("strict judges the CA", "profile", "subjectKeyIdentifier", STRICT, "",
         "ca.ext.subjectKeyIdentifier=none"),
    DENY("a VOMS server's name must not forge", "ac-untrusted", "backslash",
         "voms.subject=/DC=org/DC=example/CN=\\\\x76oms.example.org", "", OFF),
    PERMIT("a VOMS server is not otherwise judged", STRICT, "voms.ext.keyUsage=none"),
    PERMIT("strict lets a SHOULD pass", STRICT,
           "user.ext.keyUsage=critical,digitalSignature,keyEncipherment,nonRepudiation"),
    PERMIT("strict takes ECDSA without keyEncipherment", STRICT, "user.key=P-256",
           "user.ext.keyUsage=critical,digitalSignature"),
    PERMIT("strict takes a root signed with MD5", STRICT, "ca.digest=md5"),
    PERMIT("proxies are not judged", STRICT, "proxy.ext.keyUsage=none", "proxy.append=/CN:t61=1"),
    DENY("off denies a control character", "profile", "control character", USER("/CN=a\\nb"),
         USER("/CN=a b"), OFF),
    DENY("off denies an attribute in a value", "profile", "/NAME=", "dn=/DC=org/DC=example\\/CN=a",
         USER("/OU=a"), OFF),
    DENY("warn denies an attribute in a BMPString", "profile", "/NAME=", USER("/O:bmp=a\\/CN=b"),
         USER("/O:bmp=a"), WARN),
    DENY("off denies a spelt-out escape", "profile", "backslash", USER("/CN=\\\\x54est User 1"),
         USER("/CN=LAB\\\\Test User 1"), OFF),
};

static size_t warnings_under(const char *mode)
{
    struct decision decision;

    decide_on_site(fresh_site(FIELDS(mode, NO_POLICY, "user.ext.crlDistributionPoints=none")),
                   &decision);
    assert_true(decision.permit);

    const size_t count = decision.task.warnings.count;
    assert_true(count == 0 || strstr(decision.task.warnings.items[0], FACTORY_USER_DN) != NULL);
    decision_free(&decision);
    return count;
}

static void other_musts_are_logged_unless_off(void **state)
{
    (void)state;
    assert_int_equal(warnings_under("conf.profile=enforce"), 1);
    assert_int_equal(warnings_under(WARN), 1);
    assert_int_equal(warnings_under(OFF), 0);
}

int main(void)
{
    const struct CMUnitTest others[] = {cmocka_unit_test(other_musts_are_logged_unless_off)};

    return run_verdicts(rows, COUNT_OF(rows), others, COUNT_OF(others));
}
