/*
 * Generated hierarchies and CRLs, judged by us and by `openssl verify`. We never permit what it
 * refuses, but for the departures that docs/conformance.md lists.
 *
 * VOMS_TEST_SEED and VOMS_TEST_ROUNDS pick other cases. Each case has its own seed.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/factory/job.h"
#include "tests/factory/verdict.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

#define ONE "1.3.6.1.4.1.32473.1"
#define TWO "1.3.6.1.4.1.32473.2"
#define POINT(number) "URI:http://ca.example.org/" #number ".crl"
#define SCOPE "ext.issuingDistributionPoint=critical,"

enum {
    ROUNDS = 200,
    MOST_LEVELS = 3
};

/* A field, and in how many of 100 draws it is given. Of two with one name, the later wins. */
struct chance {
    unsigned percent;
    const char *field;
};

/* NOLINTBEGIN(bugprone-suspicious-missing-comma): fields are pasted together from macros. */
static const struct chance of_any_cert[] = {
    {100, "ext.certificatePolicies=" ONE},
    {15, "ext.certificatePolicies=" TWO},
    {15, "ext.certificatePolicies=2.5.29.32.0"},
    {8, "ext.certificatePolicies=none"},
    {100, "ext.crlDistributionPoints=" POINT(1)},
    {25, "ext.crlDistributionPoints=" POINT(2)},
    {2, "ext.crlDistributionPoints=DER:300f300da007a0058603613a6281020640"}, /* one reason */
    {1, "not_after=-1d"},
    {1, "not_before=+1d"},
    {1, "signature=forged"},
    {1, "ext." ONE "=critical,DER:0500"},
    {20, "ext.subjectAltName=DNS:a.example.net"},
};

static const struct chance of_sub_ca[] = {
    {20, "ext.policyConstraints=critical,requireExplicitPolicy:0"},
    {8, "ext.policyConstraints=requireExplicitPolicy:1,inhibitPolicyMapping:0"},
    {15, "ext.policyMappings=critical," ONE ":" TWO},
    {15, "ext.inhibitAnyPolicy=critical,0"},
    {8, "ext.basicConstraints=critical,CA:TRUE,pathlen:0"},
    {1, "ext.basicConstraints=critical,CA:FALSE"},
    {3, "ext.keyUsage=critical,keyCertSign"},
    {8, "ext.nameConstraints=critical,permitted;DNS:example.org"},
};

static const struct chance of_crl[] = {
    {15, SCOPE "fullname:" POINT(1)},
    {10, SCOPE "fullname:" POINT(2)},
    {4, SCOPE "onlyuser:TRUE"},
    {4, SCOPE "onlyCA:TRUE"},
    {3, SCOPE "onlysomereasons:keyCompromise"},
    {2, SCOPE "indirectCRL:TRUE"},
    {8, "next_update=-1m"},
    {2, "this_update=+1d"},
    {1, "signature=forged"},
    {3, "ext." ONE "=critical,DER:0500"},
    {50, "ext.freshestCRL=" POINT(delta)},
};

static const struct chance of_entry[] = {
    {60, "entry.ext.CRLReason=DER:0a0106"}, /* certificateHold */
    {20, "entry.ext.CRLReason=DER:0a0108"}, /* removeFromCRL */
    {5, "entry.ext." ONE "=critical,DER:0500"},
};
/* NOLINTEND(bugprone-suspicious-missing-comma) */

struct scene {
    struct task *task;
    const char *site;
    unsigned short dice[3];
    struct strings fields;
    struct text roots, others; /* the files of the CAs, as options of openssl verify */
    size_t levels;
    bool leaks_in_openssl;
};

static bool happens(struct scene *scene, unsigned percent)
{
    return nrand48(scene->dice) % 100 < percent;
}

#define ADD(scene, ...)                                                                            \
    strings_add((scene)->task, &(scene)->fields, task_printf((scene)->task, __VA_ARGS__))

static void draw(struct scene *scene, const struct chance *chances, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (happens(scene, chances[i].percent))
            ADD(scene, "%s", chances[i].field);
}

static const char *const *take_fields(struct scene *scene)
{
    strings_add(scene->task, &scene->fields, NULL);

    const char *const *fields = scene->fields.items;
    scene->fields = (struct strings){0};
    return fields;
}

static bool has_field(const struct scene *scene, const char *start)
{
    for (size_t i = 0; i < scene->fields.count; i++)
        if (starts_with(scene->fields.items[i], start))
            return true;
    return false;
}

static void make_ca(struct scene *scene, const char *name, size_t level, const char *signer)
{
    struct text *list = signer != NULL ? &scene->others : &scene->roots;

    ADD(scene, "subject=/CN=Level %zu", level);
    ADD(scene, "kind=ca");
    ADD(scene, "key=P-256");
    ADD(scene, "namespaces=none");
    ADD(scene, "signing_policy=none");
    if (signer != NULL) {
        ADD(scene, "signer=%s", signer);
        draw(scene, of_any_cert, COUNT_OF(of_any_cert));
        draw(scene, of_sub_ca, COUNT_OF(of_sub_ca));
    }
    /* OpenSSL 3.0 never frees the policy constraints of a certificate that has no policies. */
    scene->leaks_in_openssl |= has_field(scene, "ext.policyConstraints=") &&
                               has_field(scene, "ext.certificatePolicies=none");
    factory_cert(scene->site, name, take_fields(scene));
    text_add(list, task_printf(scene->task, " pki/%s.pem", name));
}

static const char *name_at(const struct scene *scene, const char *stem, size_t level)
{
    return level < scene->levels ? task_printf(scene->task, "%s%zu", stem, level) : "leaf";
}

/* A CA's other key is certified by its parent or by itself, or else is a root of its own. */
static bool make_other_key(struct scene *scene, size_t level)
{
    if (!happens(scene, 30))
        return false;

    const char *parent = level > 0 ? name_at(scene, "ca", level - 1) : NULL;
    make_ca(scene, name_at(scene, "other", level), level,
            happens(scene, 60) ? parent : name_at(scene, "ca", level));
    return true;
}

static void make_crls(struct scene *scene, size_t level, bool has_other_key)
{
    for (int number = 0; number < 3 && happens(scene, number == 0 ? 98 : 45); number++) {
        const bool by_other = has_other_key && happens(scene, 50);

        ADD(scene, "file=r%d", number);
        ADD(scene, "this_update=-%dh", 9 - number);
        ADD(scene, "ext.crlNumber=DER:0201%02d", number + 1);
        if (number > 0 && happens(scene, 35))
            ADD(scene, "ext.deltaCRL=critical,DER:020101");
        draw(scene, of_crl, COUNT_OF(of_crl));
        if (happens(scene, 15)) {
            ADD(scene, "revoke=%s", name_at(scene, "ca", level + happens(scene, 85)));
            draw(scene, of_entry, COUNT_OF(of_entry));
        }
        factory_crl(scene->site, name_at(scene, by_other ? "other" : "ca", level),
                    take_fields(scene));
    }
}

static void make_scene(struct scene *scene)
{
    factory_site(scene->site, FIELDS("acs=0", "pool.atlas=1", "pool.atlasprd=0", "crl.file=none",
                                     "conf.profile=off", "write.grid-mapfile=\"/*\" .atlas"));
    scene->levels = 1 + (size_t)nrand48(scene->dice) % MOST_LEVELS;
    for (size_t level = 0; level < scene->levels; level++)
        make_ca(scene, name_at(scene, "ca", level), level,
                level > 0 ? name_at(scene, "ca", level - 1) : NULL);
    ADD(scene, "key=P-256");
    ADD(scene, "signer=%s", name_at(scene, "ca", scene->levels - 1));
    draw(scene, of_any_cert, COUNT_OF(of_any_cert));
    factory_cert(scene->site, "leaf", take_fields(scene));
    for (size_t level = 0; level < scene->levels; level++)
        make_crls(scene, level, make_other_key(scene, level));
    factory_proxy(scene->site, task_printf(scene->task, "%s/proxy.pem", scene->site),
                  FIELDS("user=leaf", "acs=0"));
}

/* What it prints for the user's certificate; it would hold a proxy to the CAs' policies. */
static const char *openssl_verdict(const struct scene *scene)
{
    const char *command =
        task_printf(scene->task,
                    "cd %s && cat %s >roots && cat pki/leaf.pem %s >others && "
                    "{ cat certificates/*.r? >crls || : >crls; } 2>/dev/null && "
                    "openssl verify -no-CApath -no-CAstore -CAfile roots -untrusted others "
                    "-CRLfile crls -crl_check_all "
                    "-extended_crl -use_deltas -policy_check -policy 2.5.29.32.0 pki/leaf.pem 2>&1",
                    scene->site, text_string(&scene->roots), text_string(&scene->others));
    FILE *output = popen(command, "r"); /* NOLINT(cert-env33-c): the peer is a command. */
    char said[4096] = "";

    assert_non_null(output);
    assert_true(fread(said, 1, sizeof said - 1, output) > 0);
    (void)pclose(output);
    return task_printf(scene->task, "%s", said);
}

/* OpenSSL wants a CRL that covers the root itself. We only look whether one lists it. */
static bool is_departure(const struct scene *scene, const char *said)
{
    static const int errors[] = {X509_V_ERR_UNABLE_TO_GET_CRL, X509_V_ERR_DIFFERENT_CRL_SCOPE,
                                 X509_V_ERR_CRL_HAS_EXPIRED, X509_V_ERR_CRL_NOT_YET_VALID,
                                 X509_V_ERR_UNHANDLED_CRITICAL_CRL_EXTENSION};
    const char *first = strstr(said, "\nerror ");

    for (size_t i = 0; first != NULL && i < COUNT_OF(errors); i++)
        if (starts_with(first, task_printf(scene->task, "\nerror %d at %zu depth", errors[i],
                                           scene->levels)))
            return true;
    return false;
}

static long setting(const char *name, long fallback)
{
    const char *value = getenv(name);

    return value != NULL ? strtol(value, NULL, 10) : fallback;
}

static void decide(const struct scene *scene, struct decision *decision)
{
#ifdef __SANITIZE_ADDRESS__
    if (scene->leaks_in_openssl) {
        __lsan_disable();
        decide_on_site(scene->site, decision);
        __lsan_enable();
        return;
    }
#endif
    decide_on_site(scene->site, decision);
}

/* The scene's CRLs are old enough by now for the first decision to index them. */
static enum reason our_verdict(const struct scene *scene)
{
    struct decision cold;
    struct decision warm;

    decide(scene, &cold);
    decide(scene, &warm);
    assert_string_equal(warm.task.detail, cold.task.detail);

    const enum reason reason = cold.task.reason;
    decision_free(&cold);
    decision_free(&warm);
    return reason;
}

static void we_permit_nothing_that_openssl_refuses(void **state)
{
    const long first = setting("VOMS_TEST_SEED", 1);
    const size_t rounds = (size_t)setting("VOMS_TEST_ROUNDS", ROUNDS);
    struct task task = {0};
    struct scene *scenes = task_alloc(&task, rounds * sizeof *scenes);
    size_t ours[REASON_COUNT] = {0};
    size_t theirs = 0;
    size_t wrong = 0;

    (void)state;
    for (size_t i = 0; i < rounds; i++) {
        const uint64_t seed = index_key(&(uint64_t){(uint64_t)first + i}, sizeof(uint64_t));

        scenes[i] = (struct scene){.task = &task, .roots.task = &task, .others.task = &task};
        scenes[i].site = task_printf(&task, "seed%ld", first + (long)i);
        memcpy(scenes[i].dice, &seed, sizeof scenes[i].dice);
        make_scene(&scenes[i]);
    }
    for (size_t i = 0; i < rounds; i++) {
        const enum reason reason = our_verdict(&scenes[i]);
        const char *said = openssl_verdict(&scenes[i]);
        const bool accepted = strcmp(said, "pki/leaf.pem: OK\n") == 0;

        ours[reason]++;
        theirs += accepted;
        if (reason == REASON_NONE && !accepted && !is_departure(&scenes[i], said)) {
            print_message("# we permit %s, but openssl says: %s", scenes[i].site, said);
            wrong++;
        }
    }
    print_message("# of %zu cases we permit %zu, and openssl %zu\n", rounds, ours[REASON_NONE],
                  theirs);
    assert_int_equal(wrong, 0);
    /* Refusing everything must not pass, and nor must cases that are all alike. */
    assert_true(ours[REASON_NONE] >= theirs * 3 / 4 && theirs >= rounds / 5);
    assert_true(rounds < ROUNDS || (ours[REASON_REVOKED] > 0 && ours[REASON_UNTRUSTED] > 0 &&
                                    ours[REASON_CRL_UNAVAILABLE] > 0));
    task_free(&task);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(we_permit_nothing_that_openssl_refuses)};

    return run_verdicts(NULL, 0, tests, COUNT_OF(tests));
}
