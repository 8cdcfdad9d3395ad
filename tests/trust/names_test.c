/* Every name of an attribute is that attribute, wherever DNs are compared. */
#include <string.h>

#include "mapper/trust/namespaces/rules.h"
#include "tests/factory/verdict.h"

#define JO "dn=/DC=org/2.5.4.97=VAT1/GN=Jo/SN=Doe/CN=Jo Doe"
#define PERMITTED(pattern) "ca.namespaces=TO Issuer SELF PERMIT Subject \"" pattern "\"\n"
#define DENIED(pattern) PERMITTED("/.*") "TO Issuer SELF DENY Subject \"" pattern "\"\n"
#define BANNED(pattern) "write.ban-mapfile=\"" pattern "\"\n"
#define NO_AC "acs=0", "want.account=cmsprod"
#define MAPPED                                                                                     \
    "write.grid-mapfile=\"/domainComponent=org/OID.2.5.4.97=VAT1/givenName=Jo/surname=Doe/"        \
    "2.5.4.3=Jo Doe\" cmsprod\n"

/* NOLINTBEGIN(bugprone-suspicious-missing-comma): fields are pasted together from macros. */
static const struct verdict rows[] = {
    DENY("DENY by a long name", "namespace", "denies it", DENIED("/.*/givenName=Jo/.*"),
         DENIED("/.*/surname=Jo/.*"), JO),
    DENY("DENY by an OID", "namespace", "denies it", DENIED("/DC=org/2.5.4.97=VAT1/.*"),
         DENIED("/DC=org/2.5.4.97=VAT2/.*"), JO),
    DENY("DENY by an OID with escaped dots", "namespace", "denies it",
         DENIED("/DC=org/2\\\\.5\\\\.4\\\\.97=VAT1/.*"), DENIED("/DC=org/2\\\\.5\\\\.4\\\\.96=.*"),
         JO),
    DENY("DENY by a name after a star", "namespace", "denies it", DENIED(".*givenName=Jo.*"),
         DENIED(".*main.*"), JO),
    DENY("DENY by names in a group", "namespace", "denies it",
         DENIED("/.*/\\\\(givenName\\\\|surname\\\\)=Doe/.*"),
         DENIED("/.*/\\\\(givenName\\\\|title\\\\)=Doe/.*"), JO),
    DENY("DENY within one RDN", "namespace", "denies it", DENIED("/.*+surname=Doe/.*"),
         DENIED("/.*+surname=Roe/.*"), "dn=/DC=org/GN=Jo+SN=Doe/CN=Jo", "conf.profile=off"),
    DENY("DENY for an issuer by long names", "namespace", "denies it",
         PERMITTED("/.*") "TO Issuer \"/domainComponent=org/DC=example/commonName=Test CA\" DENY "
                          "Subject \"/.*/CN=Jo.*\"\n",
         "", JO),
    DENY("PERMIT by a name after a star", "namespace", "", PERMITTED(".*surname=Jo.*"),
         PERMITTED(".*givenName=Jo.*"), JO, NO_AC, MAPPED),
    DENY("a ban by long names", "banned", "",
         BANNED("/DC=org/organizationIdentifier=VAT1/givenName=Jo/2.5.4.4=Doe/commonName=Jo Doe"),
         BANNED("/DC=org/organizationIdentifier=VAT1/surname=Jo/2.5.4.4=Doe/commonName=Jo Doe"),
         JO),
    DENY("a ban by a name after a star", "banned", "", BANNED("/*givenName=Jo/CN=*"),
         BANNED("/*surname=Jo/CN=*"), "dn=/DC=org/GN=Jo/CN=Jo Doe"),
    PERMIT(
        "an LSC file by long names",
        "write.vomsdir/atlas/voms.example.org.lsc=/DC=org/DC=example/commonName=voms.example.org\n"
        "/0.9.2342.19200300.100.1.25=org/DC=example/CN=Test CA\n"),
    DENY("a value cannot pass for an attribute by its long name", "profile",
         "+NAME=", "dn=/DC=org/CN=Jo\\+givenName=Jo", "dn=/DC=org/CN=Jo\\+Qz=", NULL),
};
/* NOLINTEND(bugprone-suspicious-missing-comma) */

static void a_deny_that_looks_extended_is_noticed(void **state)
{
    static const char *const patterns[][2] = {
        {"/O=(A|B)/.*", "|"},        {"/O=A/.+", "+"},         {"/CN=[0-9]+", "+"},
        {"/CN=[[:digit:]]{2}", "{"}, {"/CN=ab?", "?"},         {"/CN=(.*)", "("},
        {"/O=\\(A\\|B\\)/.*", ""},   {"/O=A/.\\+", ""},        {"/CN=[|+?]", ""},
        {"/CN=Jo (admin)", ""},      {"/GN=Jo+SN=Doe/.*", ""}, {"/CN=a\\{2\\}", ""},
    };

    (void)state;
    for (size_t i = 0; i < COUNT_OF(patterns); i++) {
        const char *found =
            namespace_extended_operator(&(struct namespace_rule){.subject = patterns[i][0]});

        assert_string_equal(found != NULL ? found : "", patterns[i][1]);
        assert_null(namespace_extended_operator(
            &(struct namespace_rule){.permit = true, .subject = patterns[i][0]}));
    }
}

int main(void)
{
    const struct CMUnitTest others[] = {cmocka_unit_test(a_deny_that_looks_extended_is_noticed)};

    return run_verdicts(rows, COUNT_OF(rows), others, COUNT_OF(others));
}
