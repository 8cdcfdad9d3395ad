/* What a true chain may be used for: certificate policies, purposes and lifetimes. */
#include <string.h>

#include "tests/factory/verdict.h"

#define EXPLICIT "subca.ext.policyConstraints=critical,requireExplicitPolicy:0"
#define FIRST "1.3.6.1.4.1.32473.1"
#define SECOND "1.3.6.1.4.1.32473.2"
#define ANY "2.5.29.32.0"
#define POLICY(holder, oid) holder ".ext.certificatePolicies=" oid
#define PURPOSE(holder, value) holder ".ext.extendedKeyUsage=" value
#define TOO_LONG "too-long-lived"

/* NOLINTBEGIN(bugprone-suspicious-missing-comma): fields are pasted together from macros. */
static const struct verdict rows[] = {
    DENY("a required policy, which no proxy needs", "untrusted", "policy", POLICY("user", SECOND),
         POLICY("user", FIRST), EXPLICIT, POLICY("subca", FIRST), "proxies=2"),
    PERMIT("a policy that is not required", POLICY("subca", FIRST), POLICY("user", SECOND)),
    DENY("a mapped policy", "untrusted", "policy", POLICY("user", FIRST), POLICY("user", SECOND),
         EXPLICIT, POLICY("subca", FIRST), "subca.ext.policyMappings=critical," FIRST ":" SECOND),
    DENY("anyPolicy is inhibited", "untrusted", "policy", "subca.ext.inhibitAnyPolicy=critical,0",
         "", EXPLICIT, POLICY("subca", FIRST), POLICY("user", ANY)),
    DENY("a required policy of the VOMS server", "ac-untrusted", "policy", POLICY("voms", SECOND),
         POLICY("voms", FIRST), EXPLICIT, POLICY("subca", FIRST), "user.signer=ca",
         "voms.signer=subca"),

    DENY("a critical purpose", "untrusted", "extendedKeyUsage",
         PURPOSE("user", "critical,serverAuth"), PURPOSE("user", "critical,clientAuth"),
         "conf.profile=off"),
    PERMIT("any purpose", PURPOSE("user", "critical,anyExtendedKeyUsage")),
    DENY("a critical purpose of a proxy", "proxy-invalid", "extendedKeyUsage",
         PURPOSE("proxy", "critical,codeSigning"), PURPOSE("proxy", "codeSigning"), NULL),
    DENY("a critical purpose of a CA", "untrusted", "Sub-CA",
         PURPOSE("subca", "critical,serverAuth"), PURPOSE("subca", "critical,clientAuth"), NULL),
    DENY("a critical Netscape purpose", "untrusted", "nsCertType",
         "user.ext.nsCertType=critical,server", "user.ext.nsCertType=critical,client", NULL),
    DENY("strict wants clientAuth", "profile", "clientAuth", "conf.profile=strict", "",
         PURPOSE("user", "serverAuth")),
    PERMIT("a VOMS server is no client", "conf.profile=strict",
           PURPOSE("voms", "critical,serverAuth")),

    DENY("a long-lived proxy", TOO_LONG, "voms-proxy-init -valid 12:00", "proxy.not_after=+43201s",
         "proxy.not_after=+12h", "conf.max_proxy_lifetime=12h", "proxy.not_before=-5m"),
    DENY("the part that has passed counts", TOO_LONG, "max_proxy_lifetime", "proxy.not_before=-2d",
         "", "conf.max_proxy_lifetime=1d"),
    DENY("only the newest proxy is limited", TOO_LONG, "", "proxy2.not_after=+7d",
         "proxy.not_after=+7d", "conf.max_proxy_lifetime=1d", "proxies=2"),
    PERMIT("a certificate is no proxy", "conf.max_proxy_lifetime=1h", "proxies=0",
           "want.account=cmsprod"),
    DENY("long-lived attributes", TOO_LONG, "max_ac_lifetime", "ac.not_after=+25h",
         "ac.not_after=+24h", "conf.max_ac_lifetime=24h", "ac.not_before=-0s"),
    DENY("a long-lived second AC", TOO_LONG, "for cms", "conf.max_ac_lifetime=1d",
         "conf.max_proxy_lifetime=1d", "ac2.fqan=/cms", "ac2.not_after=+2d"),
    PERMIT("no limit by default", "proxy.not_after=+300d", "ac.not_after=+300d"),
};
/* NOLINTEND(bugprone-suspicious-missing-comma) */

static size_t warnings_with(const char *profile)
{
    struct decision decision;
    size_t count = 0;

    decide_on_site(fresh_site(FIELDS(PURPOSE("user", "serverAuth"), profile)), &decision);
    assert_true(decision.permit);
    for (size_t i = 0; i < decision.task.warnings.count; i++)
        count += strstr(decision.task.warnings.items[i], "extendedKeyUsage") != NULL;
    decision_free(&decision);
    return count;
}

static void a_purpose_that_is_not_critical_is_logged(void **state)
{
    (void)state;
    assert_int_equal(warnings_with("conf.profile=enforce"), 1);
    assert_int_equal(warnings_with("conf.profile=off"), 0);
}

int main(void)
{
    const struct CMUnitTest others[] = {cmocka_unit_test(a_purpose_that_is_not_critical_is_logged)};

    return run_verdicts(rows, COUNT_OF(rows), others, COUNT_OF(others));
}
