/*
 * Fails each allocation and each system call of a decision in turn, and kills it at each call.
 *
 *     decision_test [PATTERN [SAMPLE]]
 *
 * runs the scenes whose names match, with that many of OpenSSL's allocations in each; 0 for all.
 */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/credential/saml.h"
#include "tests/factory/factory.h"
#include "tests/faults/sweep.h"
#include "tests/harness/sandbox.h"
#include "tests/harness/unit.h"

#define USER_LINE "\"" FACTORY_USER_DN "\""
#define NAMESPACE(verb, pattern) "TO Issuer SELF " verb " Subject \"" pattern "\"\n"
/* If the user's AC or its rule were overlooked, this line would give another account. */
#define FALLBACK "write.grid-mapfile=" USER_LINE " cmsprod\n"

#define REVOKED FIELDS("acs=0", FALLBACK, "crl.revoke=user", "conf.crl=if-present")

/* The first is filled in by main(). */
static const char *saml_fields[] = {
    "",
    "acs=0",
    FALLBACK,
    "conf=auth_context { issuers = {\"" FACTORY_CA_DN "\"} }",
    "conf.map={\"saml:@SITE@/saml-mapfile\", \"dn:@SITE@/grid-mapfile\"}",
    "write.saml-mapfile=\"" SAML_IDP "\" \"urn:role\" \"operator\" shared\n",
    NULL};

static const struct scene scenes[] = {
    {"first login, cold", "permit", .cold = true, .from = STEP_PARSE,
     .fields = FIELDS("fqan=/atlas", "fqan=/atlas/Role=production", FALLBACK)},
    {"returning login", "permit", .tenancy = OUR_LEASE, .from = STEP_REVOCATION,
     .fields = FIELDS(FALLBACK)},
    {"authentication context", "permit", .from = STEP_AUTH_CONTEXT, .fields = saml_fields},
    {"banned DN", "banned", .from = STEP_PARSE,
     .fields = FIELDS("acs=0", FALLBACK, "write.ban-mapfile=" USER_LINE)},
    {"banned second FQAN", "banned", .from = STEP_ATTRIBUTES,
     .fields = FIELDS("fqan=/atlas", "fqan=/atlas/bad", "write.ban-voms-mapfile=\"/atlas/bad\"")},
    {"revoked, cold", "revoked", .cold = true, .from = STEP_REVOCATION, .fields = REVOKED},
    {"revoked", "revoked", .from = STEP_REVOCATION, .fields = REVOKED},
    {"namespace DENY", "namespace", .from = STEP_NAMESPACE,
     .fields = FIELDS("acs=0", FALLBACK,
                      "ca.namespaces=" NAMESPACE("PERMIT", ".*") NAMESPACE("DENY", ".*User 1"))},
    {"forged AC", "ac-untrusted", .from = STEP_ATTRIBUTES,
     .fields = FIELDS("ac.signature=forged", FALLBACK)},
    {"AC for another host", "ac-target", .from = STEP_ATTRIBUTES,
     .fields = FIELDS("ac.target=other.example.org", FALLBACK)},
    {"limited proxy", "proxy-restricted", .from = STEP_PARSE,
     .fields = FIELDS("acs=0", FALLBACK, "proxy.policy=limited")},

    {"rules: first login", "permit", ACT_RULES, .from = STEP_PARSE, .fields = FIELDS(FALLBACK)},
    {"rules: returning login", "permit", ACT_RULES, .tenancy = OUR_LEASE, .from = STEP_ACCOUNT},
    {"rules: lease from LCMAPS", "permit", ACT_RULES, .tenancy = BARE_LEASE, .from = STEP_ACCOUNT},
    {"rules: another's account", "wrong-account", ACT_RULES, .from = STEP_ACCOUNT,
     .user = "atlas001"},
    {"rules: banned, cold, with configuration", "banned", ACT_RULES, .cold = true,
     .fields = FIELDS("write.ban-mapfile=\"/CN=a\"\n\"/DC=org/*/CN=Test User 1\"\n")},
    {"rules: fixed account", "permit", ACT_RULES, .from = STEP_ACCOUNT,
     .fields = FIELDS(FALLBACK, "write.voms-mapfile=")},
    {"rules: member of group 0", "account-refused", ACT_RULES, .from = STEP_ACCOUNT,
     .fields = FIELDS("write.grid-mapfile=" USER_LINE " admin", "write.voms-mapfile=")},
    {"rules: lease of a removed VO", "permit", ACT_RULES, .from = STEP_ACCOUNT,
     .orphan = "%2fcn%3dgone:cms"},
    {"rules: lease that has lost its link", "site-error", ACT_RULES, .from = STEP_ACCOUNT,
     .orphan = "%2fcn%3dlost:atlas"},
    {"release", "permit", ACT_RELEASE, .tenancy = OUR_LEASE},
    {"record of a session", "permit", ACT_ENTER, .tenancy = OUR_LEASE},

    {"no proxy: pool account", "no-credential", ACT_NO_PROXY, .user = "atlas002"},
    {"no proxy: member of voms-only", "no-credential", ACT_NO_PROXY, .user = "cmsprod"},
    {"no proxy: voms-only as primary group", "no-credential", ACT_NO_PROXY, .user = "shared"},
};

static const struct fault memory = {"no memory once", .kind = FAULT_MEMORY};
static const struct fault openssl = {"no memory in OpenSSL", .kind = FAULT_OPENSSL};
static const struct fault broken = {"EIO once", FAULT_CALL, .error = EIO};

/* These are for the scenes with no credential, which are quick. */
static const struct fault more[] = {
    {"no memory from then on", FAULT_MEMORY, .lasting = true},
    {"EIO from then on", FAULT_CALL, EIO, .lasting = true},
    {"ESTALE once", FAULT_CALL, .error = ESTALE},
    {"EMFILE once", FAULT_CALL, .error = EMFILE},
    {"SIGKILL", .kind = FAULT_KILL},
};

static size_t openssl_sample = 50;

static void withstands(void **state)
{
    const struct scene *scene = *state;
    bool sound = true;

    scene_build(scene);
    sound &= sweep_run(&(struct sweep){scene, .fault = &memory});
    sound &= sweep_run(&(struct sweep){scene, .fault = &broken});
    if (scene->act == ACT_PROXY)
        sound &= sweep_run(&(struct sweep){scene, &openssl, .sample = openssl_sample});
    for (size_t i = 0; scene->act != ACT_PROXY && i < COUNT_OF(more); i++)
        sound &= sweep_run(&(struct sweep){scene, .fault = &more[i]});
    assert_true(sound);
}

/* What NFS may say of a call that took effect, when it had to send it twice or gave up waiting. */
static void lost_replies_do_no_harm(void **state)
{
    static const struct scene first = {"link", "permit", .act = ACT_RULES};
    static const struct scene release = {"unlink", "permit", ACT_RELEASE, .tenancy = OUR_LEASE};
    static const struct {
        const struct scene *scene;
        struct fault fault;
    } rows[] = {
        {&first, {"done, but EEXIST", FAULT_LOST_REPLY, .error = EEXIST}},
        {&first, {"done, but ESTALE", FAULT_LOST_REPLY, .error = ESTALE}},
        {&first, {"done, but EIO", FAULT_LOST_REPLY, .error = EIO}},
        {&release, {"done, but ENOENT", FAULT_LOST_REPLY, .error = ENOENT}},
        {&release, {"done, but ESTALE", FAULT_LOST_REPLY, .error = ESTALE}},
        {&release, {"done, but EIO", FAULT_LOST_REPLY, .error = EIO}},
    };
    bool sound = true;

    (void)state;
    scene_build(&first);
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        sound &= sweep_run(&(struct sweep){rows[i].scene, &rows[i].fault, .harmless = true});
    assert_true(sound);
}

static void join_group_0(const char *user)
{
    FILE *groups = fopen("/etc/group", "ae");

    sandbox_require(groups != NULL && fprintf(groups, "wheel:x:0:%s\n", user) > 0 &&
                        fclose(groups) == 0,
                    "/etc/group");
}

int main(int argc, char **argv)
{
    struct CMUnitTest tests[COUNT_OF(scenes) + 1] = {cmocka_unit_test(lost_replies_do_no_harm)};
    struct job job;

    fault_init();
    job_start(&job, ".", NULL);
    saml_fields[0] = saml_field(
        &job, CONTEXT(INFO("") MAPPINGS(MAPPING(ATTRIBUTE("urn:role", VALUE("operator"))))));
    join_group_0("admin");
    sandbox_add_account("shared", 1003, 4000, "/bin/sh");
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    if (argc > 2)
        openssl_sample = strtoul(argv[2], NULL, 10);
    for (size_t i = 0; i < COUNT_OF(scenes); i++)
        tests[i + 1] =
            (struct CMUnitTest){scenes[i].name, withstands, .initial_state = (void *)&scenes[i]};

    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    job_end(&job);
    return failed;
}
