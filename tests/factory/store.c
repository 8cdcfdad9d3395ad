/* Parties on disk: in SITE/pki for the factory's next call, and in SITE/certificates as CAs. */
#include <openssl/pem.h>
#include <string.h>

#include "mapper/credential/ossl.h"
#include "tests/factory/factory.h"
#include "tests/factory/party.h"

TASK_OWNER(own_name, X509_NAME, X509_NAME_free)

static const char *pki_path(struct job *job, const char *name, const char *suffix)
{
    return job_printf(job, "%s/pki/%s.%s", job->site, name, suffix);
}

static struct bytes string_bytes(const ASN1_STRING *string)
{
    if (string == NULL)
        return NOTHING;
    return (struct bytes){ASN1_STRING_get0_data(string), (size_t)ASN1_STRING_length(string)};
}

static struct party *load(struct job *job, const char *name)
{
    BIO *input = own_bio(&job->task, BIO_new_file(pki_path(job, name, "pem"), "r"));
    X509 *cert = input ? own_cert(&job->task, PEM_read_bio_X509(input, NULL, NULL, NULL)) : NULL;
    struct party *party = job_alloc(job, sizeof *party);
    const ASN1_BIT_STRING *unique_id = NULL;

    if (cert == NULL)
        die("cannot read %s", pki_path(job, name, "pem"));
    X509_get0_uids(cert, NULL, &unique_id);
    *party = (struct party){
        .name = name,
        .key = key_read(job, pki_path(job, name, "key")),
        .cert = der_item(job, cert, ASN1_ITEM_rptr(X509)),
        .subject = der_item(job, X509_get_subject_name(cert), ASN1_ITEM_rptr(X509_NAME)),
        .issuer = der_item(job, X509_get_issuer_name(cert), ASN1_ITEM_rptr(X509_NAME)),
        .serial = der_item(job, X509_get0_serialNumber(cert), ASN1_ITEM_rptr(ASN1_INTEGER)),
        .key_id = string_bytes(X509_get0_subject_key_id(cert)),
        .unique_id = string_bytes(unique_id),
        .next = job->parties,
    };
    job->parties = party;
    return party;
}

static const struct party *recall(const struct job *job, const char *name)
{
    const struct party *known = job->parties;

    while (known != NULL && strcmp(known->name, name) != 0)
        known = known->next;
    return known;
}

const struct party *party_find(struct job *job, const char *name)
{
    const struct party *first = NULL;
    const struct party **link = &first;

    while (name != NULL && *name != '\0') {
        *link = recall(job, name);
        if (*link != NULL)
            break;

        struct party *party = load(job, name);
        *link = party;
        link = &party->signer;
        name = (const char *)read_file(job, pki_path(job, name, "signer")).data;
    }
    MUST(first != NULL);
    return first;
}

void party_save(struct job *job, struct party *party)
{
    write_file(job, pki_path(job, party->name, "pem"), pem_block(job, PEM_STRING_X509, party->cert),
               0644);
    write_file(job, pki_path(job, party->name, "key"), party->key->pem, 0600);
    write_file(job, pki_path(job, party->name, "signer"),
               bytes_of(party->signer != NULL ? party->signer->name : ""), 0644);
    party->next = job->parties;
    job->parties = party;
}

static const X509_NAME *decode_name(struct job *job, struct bytes der)
{
    const X509_NAME *name = own_name(&job->task, d2i_X509_NAME(NULL, &der.data, (long)der.length));

    MUST(name != NULL);
    return name;
}

const char *name_text(struct job *job, struct bytes name)
{
    char *line = X509_NAME_oneline(decode_name(job, name), NULL, 0);

    MUST(line != NULL);

    const char *text = job_printf(job, "%s", line);
    OPENSSL_free(line);
    return text;
}

const char *hashed_path(struct job *job, const struct party *ca, const char *suffix)
{
    return job_printf(job, "%s/certificates/%08lx.%s", job->site,
                      X509_NAME_hash_ex(decode_name(job, ca->subject), NULL, NULL, NULL), suffix);
}

int hashed_number(struct job *job, const struct party *ca)
{
    const struct bytes pem = pem_block(job, PEM_STRING_X509, ca->cert);

    for (int number = 0;; number++) {
        const struct bytes file =
            read_file(job, hashed_path(job, ca, job_printf(job, "%d", number)));

        if (file.data == NULL || strcmp((const char *)file.data, (const char *)pem.data) == 0)
            return number;
    }
}

static void write_policy(struct scope scope, const struct party *ca, const char *suffix,
                         const char *usual)
{
    const char *text = field(scope, suffix, NULL);

    if (!field_is(scope, suffix, "none"))
        write_file(scope.job, hashed_path(scope.job, ca, suffix),
                   text != NULL ? unescape(scope.job, text) : bytes_of(usual), 0644);
}

void party_install(struct scope scope, const struct party *ca)
{
    struct job *job = scope.job;

    if (field_choice(scope, "install", FIELDS("yes", "no")) != 0)
        return;

    const char *subject = name_text(job, ca->subject);
    const char *permit = field(scope, "permit", "/");
    write_file(job, hashed_path(job, ca, job_printf(job, "%d", hashed_number(job, ca))),
               pem_block(job, PEM_STRING_X509, ca->cert), 0644);
    write_policy(scope, ca, "namespaces",
                 job_printf(job,
                            "#NAMESPACES-VERSION: 1.0\n"
                            "TO Issuer \"%s\" \\\n  PERMIT Subject \"%s.*\"\n",
                            subject, permit));
    write_policy(scope, ca, "signing_policy",
                 job_printf(job,
                            "access_id_CA X509 '%s'\npos_rights globus CA:sign\n"
                            "cond_subjects globus '\"%s*\"'\n",
                            subject, permit));
}
