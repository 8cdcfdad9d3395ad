/* A daemon that makes 10,000 decisions finds its memory, descriptors and OpenSSL as they were. */
#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/objects.h>
#include <openssl/provider.h>
#include <openssl/x509v3.h>

#include "tests/factory/factory.h"
#include "tests/faults/fault.h"
#include "tests/faults/scene.h"
#include "tests/harness/unit.h"

enum {
    HOST_ERRORS = 3,
    WARM_UP = 3
};

static const struct stint {
    size_t decisions;
    struct scene scene;
} stints[] = {
    {600, {"returning", "permit", .tenancy = OUR_LEASE}},
    {200, {"first, cold", "permit", .cold = true}},
    {100, {"revoked", "revoked", .fields = FIELDS("crl.revoke=user")}},
    {100, {"forged proxy", "untrusted", .fields = FIELDS("proxy.signature=forged")}},
    {100, {"forged AC", "ac-untrusted", .fields = FIELDS("ac.signature=forged")}},
    {100,
     {"forged user", "untrusted", .fields = FIELDS("user.signature=forged", "user.key=P-256")}},
    {100, {"damaged CRL", "crl-unavailable", .fields = FIELDS("crl.der.issuer=0500")}},
    {100, {"damaged proxy", "malformed", .fields = FIELDS("proxy.der.subject=0500")}},
    {100, {"broken configuration", "site-error", .fields = FIELDS("conf=ban = {")}},
    {6500, {"rules, returning", "permit", ACT_RULES, .tenancy = OUR_LEASE}},
    {1000, {"rules, first", "permit", ACT_RULES, .cold = true}},
    {1000,
     {"rules, banned", "banned", ACT_RULES, .fields = FIELDS("write.ban-voms-mapfile=/atlas")}},
};

struct openssl_state {
    int next_nid, providers, purposes, fips;
};

static int count_provider(OSSL_PROVIDER *provider, void *count)
{
    (void)provider;
    return ++*(int *)count;
}

static struct openssl_state openssl_state(void)
{
    struct openssl_state state = {.next_nid = OBJ_new_nid(0),
                                  .purposes = X509_PURPOSE_get_count(),
                                  .fips = EVP_default_properties_is_fips_enabled(NULL)};

    assert_int_equal(OSSL_PROVIDER_do_all(NULL, count_provider, &state.providers), 1);
    return state;
}

static struct openssl_state at_start;

/* The host has errors of its own on the queue, with a mark after the first. */
static void decide(const struct scene *scene)
{
    struct outcome outcome;

    if (scene->cold)
        scene_reset(scene);
    for (int i = 1; i <= HOST_ERRORS; i++) {
        ERR_raise(ERR_LIB_USER, i);
        assert_true(i > 1 || ERR_set_mark());
    }
    scene_play(scene, &outcome);
    assert_string_equal(outcome_word(&outcome), scene->expected);
    assert_int_equal(ERR_peek_last_error(), ERR_PACK(ERR_LIB_USER, 0, HOST_ERRORS));
    assert_int_equal(ERR_pop_to_mark(), 1);
    assert_int_equal(ERR_get_error(), ERR_PACK(ERR_LIB_USER, 0, 1));
    assert_int_equal(ERR_get_error(), 0);
}

/* Less the buffers that the error queue's slots keep for their next use. */
static size_t settled_heap(void)
{
    OPENSSL_thread_stop();
    return fault_heap();
}

static void leaves_no_trace(void **state)
{
    const struct stint *stint = *state;

    scene_build(&stint->scene);
    scene_reset(&stint->scene);
    for (size_t i = 0; i < WARM_UP; i++)
        decide(&stint->scene);

    const size_t descriptors = fault_descriptors();
    const size_t heap = settled_heap();
    for (size_t i = 0; i < stint->decisions; i++)
        decide(&stint->scene);
    assert_in_range(settled_heap(), 0, heap);
    assert_int_equal(fault_descriptors(), descriptors);

    const struct openssl_state now = openssl_state();
    assert_memory_equal(&now, &at_start, sizeof now);
}

int main(void)
{
    struct CMUnitTest tests[COUNT_OF(stints)];

    fault_init();
    at_start = openssl_state();
    for (size_t i = 0; i < COUNT_OF(stints); i++)
        tests[i] = (struct CMUnitTest){stints[i].scene.name, leaves_no_trace,
                                       .initial_state = (void *)&stints[i]};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
