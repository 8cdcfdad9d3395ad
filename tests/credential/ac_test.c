/* What the decoder finds in an AC. tests/trust/ac_test.c has the verdicts. */
#include <string.h>

#include "mapper/credential/dn.h"
#include "mapper/credential/ossl.h"
#include "tests/factory/job.h"
#include "tests/factory/verdict.h"

#define RICH                                                                                       \
    "now=1700000000", "ac.serial=0x1f04", "user.serial=7", "ac.not_before=-1h",                    \
        "ac.not_after=+2h", "fqan=/atlas/b/Role=NULL", "fqan=/atlas/a",                            \
        "ac.tag=nickname,one,/atlas", "ac.tag=nickname,two,", "ac.target=a.example.org",           \
        "ac.target=b.example.org", "ac.certs=voms,ca", "ac.holder_uid=01", "ac.issuer_uid=0203",   \
        "ac2.vo=cms"

static void read_proxy(struct job *job, const char *const *fields, struct chain *chain)
{
    job_start(job, fresh_site(fields), NULL);

    const struct bytes file = read_file(job, job_printf(job, "%s/proxy.pem", job->site));
    assert_true(chain_parse(&job->task, file.data, file.length, chain));
}

static void assert_name(struct task *task, const X509_NAME *name, const char *text)
{
    struct dn dn;

    assert_true(dn_from_name(task, name, &dn));
    assert_string_equal(dn.text, text);
}

static void assert_tag(const struct ac_tag *tag, const char *value, const char *qualifier)
{
    assert_string_equal(tag->authority, "atlas://voms.example.org:15000");
    assert_string_equal(tag->name, "nickname");
    assert_string_equal(tag->value, value);
    assert_string_equal(tag->qualifier, qualifier);
}

static void assert_rich(const char *const *fields)
{
    struct chain chain = {0};
    struct acs acs = {0};
    const struct ac *ac = &acs.items[0];
    struct job job;
    struct task *task = &job.task;

    read_proxy(&job, fields, &chain);
    assert_true(acs_of_cert(task, chain.certs[0], &acs));
    assert_int_equal(acs.count, 2);
    assert_string_equal(acs.items[1].vo, "cms");
    assert_false(acs.items[1].targeted);

    assert_null(ac->fault);
    assert_string_equal(ac->vo, "atlas");
    assert_string_equal(ac->host, "voms.example.org");
    assert_string_equal(ac->port, "15000");
    assert_string_equal(strings_join(task, &ac->fqans, " "), "/atlas/b/Role=NULL /atlas/a");
    assert_int_equal(ac->period.start, 1700000000 - 3600);
    assert_int_equal(ac->period.end, 1700000000 + 7200);
    assert_string_equal(serial_text(task, ac->serial), "1f04");
    assert_string_equal(serial_text(task, ac->holder_serial), "07");
    assert_name(task, ac->holder, FACTORY_USER_DN);
    assert_name(task, ac->issuer, FACTORY_VOMS_DN);
    assert_int_equal(ASN1_STRING_length(ac->holder_unique_id), 1);
    assert_int_equal(ASN1_STRING_length(ac->issuer_unique_id), 2);
    assert_true(ac->targeted);
    assert_string_equal(strings_join(task, &ac->targets, " "), "a.example.org b.example.org");
    assert_int_equal(ac->tag_count, 2);
    assert_tag(&ac->tags[0], "one", "/atlas");
    assert_tag(&ac->tags[1], "two", "");
    assert_int_equal(ac->signer.count, 2);
    assert_true(ac_signed_by(ac, ac->signer.certs[0]));
    assert_false(ac_signed_by(ac, ac->signer.certs[1]));
    job_end(&job);
}

static void every_field_as_servers_encode_it(void **state)
{
    (void)state;
    assert_rich(FIELDS(RICH));
}

static void every_field_as_the_specification_encodes_it(void **state)
{
    (void)state;
    assert_rich(FIELDS(RICH, "proxy.acs=bare", "ac.bare=certs,tags,targets"));
}

static void an_ac_that_would_be_denied_can_be_shown(void **state)
{
    struct chain chain = {0};
    struct acs acs = {0};
    struct job job;

    (void)state;
    read_proxy(&job, FIELDS("ac.holder_form=entity", "ac.target=other.example.org"), &chain);
    assert_true(acs_of_chain(&job.task, chain.certs, chain.count, &acs));
    assert_non_null(acs.items[0].fault);
    assert_string_equal(acs.items[0].vo, "atlas");
    assert_string_equal(acs.items[0].targets.items[0], "other.example.org");
    job_end(&job);
}

static void a_cut_or_padded_sequence_is_refused(void **state)
{
    struct chain chain = {0};
    struct job job;
    int count = 0;

    (void)state;
    read_proxy(&job, NULL, &chain);

    const ASN1_STRING *whole = X509_EXTENSION_get_data(extension_find(
        &job.task, X509_get0_extensions(chain.certs[0]), "1.3.6.1.4.1.8005.100.100.5", &count));
    const int size = ASN1_STRING_length(whole);
    const struct bytes padded = bytes_copy(&job, ASN1_STRING_get0_data(whole), (size_t)size);
    for (int length = 0; length <= size + 1; length++) {
        ASN1_STRING *der = ASN1_OCTET_STRING_new();
        struct task task = {0};
        struct acs acs = {0};

        assert_int_equal(ASN1_STRING_set(der, padded.data, length), 1);
        assert_int_equal(acs_parse(&task, der, &acs), length == size);
        assert_int_equal(task.reason, length == size ? REASON_NONE : REASON_MALFORMED);
        task_free(&task);
        ASN1_STRING_free(der);
    }
    job_end(&job);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_field_as_servers_encode_it),
        cmocka_unit_test(every_field_as_the_specification_encodes_it),
        cmocka_unit_test(an_ac_that_would_be_denied_can_be_shown),
        cmocka_unit_test(a_cut_or_padded_sequence_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
