/* RFC 7773 through the whole decision: the extension, the policy and saml: map sources. */
#include "tests/credential/saml.h"
#include "tests/factory/verdict.h"

#define OTHER_TYPE "https://example.org/other-context"
#define POLICY(keys) "conf=auth_context { " keys " }"
#define OUR_CA "issuers = {\"" FACTORY_CA_DN "\"}"
#define OTHER_CA "issuers = {\"/DC=org/DC=example/CN=Other CA\"}"
#define REQUIRED "required = true "
#define OTHER_CLASS " class_refs = {\"https://example.org/loa4\"}"
#define ROLES                                                                                      \
    MAPPINGS(MAPPING("<s:Attribute>" VALUE("nameless") "</s:Attribute>")                           \
                 MAPPING(ATTRIBUTE("urn:role", VALUE("staff") VALUE("operator"))))

/* The site has only a saml: source, with this line. */
#define SAML_SOURCE "conf.map={\"saml:@SITE@/saml-mapfile\"}"
#define LINE(provider, name, value)                                                                \
    "write.saml-mapfile=\"" provider "\" \"" name "\" \"" value "\" .atlas\n"
#define GOOD_LINE LINE(SAML_IDP, "urn:role", "operator")

/* A context whose login was this many seconds ago. */
static const char *logged_in(struct job *job, time_t ago)
{
    return saml_field(job, job_printf(job, CONTEXT(INFO_AT("%s", "")),
                                      clock_format(&job->task, time(NULL) - ago)));
}

int main(void)
{
    struct job own;
    struct job *job = &own;

    job_start(job, ".", NULL);

    const struct bytes saml = context_der(job, AUTH_CONTEXT_SAML, CONTEXT(INFO("") ROLES));
    const struct bytes other = context_der(job, OTHER_TYPE, "<not xml");
    const struct bytes bare = context_der(job, AUTH_CONTEXT_SAML, CONTEXT(ROLES));
    const struct bytes weak =
        context_der(job, AUTH_CONTEXT_SAML, replace_all(job, CONTEXT(INFO("")), "loa3", "loa1"));
#define PLAIN(...) contexts_field(job, "user.ext", false, SEQUENCE(job, __VA_ARGS__))
#define CRITICAL(...) contexts_field(job, "user.ext", true, SEQUENCE(job, __VA_ARGS__))
#define ON(owner, critical, context) contexts_field(job, owner, critical, SEQUENCE(job, context))
    const char *good = PLAIN(saml);

    const struct verdict rows[] = {
        PERMIT("a critical SAML context is understood", CRITICAL(saml), POLICY(REQUIRED)),
        DENY("a context silent on the login hides no other", "auth-context", "does not say",
             PLAIN(bare, bare), PLAIN(bare, saml),
             POLICY("identity_providers = {\"" SAML_IDP "\"}")),
        DENY("a critical unknown type denies", "auth-context", OTHER_TYPE, CRITICAL(other),
             PLAIN(other), ""),
        DENY("a critical unknown type beside SAML denies", "auth-context", OTHER_TYPE,
             CRITICAL(saml, other), PLAIN(other, saml), POLICY(REQUIRED)),
        DENY("a critical unknown type on a VOMS server denies", "ac-untrusted", "",
             ON("voms.ext", true, other), ON("voms.ext", false, other), ""),
        DENY("a critical context on a proxy denies", "proxy-invalid", "critical",
             ON("proxy.ext", true, saml), ON("proxy.ext", false, saml), ""),
        DENY("an empty extension denies", "auth-context", "empty", PLAIN(NOTHING), good, ""),
        DENY("a damaged extension denies", "auth-context", "damaged", PLAIN(der_number(job, 1)),
             good, ""),
        DENY("the extension twice denies", "auth-context", "twice", ON("user.extra", false, saml),
             "", good),
        DENY("only an unknown type may lack contextInfo", "auth-context", "empty",
             PLAIN(context_der(job, AUTH_CONTEXT_SAML, NULL)),
             PLAIN(context_der(job, OTHER_TYPE, NULL)), ""),
        DENY("bad XML denies with no policy", "auth-context", "bad XML", saml_field(job, "<a"),
             good, ""),
        DENY("bad XML in a second context denies", "auth-context", "bad XML",
             PLAIN(saml, context_der(job, AUTH_CONTEXT_SAML, "<a")), PLAIN(saml, saml), ""),
        DENY("a DTD denies", "auth-context", "DTD", saml_field(job, "<!DOCTYPE a>" CONTEXT("")),
             saml_field(job, CONTEXT("")), ""),
        DENY("too much XML is too-large", "too-large", "64 KiB",
             saml_field(job, job_printf(job, "%-65537s", CONTEXT(""))),
             saml_field(job, job_printf(job, "%-65536s", CONTEXT(""))), ""),

        DENY("required needs the extension", "auth-context", "has none", "", good,
             POLICY(REQUIRED)),
        DENY("required needs a type that we know", "auth-context", "has none", PLAIN(other), good,
             POLICY(REQUIRED)),
        DENY("a proxy cannot supply the context", "auth-context", "has none",
             ON("proxy.ext", false, saml), good, POLICY(REQUIRED)),
        DENY("required needs a listed issuer", "auth-context", "issuers", POLICY(REQUIRED OTHER_CA),
             POLICY(REQUIRED OUR_CA), good),
        DENY("a root does not speak for its sub-CA", "auth-context", FACTORY_SUBCA_DN, "subca=yes",
             "", good, POLICY(REQUIRED OUR_CA)),
        PERMIT("issuers ignore letter case", good,
               POLICY(REQUIRED "issuers = {\"/dc=ORG/dc=example/cn=test ca\"}")),
        DENY("identity_providers match whole", "auth-context", "identity_providers",
             POLICY("identity_providers = {\"https://idp.example.org/\"}"),
             POLICY("identity_providers = {\"a\", \"" SAML_IDP "\"}"), good),
        DENY("class_refs must list the class", "auth-context", SAML_CLASS, POLICY(OTHER_CLASS),
             POLICY("class_refs = {\"" SAML_CLASS "\"}"), good),
        DENY("a context silent on the login fails a policy", "auth-context", "does not say",
             POLICY(REQUIRED OTHER_CLASS), POLICY(REQUIRED), PLAIN(bare)),
        DENY("the first SAML context counts", "auth-context", "loa1", PLAIN(weak, saml),
             PLAIN(saml, weak), POLICY("class_refs = {\"" SAML_CLASS "\"}")),
        DENY("with no context only required denies", "auth-context", "has none",
             POLICY(REQUIRED OTHER_CLASS), POLICY(OTHER_CLASS), ""),
        DENY("an unlisted CA's context counts as none", "auth-context", "class_refs",
             POLICY(OUR_CA OTHER_CLASS), POLICY(OTHER_CA OTHER_CLASS), good),
        DENY("max_age denies an old login", "auth-context", "max_age is 2 h", logged_in(job, 7201),
             logged_in(job, 3600), POLICY("max_age = 2h")),
        DENY("max_age denies a future login", "auth-context", "future", logged_in(job, -3600),
             logged_in(job, -CLOCK_SKEW), POLICY("max_age = 2h")),

        DENY("saml matches the provider", "no-mapping", "",
             LINE("https://other.example.org/*", "*", "*"),
             LINE("https://idp.example.org/*", "*", "*"), good, SAML_SOURCE, POLICY(OUR_CA)),
        DENY("saml matches the name", "no-mapping", "", LINE(SAML_IDP, "urn:group", "operator"),
             GOOD_LINE, good, SAML_SOURCE, POLICY(OUR_CA)),
        DENY("saml matches a whole value", "no-mapping", "", LINE(SAML_IDP, "urn:role", "oper"),
             LINE(SAML_IDP, "urn:role", "oper*"), good, SAML_SOURCE, POLICY(OUR_CA)),
        DENY("saml skips an attribute with no name", "no-mapping", "", LINE("*", "*", "nameless"),
             LINE("*", "*", "staff"), good, SAML_SOURCE, POLICY(OUR_CA)),
        DENY("saml needs a provider", "no-mapping", "", PLAIN(bare), good, LINE("*", "*", "*"),
             SAML_SOURCE, POLICY(OUR_CA)),
        DENY("saml needs a listed CA", "no-mapping", "", POLICY(OTHER_CA), POLICY(OUR_CA), good,
             SAML_SOURCE, GOOD_LINE),
        DENY("saml needs issuers to be set", "no-mapping", "", "", POLICY(OUR_CA), good,
             SAML_SOURCE, GOOD_LINE),
        DENY("saml ignores a proxy's context", "no-mapping", "", ON("proxy.ext", false, saml), good,
             SAML_SOURCE, GOOD_LINE, POLICY(OUR_CA)),
    };
    const int status = run_verdicts(rows, COUNT_OF(rows), NULL, 0);

    job_end(job);
    return status;
}
