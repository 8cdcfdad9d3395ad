/* Proxy files: orders, encodings, damage, limits, and the proof of the key. */
#include <stdio.h>
#include <string.h>

#include "tests/factory/job.h"
#include "tests/factory/verdict.h"

#define PROOF "proof=yes"

static const struct verdict rows[] = {
    PERMIT("certificate, key, chain", PROOF),
    PERMIT("key first", PROOF, "file.order=key,leaf,chain"),
    PERMIT("key last", PROOF, "file.order=leaf,chain,key"),
    PERMIT("with the root", PROOF, "file.order=leaf,key,chain,root"),
    PERMIT("chain backwards", PROOF, "file.order=leaf,key,reversed", "proxies=3", "subca=yes"),
    PERMIT("a certificate twice", PROOF, "file.order=leaf,key,chain,chain"),
    PERMIT("a stranger's certificate in between", PROOF, "file.order=leaf,key,host,chain"),
    PERMIT("CRLF", PROOF, "file.format=crlf"),
    PERMIT("DER end to end", "file.format=der"),
    PERMIT("PKCS#8 key", PROOF, "file.key=pkcs8"),
    PERMIT("traditional EC key", PROOF, "proxy.key=P-256"),
    PERMIT("PKCS#8 EC key", PROOF, "proxy.key=P-384", "file.key=pkcs8"),
    PERMIT("Ed25519 key", PROOF, "proxy.key=ed25519"),
    PERMIT("end entity with its own key", PROOF, "proxies=0", "want.account=cmsprod"),
    PERMIT("a check needs no key", "file.order=leaf,chain"),

    DENY("no key", "no-key-proof", "no private key", "file.order=leaf,chain", "", PROOF),
    DENY("another key", "no-key-proof", "not its first", "file.key=rsa2048", "", PROOF),
    DENY("a key of another type", "no-key-proof", "not its first", "file.key=P-256", "", PROOF),
    DENY("another EC key", "no-key-proof", "not its first", "file.key=P-256", "", PROOF,
         "proxy.key=P-256"),
    DENY("the key of a later certificate", "no-key-proof", "not its first", "file.key=rsa2048:user",
         "file.key=rsa2048:proxy", PROOF),
    DENY("the victim's modulus with a bogus exponent", "no-key-proof", "not its first",
         "file.key=bogus", "", PROOF),
    DENY("encrypted PKCS#8 key", "no-key-proof", "encrypted", "file.key=encrypted", "", PROOF),
    DENY("encrypted PKCS#1 key", "no-key-proof", "encrypted", "file.key=encrypted-pkcs1", "",
         PROOF),

    DENY("empty file", "malformed", "no certificate", "write.proxy.pem=", "", NULL),
    DENY("plain text", "malformed", "no certificate", "write.proxy.pem=hello\n", "", NULL),
    DENY("key alone", "malformed", "no certificate", "file.order=key", "", NULL),
    DENY("a block that is no certificate", "malformed", "certificate 1",
         "write.proxy.pem=-----BEGIN CERTIFICATE-----\nBQA=\n-----END CERTIFICATE-----\n", "",
         NULL),
    DENY("a damaged certificate", "malformed", "certificate 1", "proxy.der.validity=3000", "",
         NULL),
    DENY("32 certificates at most", "too-large", "32", "proxies=32", "proxies=31", NULL),
};

static struct bytes start(struct job *job, const char *const *fields)
{
    job_start(job, fresh_site(fields), NULL);
    return read_file(job, job_printf(job, "%s/proxy.pem", job->site));
}

/* The number of certificates, or minus the reason. */
static int parse(const void *bytes, size_t length)
{
    struct task task = {0};
    struct chain chain = {0};
    const int result =
        chain_parse(&task, bytes, length, &chain) ? (int)chain.count : -(int)task.reason;

    task_free(&task);
    return result;
}

static void text_around_the_blocks_is_skipped(void **state)
{
    static const char *const changes[][2] = {
        {"-----BEGIN CERT", "subject=/CN=a\nBag Attributes\n\n-----BEGIN CERT"},
        {"\n", " \n"},
        {"-----BEGIN RSA", "-----BEGIN X-----\nBQA=\n-----END X-----\n-----BEGIN RSA"},
        {" CERTIFICATE-", " X509 CERTIFICATE-"},
    };
    struct job job;
    const struct bytes file = start(&job, NULL);

    (void)state;
    for (size_t i = 0; i < COUNT_OF(changes); i++) {
        const char *text = replace_all(&job, (const char *)file.data, changes[i][0], changes[i][1]);

        assert_int_equal(parse(text, strlen(text)), 2);
    }
    assert_int_equal(parse(file.data, file.length - 1), 2);
    assert_int_equal(parse(job_printf(&job, "\xef\xbb\xbf%s", file.data), file.length + 3), 2);
    job_end(&job);
}

static void a_file_cut_inside_a_block_is_malformed(void **state)
{
    struct job job;
    const struct bytes file = start(&job, NULL);
    const char *text = (const char *)file.data;

    (void)state;
    for (const char *begin = strstr(text, "-----BEGIN"); begin != NULL;
         begin = strstr(begin + 1, "-----BEGIN"))
        for (const char *cut = strchr(begin, '\n'); cut < strstr(begin, "-----END"); cut += 97)
            assert_int_equal(parse(text, (size_t)(cut - text)), -REASON_MALFORMED);
    job_end(&job);
}

static void der_must_end_with_a_certificate(void **state)
{
    struct job job;
    const struct bytes file = start(&job, FIELDS("file.format=der"));

    (void)state;
    assert_int_equal(parse(file.data, file.length), 2);
    assert_int_equal(parse(file.data, file.length - 1), -REASON_MALFORMED);
    assert_int_equal(parse(file.data, file.length + 1), -REASON_MALFORMED);
    job_end(&job);
}

static void a_file_may_hold_one_mebibyte(void **state)
{
    enum {
        LIMIT = 1024 * 1024
    };
    struct job job;
    const struct bytes file = start(&job, NULL);
    const char *path = job_printf(&job, "%s/proxy.pem", job.site);
    unsigned char *padded = memset(job_alloc(&job, LIMIT + 1), '\n', LIMIT + 1);

    (void)state;
    memcpy(padded + LIMIT - file.length, file.data, file.length);
    write_file(&job, path, (struct bytes){padded, LIMIT}, 0600);
    assert_site_permits(job.site);
    write_file(&job, path, (struct bytes){padded, LIMIT + 1}, 0600);
    assert_site_denies(job.site, "too-large", "1 MiB");
    job_end(&job);
}

/* Each of these bytes is covered by a signature, or is one. */
static void no_changed_byte_is_permitted(void **state)
{
    struct job job;
    const struct bytes file = start(&job, FIELDS("file.format=der"));
    const char *path = job_printf(&job, "%s/proxy.pem", job.site);
    unsigned char *changed = memcpy(job_alloc(&job, file.length), file.data, file.length);

    (void)state;
    assert_site_permits(job.site);
    for (size_t i = 0; i < file.length; i += 13) {
        struct decision decision;

        changed[i] ^= 0x04;
        write_file(&job, path, (struct bytes){changed, file.length}, 0600);
        changed[i] ^= 0x04;
        decide_on_site(job.site, &decision);
        if (decision.permit || decision.task.reason == REASON_SITE_ERROR)
            fail_msg("byte %zu: %s", i, decision.permit ? "permit" : decision.task.detail);
        decision_free(&decision);
    }
    job_end(&job);
}

static void a_spoiled_layout_is_named(void **state)
{
    static const char *const spoiled[][2] = {{"\r", "bare CR"},
                                             {" ", "line ends are lost"},
                                             {"\\n", "line ends are lost"},
                                             {"\n  ", "indented"}};
    struct job job;

    (void)state;
    job_start(&job, fresh_site(NULL), NULL);

    const char *path = job_printf(&job, "%s/proxy.pem", job.site);
    const char *good = job_printf(&job, "\n%s", (const char *)read_file(&job, path).data);
    for (size_t i = 0; i < COUNT_OF(spoiled); i++) {
        write_file(&job, path, bytes_of(replace_all(&job, good, "\n", spoiled[i][0])), 0600);
        assert_site_denies(job.site, "malformed", spoiled[i][1]);
    }
    write_file(&job, path, bytes_of(replace_all(&job, good, "\n", "\r\n")), 0600);
    assert_site_permits(job.site);
    job_end(&job);
}

int main(void)
{
    const struct CMUnitTest others[] = {
        cmocka_unit_test(a_spoiled_layout_is_named),
        cmocka_unit_test(text_around_the_blocks_is_skipped),
        cmocka_unit_test(a_file_cut_inside_a_block_is_malformed),
        cmocka_unit_test(der_must_end_with_a_certificate),
        cmocka_unit_test(a_file_may_hold_one_mebibyte),
        cmocka_unit_test(no_changed_byte_is_permitted),
    };

    return run_verdicts(rows, COUNT_OF(rows), others, COUNT_OF(others));
}
