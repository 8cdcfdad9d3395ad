/* Revocation, in the three modes. */
#include <glob.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/factory/job.h"
#include "tests/factory/verdict.h"

#define IF_PRESENT "conf.crl=if-present"
#define OFF "conf.crl=off"
#define UNKNOWN "ext.1.3.6.1.4.1.32473.1"
#define NAMESAKE "> cert next", "kind=ca", "subject=" FACTORY_CA_DN
#define UNAVAILABLE "crl-unavailable"

/* NOLINTBEGIN(bugprone-suspicious-missing-comma): fields are pasted together from macros. */
static const struct verdict rows[] = {
    DENY("revoked user", "revoked", "", "crl.revoke=user", "crl.revoke=host", NULL),
    DENY("revoked user, if-present", "revoked", "", IF_PRESENT, OFF, "crl.revoke=user"),
    DENY("revoked user with no proxy", "revoked", "", "crl.revoke=user", "", "proxies=0",
         "want.account=cmsprod"),
    DENY("revoked user of a sub-CA", "revoked", "", "subcrl.revoke=user", "crl.revoke=user",
         "subca=yes"),
    DENY("revoked sub-CA", "revoked", "", "crl.revoke=subca", "subcrl.revoke=subca", "subca=yes"),
    DENY("revoked sub-CA, uninstalled", "revoked", "", "crl.revoke=subca", "", UNINSTALLED_SUBCA),
    DENY("revoked VOMS server", "ac-untrusted", "revoked", "crl.revoke=voms", "", NULL),
    DENY("revoked sub-CA of the VOMS server", "ac-untrusted", "revoked", "crl.revoke=subca", "",
         "subca=yes", "user.signer=ca", "voms.signer=subca"),
    DENY("a serial matches whole", "revoked", "", "crl.revoke=0x1f04", "crl.revoke=0x1f0400",
         "user.serial=0x1f04"),
    DENY("a serial keeps its sign", "revoked", "", "crl.revoke=-5", "crl.revoke=5",
         "user.serial=-5"),
    DENY("serial zero", "revoked", "", "crl.revoke=0", "crl.revoke=1", "user.serial=0"),
    DENY("a twenty-byte serial", "revoked", "", "crl.revoke=user",
         "crl.revoke=0x7f0102030405060708090a0b0c0d0e0f10111214",
         "user.serial=0x7f0102030405060708090a0b0c0d0e0f10111213"),
    DENY("on hold", "revoked", "", "crl.revoke=user", "crl.revoke=host",
         "crl.entry.ext.CRLReason=DER:0a0106"),
    PERMIT("a proxy's serial means nothing to the CA", "proxy.serial=7", "crl.revoke=7"),
    DENY("first of many", "revoked", "", "user.serial=0x10000001", "user.serial=0x10000000",
         "crl.bulk=5000"),
    DENY("last of 100,000", "revoked", "", "user.serial=0x100186a0", "user.serial=0x100186a1",
         "crl.bulk=100000"),
    DENY("version 1", "revoked", "", "crl.revoke=user", "", "crl.version=1", "crl.extensions=none"),
    DENY("ECDSA", "revoked", "", "crl.revoke=user", "", "ca.key=P-256"),

    DENY("no CRL", UNAVAILABLE, "", "", IF_PRESENT, "crl.file=none"),
    DENY("no CRL, off", UNAVAILABLE, "", "conf.crl=require", OFF, "crl.file=none"),
    DENY("no CRL of the sub-CA", UNAVAILABLE, "", "subcrl.file=none", "", "subca=yes"),
    DENY("no CRL of the root", UNAVAILABLE, "", "crl.file=none", "", "subca=yes"),
    DENY("no CRL for the VOMS server", "ac-untrusted", "CRL", "subcrl.file=none", "", "subca=yes",
         "user.signer=ca", "voms.signer=subca"),
    DENY("expired CRL", UNAVAILABLE, "", "crl.next_update=-1s", "crl.next_update=+1s", NULL),
    DENY("expired CRL, if-present", UNAVAILABLE, "", IF_PRESENT, OFF, "crl.next_update=-1s"),
    DENY("early CRL", UNAVAILABLE, "", "crl.this_update=+301s", "crl.this_update=+300s", NULL),
    DENY("forged CRL", UNAVAILABLE, "", "crl.signature=forged", "", NULL),
    DENY("forged CRL, if-present", UNAVAILABLE, "", IF_PRESENT, OFF, "crl.signature=forged"),
    DENY("CRL signed by another key", UNAVAILABLE, "", "crl.signer=host", "", IF_PRESENT),
    DENY("CRL in another's name", UNAVAILABLE, "", "crl.issuer=/CN=Other CA", "", NULL),
    DENY("CA without cRLSign", UNAVAILABLE, "cRLSign", "ca.ext.keyUsage=critical,keyCertSign", "",
         NULL),
    DENY("damaged CRL", UNAVAILABLE, "", IF_PRESENT, OFF, "crl.der.entries=30020500"),
    DENY("MD5 on the CRL", "weak-crypto", "MD5", "crl.digest=md5", "crl.digest=sha1",
         "conf.allow_sha1=true"),
    DENY("unknown critical extension, CRL", UNAVAILABLE, "", "crl." UNKNOWN "=critical,DER:0500",
         "crl." UNKNOWN "=DER:0500", NULL),
    DENY("unknown critical extension, entry", UNAVAILABLE, "",
         "crl.entry." UNKNOWN "=critical,DER:0500", "crl.entry." UNKNOWN "=DER:0500",
         "crl.revoke=host"),
    DENY("a delta is no full list", UNAVAILABLE, "", "crl.ext.deltaCRL=critical,DER:020101", "",
         NULL),
    DENY("a list of CAs alone", UNAVAILABLE, "",
         "crl.ext.issuingDistributionPoint=critical,onlyCA:TRUE", "", NULL),
    PERMIT("CRL in DER", "crl.format=der"),

    DENY("rollover, revoked under the new key", "revoked", "", "revoke=7", "", NAMESAKE,
         "> crl next", "?", "> proxy", "user.signer=next", "user.serial=7"),
    DENY("rollover, revoked under the old key", "revoked", "", "crl.revoke=user", "", "?", NAMESAKE,
         "> crl next"),
    DENY("rollover, the CRLs change places", "revoked", "", "crl.revoke=user", "", "crl.file=r1",
         "?", NAMESAKE, "> crl next", "file=r0"),
    DENY("rollover, only the other key's CRL", UNAVAILABLE, "", "file=none", "", NAMESAKE,
         "> crl next", "?", "> proxy", "user.signer=next"),
    PERMIT("rollover, the other key's CRL expired", NAMESAKE, "> crl next", "next_update=-1s"),
    PERMIT("rollover, if-present, only the other key's CRL", IF_PRESENT, NAMESAKE, "> proxy",
           "user.signer=next"),
    DENY("rollover, if-present, the user's own key has an expired CRL", UNAVAILABLE, "expired",
         "crl.next_update=-1s", "", IF_PRESENT, "?", NAMESAKE, "> crl next", "this_update=-1m"),
    DENY("the newer of two CRLs revokes", "revoked", "", "revoke=user", "", "> crl ca", "file=r1",
         "this_update=-1m"),
    PERMIT("a stale CRL beside a fresh one", "crl.this_update=-9d", "crl.next_update=-2d",
           "> crl ca", "file=r1"),
    PERMIT("another CA's expired CRL", "> cert other", "kind=ca", "> crl other", "next_update=-1s"),
};
/* NOLINTEND(bugprone-suspicious-missing-comma) */

static const char *crl_path(struct job *job)
{
    glob_t found;

    assert_int_equal(glob(job_printf(job, "%s/certificates/*.r0", job->site), 0, NULL, &found), 0);

    const char *path = job_printf(job, "%s", found.gl_pathv[0]);
    globfree(&found);
    return path;
}

static void a_refreshed_crl_counts_at_the_next_login(void **state)
{
    const char *site = fresh_site(FIELDS("crl.next_update=-1m", "crl.bulk=5000"));

    (void)state;
    assert_site_denies(site, UNAVAILABLE, "fetch-crl");
    factory_crl(site, "ca", FIELDS("bulk=5000", "revoke=host"));
    assert_site_permits(site);
    factory_crl(site, "ca", FIELDS("bulk=5000", "revoke=user"));
    assert_site_denies(site, "revoked", "");
    factory_crl(site, "ca", FIELDS("bulk=5000", "revoke=host"));
    assert_site_permits(site);
}

static void an_unreadable_crl_is_not_an_absent_one(void **state)
{
    struct job job;

    (void)state;
    job_start(&job, fresh_site(FIELDS(IF_PRESENT)), NULL);

    const char *path = crl_path(&job);
    const struct bytes good = read_file(&job, path);
    const struct bytes broken[] = {
        bytes_of(""), bytes_of("<html>Not Found</html>\n"), {good.data, good.length / 2}};
    for (size_t i = 0; i < COUNT_OF(broken); i++) {
        write_file(&job, path, broken[i], 0644);
        assert_site_denies(job.site, UNAVAILABLE, path);
    }
    write_file(&job, path, good, 0666);
    assert_site_denies(job.site, UNAVAILABLE, path);

    assert_int_equal(unlink(path), 0);
    assert_int_equal(mkdir(path, 0755), 0);
    assert_site_denies(job.site, UNAVAILABLE, path);
    assert_int_equal(rmdir(path), 0);
    assert_int_equal(symlink("gone", path), 0);
    assert_site_denies(job.site, UNAVAILABLE, path);
    assert_int_equal(unlink(path), 0);
    assert_site_permits(job.site);
    job_end(&job);
}

int main(void)
{
    const struct CMUnitTest others[] = {
        cmocka_unit_test(a_refreshed_crl_counts_at_the_next_login),
        cmocka_unit_test(an_unreadable_crl_is_not_an_absent_one),
    };

    return run_verdicts(rows, COUNT_OF(rows), others, COUNT_OF(others));
}
