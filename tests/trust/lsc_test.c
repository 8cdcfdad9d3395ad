/* Who may sign for a VO: LSC files, the older vomsdir, and the signer's own chain. */
#include <stdio.h>

#include "tests/factory/job.h"
#include "tests/factory/verdict.h"

#define UNTRUSTED "ac-untrusted"
#define FILE_NAME "vomsdir/atlas/voms.example.org.lsc"
#define LSC(text) "write." FILE_NAME "=" text
#define SERVER FACTORY_VOMS_DN
#define CA FACTORY_CA_DN
#define SUBCA FACTORY_SUBCA_DN
#define GOOD SERVER "\n" CA "\n"
#define OTHER "/DC=org/DC=example/CN=other.example.org\n" CA "\n"
#define NEXT "------ NEXT CHAIN ------\n"
#define UNDER_SUBCA "subca=yes", "user.signer=ca", "voms.signer=subca"

/* NOLINTBEGIN(bugprone-suspicious-missing-comma): fields are pasted together from macros. */
static const struct verdict rows[] = {
    PERMIT("no last newline", LSC(SERVER "\n" CA)),
    PERMIT("CRLF", LSC(SERVER "\r\n" CA "\r\n")),
    PERMIT("byte order mark", LSC("\xef\xbb\xbf" GOOD)),
    PERMIT("comments and empty lines", LSC("# atlas\n\n" SERVER "\n  # its CA\n" CA "\n\n")),
    PERMIT("blanks around the names", LSC("  " SERVER " \t\n\t" CA "  \n")),
    PERMIT("quotes", LSC("\"" SERVER "\"\n\"" CA "\" # its CA\n")),
    PERMIT("another letter case", LSC("/dc=org/dc=example/cn=VOMS.example.org\n" CA)),
    PERMIT("a service name", "voms.subject=/CN=host/voms.example.org",
           LSC("/CN=host/voms.example.org\n" CA)),
    PERMIT("Email for emailAddress", "voms.subject=" SERVER "/emailAddress=a@example.org",
           LSC(SERVER "/Email=a@example.org\n" CA)),
    PERMIT("first of two chains", LSC(GOOD NEXT OTHER)),
    PERMIT("second of two chains", LSC(OTHER NEXT GOOD)),
    PERMIT("separator with no spaces", LSC(OTHER "------NEXT CHAIN------\n" GOOD)),
    PERMIT("separators at both ends", LSC(NEXT GOOD NEXT)),
    PERMIT("the chain goes on to the root", LSC(GOOD CA "\n" CA "\n")),
    PERMIT("a sub-CA, in full", UNDER_SUBCA, LSC(SERVER "\n" SUBCA "\n" SUBCA "\n" CA "\n")),
    PERMIT("a sub-CA, first pair alone", UNDER_SUBCA, LSC(SERVER "\n" SUBCA "\n")),
    PERMIT("a sub-CA that only the AC carries", UNDER_SUBCA, UNINSTALLED_SUBCA),
    PERMIT("a sub-CA that only the site has", UNDER_SUBCA, "ac.certs=voms"),
    PERMIT("the AC carries the root", "ac.certs=voms,ca"),
    PERMIT("an empty file beside a good one", "write.vomsdir/atlas/a.example.org.lsc="),
    PERMIT("a broken file beside a good one", "write.vomsdir/atlas/a.example.org.lsc=\\x00\\xff"),
    PERMIT("another VO's broken file", "write.vomsdir/cms/voms.example.org.lsc=\\x00\\xff"),
    PERMIT("a VO with two servers", "write.vomsdir/atlas/other.example.org.lsc=" OTHER,
           "> cert other", "kind=host", "> proxy", "ac.signer=other", "ac.host=other.example.org"),

    DENY("no LSC file", UNTRUSTED, "vomsdir/atlas", "remove=" FILE_NAME, "", NULL),
    DENY("unknown VO", UNTRUSTED, "vomsdir/lhcb", "ac.vo=lhcb", "", NULL),
    DENY("empty LSC file", UNTRUSTED, FILE_NAME, LSC(""), "", NULL),
    DENY("another subject", UNTRUSTED, FILE_NAME, LSC(OTHER), LSC(GOOD), NULL),
    DENY("another issuer", UNTRUSTED, FILE_NAME, LSC(SERVER "\n" SUBCA), LSC(GOOD), NULL),
    DENY("a name matches whole", UNTRUSTED, FILE_NAME, LSC("/DC=org/DC=example/CN=voms\n" CA), "",
         NULL),
    DENY("a name is no pattern", UNTRUSTED, FILE_NAME, LSC("/DC=org/*\n" CA), "", NULL),
    DENY("lines swapped", UNTRUSTED, FILE_NAME, LSC(CA "\n" SERVER), "", NULL),
    DENY("subject alone", UNTRUSTED, FILE_NAME, LSC(SERVER), "", NULL),
    DENY("chains do not mix", UNTRUSTED, FILE_NAME,
         LSC(SERVER "\n" SUBCA "\n" NEXT "/CN=other.example.org\n" CA), "", NULL),
    DENY("the second pair differs", UNTRUSTED, FILE_NAME,
         LSC(SERVER "\n" SUBCA "\n" SUBCA "\n/CN=Other CA"), "", UNDER_SUBCA),
    DENY("comma order", UNTRUSTED, FILE_NAME ":1",
         LSC("CN=voms.example.org,DC=example,DC=org\n" CA), "", NULL),
    DENY("curly quotes", UNTRUSTED, FILE_NAME ":2", LSC(SERVER "\n\u201c" CA "\u201d"), "", NULL),
    DENY("an unclosed quote", UNTRUSTED, FILE_NAME ":1", LSC("\"" GOOD), "", NULL),
    DENY("a backup file does not count", UNTRUSTED, "vomsdir/atlas", LSC(OTHER), "",
         "write." FILE_NAME ".rpmsave=" GOOD),
    DENY("another VO's server", UNTRUSTED, FILE_NAME, "ac.signer=other", "",
         "write.vomsdir/cms/other.example.org.lsc=" OTHER, "> cert other", "kind=host", "> proxy"),
    DENY("users cannot sign for themselves", UNTRUSTED, FILE_NAME, "ac.signer=user", "", NULL),
    DENY("a good certificate beside the signer's", UNTRUSTED, "", "ac.signer=host", "",
         "ac.certs=voms,host", "ac.issuer=" SERVER),

    DENY("the server's name from another trusted CA", UNTRUSTED, FILE_NAME, "signer=other",
         "signer=ca", "> cert other", "kind=ca", "> crl other", "> cert next", "kind=host",
         "subject=" SERVER, "?", "> proxy", "ac.signer=next"),
    DENY("a root in the AC is no anchor", UNTRUSTED, "", "install=no", "", "conf.crl=off",
         "> cert other", "kind=ca", "subject=" CA, "?", "> cert next", "kind=host", "signer=other",
         "subject=" SERVER, "> proxy", "ac.signer=next", "ac.certs=next,other"),
    DENY("self-signed server", UNTRUSTED, "", "voms.signer=self", "", NULL),
    DENY("forged server", UNTRUSTED, "", "voms.signature=forged", "", NULL),
    DENY("expired server", UNTRUSTED, "expired", "voms.not_after=-1s", "voms.not_after=+1s", NULL),
    DENY("early server", UNTRUSTED, "", "voms.not_before=+301s", "voms.not_before=+300s", NULL),
    DENY("server with a short key", "weak-crypto", FILE_NAME, "voms.key=rsa1024", "", NULL),
    DENY("server signed with SHA-1", "weak-crypto", FILE_NAME, "", "conf.allow_sha1=true",
         "voms.digest=sha1"),
    DENY("server outside its CA's namespace", UNTRUSTED, "namespace",
         "voms.subject=/DC=net/CN=voms", "", "ca.permit=/DC=org/"),
    DENY("server that may not sign", UNTRUSTED, "digitalSignature",
         "voms.ext.keyUsage=critical,keyEncipherment", "", NULL),
    DENY("server with an unknown critical extension", UNTRUSTED, "",
         "voms.ext.1.3.6.1.4.1.32473.1=critical,DER:0500", "", NULL),
    DENY("a proxy is no server", UNTRUSTED, "", "ac.signer=proxy", "ac.signer=voms", "proxies=2",
         "ac.in=2", "proxy.append=/CN=1",
         LSC(GOOD NEXT FACTORY_USER_DN "/CN=1\n" FACTORY_USER_DN "\n")),
    DENY("no certificates in the AC", UNTRUSTED, "", "ac.certs=none", "", NULL),

    PERMIT("a second pair with no separator",
           LSC(GOOD "/DC=next/CN=voms.example.org\n/DC=next/CN=CA\n")),
    DENY("the server is in the second pair", UNTRUSTED, FILE_NAME, LSC(OTHER OTHER),
         LSC(OTHER GOOD), NULL),
    DENY("pairs do not mix", UNTRUSTED, FILE_NAME, LSC("/CN=a\n" SERVER "\n" CA "\n/CN=b\n"), "",
         NULL),
    DENY("each line is the next issuer", UNTRUSTED, FILE_NAME,
         LSC(SERVER "\n" SUBCA "\n/CN=Other CA\n"), LSC(SERVER "\n" SUBCA "\n" CA "\n"),
         UNDER_SUBCA),
};
/* NOLINTEND(bugprone-suspicious-missing-comma) */

/* Puts a certificate of the site's into its vomsdir, in place of the LSC file. */
static const char *old_site(const char *cert, const char *place, const char *const *fields)
{
    const char *site = fresh_site(fields);
    struct job job;

    job_start(&job, site, NULL);
    assert_int_equal(remove(job_printf(&job, "%s/" FILE_NAME, site)), 0);
    write_file(&job, job_printf(&job, "%s/vomsdir/%s", site, place),
               read_file(&job, job_printf(&job, "%s/pki/%s.pem", site, cert)), 0644);
    job_end(&job);
    return site;
}

static void the_servers_certificate_vouches_for_it(void **state)
{
    (void)state;
    assert_site_permits(old_site("voms", "atlas/voms.example.org.pem", NULL));
    assert_site_permits(old_site("voms", "atlas/voms.example.org.pem", FIELDS("ac.certs=none")));
    assert_site_permits(
        old_site("voms", "atlas/voms.example.org.1234", FIELDS("ac.extensions=none")));
}

static void a_certificate_vouches_for_its_own_vo_and_key(void **state)
{
    (void)state;
    assert_site_denies(old_site("voms", "cms/voms.pem", NULL), UNTRUSTED, "vomsdir/atlas");
    assert_site_denies(old_site("host", "atlas/voms.pem", NULL), UNTRUSTED, "vomsdir/atlas");
    assert_site_denies(old_site("ca", "atlas/voms.pem", NULL), UNTRUSTED, "vomsdir/atlas");
    assert_site_denies(old_site("voms", "atlas/voms.pem", FIELDS("ac.signing_key=rsa2048")),
                       UNTRUSTED, "");
}

static void a_certificate_at_the_top_serves_only_vos_with_no_folder(void **state)
{
    (void)state;
    assert_site_denies(old_site("voms", "voms.pem", NULL), UNTRUSTED, FILE_NAME);
    assert_site_permits(
        old_site("voms", "voms.pem", FIELDS("ac.vo=lhcb", "write.voms-mapfile=\"/lhcb\" .atlas")));
}

static void an_installed_certificate_is_checked_like_any(void **state)
{
    (void)state;
    assert_site_denies(old_site("voms", "atlas/voms.pem", FIELDS("crl.revoke=voms")), UNTRUSTED,
                       "revoked");
    assert_site_denies(old_site("voms", "atlas/voms.pem", FIELDS("voms.not_after=-1d")), UNTRUSTED,
                       "expired");
    assert_site_denies(old_site("voms", "atlas/voms.pem", FIELDS("voms.signer=self")), UNTRUSTED,
                       "");
}

static const char *with_lsc(const char *site, const char *text)
{
    struct job job;

    job_start(&job, site, NULL);
    write_file(&job, job_printf(&job, "%s/" FILE_NAME, site), bytes_of(text), 0644);
    job_end(&job);
    return site;
}

static void an_lsc_file_takes_precedence(void **state)
{
    static const char *const tries[] = {"ac.certs=voms", "ac.certs=none",
                                        "ac.host=old.example.org"};

    (void)state;
    for (size_t i = 0; i < COUNT_OF(tries); i++) {
        const char *site = old_site("voms", "atlas/old.pem", FIELDS(tries[i]));

        assert_site_denies(with_lsc(site, OTHER), UNTRUSTED, FILE_NAME);
        assert_site_denies(with_lsc(site, ""), UNTRUSTED, FILE_NAME);
        assert_site_permits(with_lsc(site, GOOD));
    }
}

int main(void)
{
    const struct CMUnitTest others[] = {
        cmocka_unit_test(the_servers_certificate_vouches_for_it),
        cmocka_unit_test(a_certificate_vouches_for_its_own_vo_and_key),
        cmocka_unit_test(a_certificate_at_the_top_serves_only_vos_with_no_folder),
        cmocka_unit_test(an_lsc_file_takes_precedence),
        cmocka_unit_test(an_installed_certificate_is_checked_like_any),
    };

    return run_verdicts(rows, COUNT_OF(rows), others, COUNT_OF(others));
}
