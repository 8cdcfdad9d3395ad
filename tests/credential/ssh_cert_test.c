/* The OpenSSH certificate around a chain, and the wire encoding under it. */
#include "mapper/credential/ssh_cert.h"

#include <stdio.h>
#include <stdlib.h>

#include "tests/factory/factory.h"
#include "tests/factory/load.h"
#include "tests/mapper/task_fixture.h"

static const char *wrap(struct task *task, const char *key, const char *account,
                        struct chain *chain)
{
    factory_site("site", FIELDS(task_printf(task, "proxy.key=%s", key)));
    assert_true(load_proxy_file(task, "site/proxy.pem", chain));
    return ssh_cert_wrap(task, chain, chain_key(task, chain),
                         &(struct ssh_request){.account = account});
}

static struct wire blob_of(struct task *task, const char *line)
{
    const char *digits = line + strcspn(line, " ") + 1;

    return wire_from_base64(task, digits, strlen(digits));
}

/* ssh-keygen lists no certificate whose signature is wrong. */
static bool ssh_keygen_reads(const char *line)
{
    FILE *file = fopen("cert.pub", "we");

    assert_true(file != NULL && fputs(line, file) >= 0 && fclose(file) == 0);
    return system("ssh-keygen -L -f cert.pub | grep -q permit-pty") == 0; /* NOLINT(cert-env33-c) */
}

static void every_key_type_goes_there_and_back(void **state)
{
    static const char *const keys[] = {"rsa2048", "P-256", "P-384", "P-521", "ed25519"};

    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        struct chain sent = {0};
        struct chain received = {0};
        struct ssh_cert cert;
        const char *line = wrap(*state, keys[i], i == 0 ? "atlas001" : NULL, &sent);
        const struct wire blob = blob_of(*state, line);

        assert_true(ssh_keygen_reads(line));
        assert_true(ssh_cert_parse(*state, blob.bytes, blob.length, &cert));
        assert_true(ssh_cert_unwrap(*state, &cert, &received));
        assert_int_equal(received.count, sent.count);
        for (size_t j = 0; j < sent.count; j++)
            assert_int_equal(X509_cmp(received.certs[j], sent.certs[j]), 0);
        assert_string_equal(cert.request.account != NULL ? cert.request.account : "-",
                            i == 0 ? "atlas001" : "-");
    }
}

static bool yields_chain(const unsigned char *bytes, size_t length)
{
    struct task task = {0};
    struct chain chain = {0};
    struct ssh_cert cert;
    /* A copy of the exact size, so that a sanitizer sees a read past the end. */
    unsigned char *copy = task_alloc(&task, length);
    const bool yields = copy != NULL &&
                        ssh_cert_parse(&task, memcpy(copy, bytes, length), length, &cert) &&
                        ssh_cert_unwrap(&task, &cert, &chain);

    task_free(&task);
    return yields;
}

static void only_the_whole_certificate_yields_a_chain(void **state)
{
    struct chain chain = {0};
    const struct wire blob = blob_of(*state, wrap(*state, "P-256", "atlas001", &chain));
    struct text longer = {.task = *state};

    assert_true(yields_chain(blob.bytes, blob.length));
    for (size_t length = 0; length < blob.length; length++)
        assert_false(yields_chain(blob.bytes, length));
    text_add_bytes(&longer, blob.bytes, blob.length);
    text_add_char(&longer, '\0');
    assert_false(yields_chain((const unsigned char *)longer.bytes, longer.length));
}

static void bent_certificates_are_malformed(void **state)
{
#define ROW(from, to, fault) from, to, sizeof(from) - 1, fault
    static const struct {
        const char *from, *to;
        size_t length;
        const char *fault;
    } rows[] = {
        {ROW("\1\0\0\0\12voms-proxy", "\2\0\0\0\12voms-proxy", "is not a user's")},
        {ROW("atlas001", "atlas\00001", "not text")},
        {ROW("\10atlas001", "\07atlas001", "not text")},
        {ROW("\25x509-account@pam_voms\0\0\0\14\0\0\0\10at",
             "\23x509-chain@pam_voms\0\0\0\16\0\0\0\12abat", "twice")},
        {ROW("MII", "M=I", "not base64")},
        {ROW("MII", "AII", "damaged")},
    };
    struct chain sent = {0};
    const char *line = wrap(*state, "P-256", "atlas001", &sent);

    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const struct wire blob = blob_of(*state, line);
        void *place = memmem(blob.bytes, blob.length, rows[i].from, rows[i].length);
        struct chain chain = {0};
        struct ssh_cert cert;

        assert_true(place != NULL && memcpy(place, rows[i].to, rows[i].length) != NULL);
        assert_true(ssh_cert_parse(*state, blob.bytes, blob.length, &cert));
        assert_false(ssh_cert_unwrap(*state, &cert, &chain));
        assert_task_denied(*state, REASON_MALFORMED, rows[i].fault);
    }
}

static void base64_is_strict(void **state)
{
    static const char *const good[][2] = {{"YQ==", "a"}, {"YWI=", "ab"}, {"YWJj", "abc"}};
    static const char *const bad[] = {"", "YQ", "Y===", "====", "YQ==YQ==", "YWJj    ", "YW\nj"};

    for (size_t i = 0; i < COUNT_OF(good); i++)
        assert_true(wire_is(wire_from_base64(*state, good[i][0], 4), good[i][1]));
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_true(wire_from_base64(*state, bad[i], strlen(bad[i])).broken);
}

static void a_broken_wire_stays_broken(void **state)
{
    struct wire wire = {.bytes = (const unsigned char *)"\xff\xff\xff\xff\0\0\0\0", .length = 8};

    (void)state;
    assert_true(wire_string(&wire).broken);
    assert_false(wire_is(wire_string(&wire), ""));
    assert_false(wire_done(&wire));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        task_test(every_key_type_goes_there_and_back),
        task_test(only_the_whole_certificate_yields_a_chain),
        task_test(bent_certificates_are_malformed),
        task_test(base64_is_strict),
        task_test(a_broken_wire_stays_broken),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
