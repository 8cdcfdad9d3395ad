/* Which namespace files bind which CA, as the decision sees it. */
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "mapper/trust/ca.h"
#include "tests/factory/verdict.h"
#include "tests/mapper/task_fixture.h"

#define RULE(issuer, verb, subject) "TO Issuer " issuer " " verb " Subject \"" subject "\"\n"
#define ALL RULE("SELF", "PERMIT", ".*")
#define SUBCA "\"" FACTORY_SUBCA_DN "\""
#define POLICY(ca, subject)                                                                        \
    "access_id_CA X509 '" ca "'\npos_rights globus CA:sign\ncond_subjects globus '\"" subject      \
    "\"'\n"
#define BARE_SUBCA "subca.namespaces=none", "subca.signing_policy=none"

static const struct verdict rows[] = {
    DENY("name outside the namespace", "namespace", "has no rule that permits it",
         "dn=/DC=org/DC=other/CN=Test User 1", "dn=/DC=org/DC=example/CN=Test User 2",
         "ca.permit=/DC=org/DC=example/"),
    DENY("denial names its line", "namespace", ".namespaces:2 denies it",
         "ca.namespaces=" ALL RULE("SELF", "DENY", ".*User 1"),
         "ca.namespaces=" ALL RULE("SELF", "DENY", ".*User 2"), NULL),
    DENY("one bad statement denies the CA", "namespace", ".namespaces:2: expected PERMIT or DENY",
         "ca.namespaces=" ALL RULE("SELF", "REFUSE", "/O=x"),
         "ca.namespaces=" ALL RULE("SELF", "DENY", "/O=x"), NULL),
    PERMIT("broken file of another CA", "> cert other", "kind=ca", "subject=/O=Other/CN=CA",
           "namespaces=broken"),
    DENY("empty file permits nothing", "namespace", "has no rule for that CA",
         "ca.namespaces=# nothing\n", "ca.namespaces=" ALL, NULL),
    PERMIT("root with no file is free", "ca.namespaces=none", "ca.signing_policy=none"),
    PERMIT("root lies outside its own file",
           "ca.namespaces=" ALL RULE("SELF", "DENY", FACTORY_CA_DN)),
    PERMIT("proxy is not held against it",
           "ca.namespaces=" RULE("SELF", "PERMIT", "/DC=org/DC=example/CN=[^/]*")),
    DENY("VOMS server outside the namespace", "ac-untrusted", "outside the namespace",
         "ca.namespaces=" ALL RULE("SELF", "DENY", FACTORY_VOMS_DN), "ca.namespaces=" ALL, NULL),
    DENY("name in a wide encoding", "namespace", "denies it", "dn=/DC=org/CN:bmp=Test User 2",
         "dn=/DC=org/CN:bmp=Test User 3", "conf.profile=off",
         "ca.namespaces=" ALL RULE("SELF", "DENY", ".*/CN=Test User 2")),
    DENY("attribute with no name", "namespace", "denies it", "dn=/1.2.3.4=a/CN=Test User 1",
         "dn=/1.2.3.5=a/CN=Test User 1",
         "ca.namespaces=" ALL RULE("SELF", "DENY", "/1.2.3.4=a/.*")),

    DENY("signing_policy where there is no namespaces file", "namespace",
         ".signing_policy has no rule", "ca.signing_policy=" POLICY(FACTORY_CA_DN, "/DC=com/*"),
         "ca.signing_policy=" POLICY(FACTORY_CA_DN, "/DC=org/*"), "ca.namespaces=none"),
    DENY("broken signing_policy", "namespace", ".signing_policy:1: expected access_id_CA",
         "ca.namespaces=none", "ca.namespaces=" ALL, "ca.signing_policy=broken"),

    DENY("sub-CA outside its parent's namespace", "namespace", FACTORY_SUBCA_DN " is outside",
         "ca.namespaces=" ALL RULE("SELF", "DENY", FACTORY_SUBCA_DN), "ca.namespaces=" ALL,
         "subca=yes"),
    DENY("sub-CA inherits", "namespace", "has no rule that permits it",
         "ca.namespaces=" ALL RULE(SUBCA, "PERMIT", "/DC=com/.*"),
         "ca.namespaces=" ALL RULE(SUBCA, "PERMIT", "/DC=org/.*"), BARE_SUBCA),
    DENY("sub-CA from the proxy file inherits", "namespace", "has no rule that permits it",
         "ca.namespaces=" ALL RULE(SUBCA, "PERMIT", "/DC=com/.*"),
         "ca.namespaces=" ALL RULE(SUBCA, "PERMIT", "/DC=org/.*"), "subca.install=no",
         "conf.crl=off"),
    DENY("SELF is not inherited", "namespace", "which it inherits, has no rule for it",
         "ca.namespaces=" ALL, "ca.namespaces=" ALL RULE(SUBCA, "PERMIT", ".*"), BARE_SUBCA),
    DENY("own file replaces the inherited one", "namespace", "denies it", "subca.namespaces=none",
         "subca.namespaces=" ALL, "ca.namespaces=" ALL RULE(SUBCA, "DENY", ".*")),
    DENY("own signing_policy binds an heir", "namespace", ".signing_policy has no rule",
         "subca.signing_policy=" POLICY(FACTORY_SUBCA_DN, "/DC=com/*"),
         "subca.signing_policy=" POLICY(FACTORY_SUBCA_DN, "/DC=org/*"), "subca.namespaces=none",
         "ca.namespaces=" ALL RULE(SUBCA, "PERMIT", ".*")),
    PERMIT("own signing_policy is enough", "subca.namespaces=none", "ca.namespaces=" ALL),
    DENY("signing_policy is inherited", "namespace", "which it inherits",
         "ca.signing_policy=" POLICY(FACTORY_CA_DN, "*"),
         "ca.signing_policy=" POLICY(FACTORY_CA_DN, "*") POLICY(FACTORY_SUBCA_DN, "*"), BARE_SUBCA,
         "ca.namespaces=none"),
    PERMIT("sub-CA of a root with no file is free", BARE_SUBCA, "ca.namespaces=none",
           "ca.signing_policy=none"),
};

static const char *file_of_ca(struct task *task, const char *site, enum ca_hash hash)
{
    struct chain ca = {0};

    assert_true(ca_read_file(task, task_printf(task, "%s/pki/ca.pem", site), &ca));
    return ca_file(task, task_printf(task, "%s/certificates", site),
                   X509_get_subject_name(ca.certs[0]), hash, "namespaces");
}

static void both_hashes_are_found(void **state)
{
    const char *site = fresh_site(FIELDS("ca.namespaces=" RULE("SELF", "DENY", ".*")));
    const char *new = file_of_ca(*state, site, CA_HASH_NEW);
    const char *old = file_of_ca(*state, site, CA_HASH_OLD);

    assert_site_denies(site, "namespace", new);
    assert_int_equal(rename(new, old), 0);
    assert_site_denies(site, "namespace", old);

    FILE *stream = fopen(new, "w");
    assert_non_null(stream);
    fputs(ALL, stream);
    assert_int_equal(fclose(stream), 0);
    assert_site_denies(site, "namespace", old);
    assert_int_equal(unlink(old), 0);
    assert_site_permits(site);
}

static void unsafe_file_denies(void **state)
{
    const char *site = fresh_site(NULL);
    const char *file = file_of_ca(*state, site, CA_HASH_NEW);

    assert_site_permits(site);
    assert_int_equal(chmod(file, 0666), 0);
    assert_site_denies(site, "site-error", "world-writable");
    assert_int_equal(unlink(file), 0);
    assert_int_equal(symlink("nowhere", file), 0);
    assert_site_denies(site, "site-error", file);
}

int main(void)
{
    const struct CMUnitTest others[] = {
        task_test(both_hashes_are_found),
        task_test(unsafe_file_denies),
    };

    return run_verdicts(rows, COUNT_OF(rows), others, COUNT_OF(others));
}
