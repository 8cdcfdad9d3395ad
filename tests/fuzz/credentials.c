/* The targets for what strangers send. */
#include <string.h>

#include "mapper/credential/ac.h"
#include "mapper/credential/auth_context.h"
#include "mapper/credential/dn.h"
#include "mapper/credential/fqan.h"
#include "mapper/credential/ssh_cert.h"
#include "mapper/trust/profile/profile.h"
#include "tests/fuzz/fuzz.h"

static void use_acs(struct task *task, const struct acs *acs)
{
    for (size_t i = 0; i < acs->count; i++) {
        const struct ac *ac = &acs->items[i];
        struct fqan fqan;
        struct fqan again;

        REQUIRE(ac->fault != NULL || (ac->holder != NULL && ac->issuer != NULL));
        if (ac->signer.count > 0)
            (void)ac_signed_by(ac, ac->signer.certs[0]);
        for (size_t j = 0; j < ac->fqans.count; j++) {
            if (!explained(task, fqan_parse(task, ac->fqans.items[j], &fqan)))
                continue;
            REQUIRE(strings_contain(&fqan.spellings, ac->fqans.items[j]));
            REQUIRE(fqan_parse(task, fqan.text, &again) && strcmp(again.text, fqan.text) == 0);
        }
    }
}

void fuzz_proxy(struct task *task, struct input input)
{
    struct acs *acs = task_alloc(task, sizeof *acs);
    struct chain chain = {0};

    if (!explained(task, chain_parse(task, input.bytes, input.size, &chain)))
        return;
    (void)explained(task, chain_prove_key(task, &chain));
    if (explained(task, acs_of_chain(task, chain.certs, chain.count, acs)))
        use_acs(task, acs);
    for (size_t i = 0; i < chain.count; i++) {
        const X509 *cert = chain.certs[i];
        const struct auth_context *context = NULL;
        struct profile_findings findings = {0};
        struct dn dn;

        if (explained(task, dn_from_name(task, X509_get_subject_name(cert), &dn)))
            REQUIRE(dn_equals(task, &dn, dn.text));
        (void)explained(task, auth_context_of_cert(task, cert, &context));
        (void)explained(
            task, profile_judge(task, cert, profile_role_of(task, cert), LEVEL_SHOULD, &findings));
    }
}

void fuzz_ac(struct task *task, struct input input)
{
    struct acs *acs = task_alloc(task, sizeof *acs);
    ASN1_OCTET_STRING *der = ASN1_OCTET_STRING_new();

    REQUIRE(der != NULL && ASN1_OCTET_STRING_set(der, input.bytes, (int)input.size) == 1);
    if (explained(task, acs_parse(task, der, acs)))
        use_acs(task, acs);
    ASN1_OCTET_STRING_free(der);
}

void fuzz_ssh_cert(struct task *task, struct input input)
{
    struct ssh_cert cert;
    struct chain chain = {0};

    if ((ssh_cert_parse(task, input.bytes, input.size, &cert) ||
         ssh_cert_parse_base64(task, (const char *)input.bytes, input.size, &cert)) &&
        explained(task, ssh_cert_unwrap(task, &cert, &chain)))
        REQUIRE(chain.count > 0 && strpbrk(ssh_cert_signer(task, &cert), "\n\",") == NULL);
}

void fuzz_auth_context(struct task *task, struct input input)
{
    struct auth_context context = {0};

    if (explained(task,
                  auth_context_parse_xml(task, (const char *)input.bytes, input.size, &context)))
        REQUIRE((context.identity_provider == NULL) == (context.class_ref == NULL));
}
