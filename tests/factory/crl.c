/* Certificate revocation lists. */
#include <openssl/pem.h>
#include <string.h>

#include "tests/factory/factory.h"
#include "tests/factory/party.h"

enum {
    FIRST_BULK_SERIAL = 0x10000001
};

static struct bytes entries(struct scope scope)
{
    struct job *job = scope.job;
    const struct bytes when = der_time(job, field(scope, "revoked_at", "-2h"), false);
    const struct strings revoked = field_list(scope, "revoke");
    const struct scope entry = {job, job_printf(job, "%sentry.", scope.prefix)};
    const long bulk = field_number(scope, "bulk", 0);
    struct text list = {.task = &job->task};

    /* The named entries go last, where a search that gives up early would miss them. */
    for (long i = 0; i < bulk; i++)
        der_append(&list, SEQUENCE(job, der_number(job, FIRST_BULK_SERIAL + i), when));
    for (size_t i = 0; i < revoked.count; i++) {
        const char *which = revoked.items[i];
        const struct bytes serial = ascii_digit(*which) || *which == '-'
                                        ? der_integer(job, which)
                                        : party_find(job, which)->serial;

        der_append(&list, SEQUENCE(job, serial, when, extensions(entry, &(struct strings){0})));
    }
    return list.length > 0 ? SEQUENCE(job, der_list(&list)) : NOTHING;
}

static struct bytes crl_make(struct scope scope, const struct party *ca)
{
    struct job *job = scope.job;
    const struct party *signer = party_find(job, field(scope, "signer", ca->name));
    const long version = field_number(scope, "version", 2);
    const char *next_update = field(scope, "next_update", "+30d");
    struct strings defaults = {0};

    authority_key_default(job, &defaults, signer);
    extension_default(job, &defaults, "crlNumber", extension_der(job, false, der_number(job, 1)));

    const struct bytes list = extensions(scope, &defaults);
    const struct bytes tail =
        DER(job, 0, field_name(scope, "issuer", ca->subject),
            der_time(job, field(scope, "this_update", "-1h"), false),
            strcmp(next_update, "none") != 0 ? der_time(job, next_update, false) : NOTHING,
            part(scope, "entries", entries(scope)),
            list.length > 0 ? DER(job, TAG_EXPLICIT, list) : NOTHING);
    return sign(scope, signer->key, version != 1 ? der_number(job, version - 1) : NOTHING, tail);
}

void crl_write(struct scope scope, const struct party *ca)
{
    struct job *job = scope.job;
    const int number = field_is(scope, "file", "none") ? 0 : hashed_number(job, ca);
    const char *suffix = field(scope, "file", job_printf(job, "r%d", number));

    if (strcmp(suffix, "none") == 0)
        return;

    struct bytes crl = crl_make(scope, ca);
    if (field_choice(scope, "format", FIELDS("pem", "der")) == 0)
        crl = pem_block(job, PEM_STRING_X509_CRL, crl);
    write_file(job, hashed_path(job, ca, suffix), crl, 0644);
}
