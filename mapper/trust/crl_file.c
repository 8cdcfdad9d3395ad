/*
 * A CRL's index is made only after its signature held, and is bound to the CA's certificate. It
 * can say that a serial number is not listed; for one that may be, the CRL itself is read.
 */
#include "mapper/trust/crl_file.h"

#include <openssl/pem.h>
#include <string.h>

#include "mapper/base/text.h"
#include "mapper/credential/dn.h"
#include "mapper/credential/ossl.h"
#include "mapper/trust/strength.h"

enum fact {
    FACT_START,
    FACT_END,
    FACT_DIGEST
};

TASK_OWNER(own_crl, X509_CRL, X509_CRL_free)
TASK_OWNER(own_key_id, AUTHORITY_KEYID, AUTHORITY_KEYID_free)

static bool deny_file(struct task *task, const struct crl_file *file, const char *fault)
{
    return deny(task, REASON_CRL_UNAVAILABLE, "the CRL %s %s; remove it and run fetch-crl",
                file->source.file->path, fault);
}

static bool deny_crl(struct task *task)
{
    return deny(task, task->reason == REASON_TOO_LARGE ? REASON_TOO_LARGE : REASON_CRL_UNAVAILABLE,
                "%s", task->detail);
}

static uint64_t key_of(const ASN1_INTEGER *serial)
{
    return index_key(ASN1_STRING_get0_data(serial), (size_t)ASN1_STRING_length(serial));
}

static bool bind_to(struct task *task, const X509 *ca, struct crl_file *file)
{
    return X509_digest(ca, EVP_sha256(), file->source.context, NULL) == 1 || starve(task);
}

/* Refuses a password, which OpenSSL would otherwise ask for on the terminal. */
static int no_password(char *buffer, int size, int writing, void *context)
{
    (void)writing;
    (void)context;
    if (size > 0)
        *buffer = '\0';
    return -1;
}

bool crl_file_parse(struct task *task, struct crl_file *file)
{
    static const char label[] = "-----BEGIN " PEM_STRING_X509_CRL;

    if (file->crl != NULL)
        return true;

    const char *bytes = sitefile_bytes(file->source.file);
    const int size = (int)file->source.file->status.st_size;
    if (bytes == NULL)
        return deny_crl(task);

    const char *pem = strstr(bytes, label);
    BIO *input = own_bio(task, BIO_new_mem_buf(bytes, size));
    if (input == NULL)
        return starve(task);
    if (pem != NULL && strstr(pem + 1, label) != NULL)
        return deny_file(task, file, "holds more than one CRL");
    file->crl = own_crl(task, pem != NULL ? PEM_read_bio_X509_CRL(input, NULL, no_password, NULL)
                                          : d2i_X509_CRL_bio(input, NULL));
    return file->crl != NULL ||
           deny_file(task, file, is_utf16(bytes, (size_t)size) ? "is in UTF-16" : "is damaged");
}

static const ASN1_OCTET_STRING *extension_value(const X509_CRL *crl, int nid)
{
    const int place = X509_CRL_get_ext_by_NID(crl, nid, -1);

    return place >= 0 ? X509_EXTENSION_get_data(X509_CRL_get_ext(crl, place)) : NULL;
}

/* Whether there is nothing in the CRL that OpenSSL would have to weigh. */
static bool is_plain(struct task *task, const struct crl_file *file)
{
    const STACK_OF(X509_REVOKED) *entries = X509_CRL_get_REVOKED(file->crl);
    int found = 0;
    const AUTHORITY_KEYID *key_id = own_key_id(
        task, X509_CRL_get_ext_d2i(file->crl, NID_authority_key_identifier, &found, NULL));

    for (int i = 0; i < sk_X509_REVOKED_num(entries); i++) {
        const X509_REVOKED *entry = sk_X509_REVOKED_value(entries, i);

        if (X509_REVOKED_get_ext_by_critical(entry, 1, -1) >= 0 ||
            X509_REVOKED_get_ext_by_NID(entry, NID_certificate_issuer, -1) >= 0)
            return false;
    }
    return !file->delta && file->scope == NULL &&
           X509_CRL_get_ext_by_critical(file->crl, 1, -1) < 0 && (key_id != NULL || found == -1) &&
           X509_check_akid(file->signer, key_id) == X509_V_OK &&
           (X509_get_key_usage(file->signer) & KU_CRL_SIGN);
}

static bool read_facts(struct task *task, struct crl_file *file)
{
    if (!asn1_time(X509_CRL_get0_lastUpdate(file->crl), &file->period.start) ||
        !asn1_time(X509_CRL_get0_nextUpdate(file->crl), &file->period.end))
        return deny_file(task, file, "does not say when it is valid");
    file->delta = extension_value(file->crl, NID_delta_crl) != NULL;
    file->scope = extension_value(file->crl, NID_issuing_distribution_point);
    file->plain = is_plain(task, file);
    return true;
}

static void save_index(struct index_builder *builder, const struct crl_file *file)
{
    const STACK_OF(X509_REVOKED) *entries = X509_CRL_get_REVOKED(file->crl);
    const int64_t facts[INDEX_FACTS] = {[FACT_START] = file->period.start,
                                        [FACT_END] = file->period.end,
                                        [FACT_DIGEST] = file->digest};

    for (int i = 0; builder != NULL && i < sk_X509_REVOKED_num(entries); i++)
        index_add(builder,
                  key_of(X509_REVOKED_get0_serialNumber(sk_X509_REVOKED_value(entries, i))), 0);
    index_save(builder, facts);
}

static const char *describe(struct task *task, const struct crl_file *file, const X509 *ca)
{
    return task_printf(task, "the CRL %s of the CA \"%s\"", file->source.file->path,
                       dn_subject(task, ca));
}

static bool read_whole(struct task *task, const struct chain *cas, struct crl_file *file)
{
    struct index_builder *builder = index_begin(task, &file->source);
    const X509_ALGOR *algorithm = NULL;

    if (!crl_file_parse(task, file))
        return false;

    const int order =
        X509_NAME_cmp(X509_CRL_get_issuer(file->crl), X509_get_subject_name(cas->certs[0]));
    if (order != 0)
        return order >= -1 || starve(task);
    X509_CRL_get0_signature(file->crl, NULL, &algorithm);
    file->digest = signature_digest(algorithm);
    for (size_t i = 0; i < cas->count && file->signer == NULL; i++)
        if (X509_CRL_verify(file->crl, X509_get0_pubkey(cas->certs[i])) == 1)
            file->signer = cas->certs[i];
    if (file->signer == NULL)
        return strength_check_host(task, cas->certs[0], file->digest,
                                   describe(task, file, cas->certs[0])) &&
               deny_file(task, file, "is not signed by its CA");
    if (!read_facts(task, file) || !bind_to(task, file->signer, file))
        return false;
    if (file->plain)
        save_index(builder, file);
    return true;
}

bool crl_file_open(const struct trust *trust, const char *path, const struct chain *cas,
                   struct crl_file *file)
{
    struct task *task = trust->task;

    *file = (struct crl_file){.source.cache = trust->policy->cache};
    file->source.file = sitefile_open(task, path, MUST_EXIST);
    if (file->source.file == NULL)
        return deny_crl(task);
    for (size_t i = 0; i < cas->count; i++) {
        if (!bind_to(task, cas->certs[i], file))
            return false;

        const struct index *index = index_open(task, &file->source);
        /* The host's crypto policy may have changed since the signature was verified. */
        if (index != NULL && !host_refuses_digest(cas->certs[i], (int)index->facts[FACT_DIGEST])) {
            file->index = index;
            file->signer = cas->certs[i];
            file->period =
                (struct period){(time_t)index->facts[FACT_START], (time_t)index->facts[FACT_END]};
            file->digest = (int)index->facts[FACT_DIGEST];
            file->plain = true;
            return true;
        }
    }
    return read_whole(task, cas, file);
}

bool crl_file_find(struct task *task, struct crl_file *file, X509 *cert, X509_REVOKED **entry)
{
    const ASN1_INTEGER *serial = X509_get0_serialNumber(cert);

    *entry = NULL;
    if (file->crl == NULL) {
        struct index_values listed = {0};
        struct index_builder *builder = NULL;

        if (!index_find(task, file->index, key_of(serial), &listed))
            builder = index_begin(task, &file->source);
        else if (listed.count == 0)
            return true;
        /* The file is as it was when its signature held, or the index would not have opened. */
        if (!crl_file_parse(task, file))
            return false;
        save_index(builder, file);
    }

    /* OpenSSL knows whose entry is whose in an indirect CRL, but it sorts the whole list first. */
    const STACK_OF(X509_REVOKED) *entries = X509_CRL_get_REVOKED(file->crl);
    for (int i = 0; i < sk_X509_REVOKED_num(entries); i++) {
        X509_REVOKED *candidate = sk_X509_REVOKED_value(entries, i);

        if (ASN1_INTEGER_cmp(X509_REVOKED_get0_serialNumber(candidate), serial) != 0)
            continue;
        if (file->scope == NULL &&
            X509_NAME_cmp(X509_CRL_get_issuer(file->crl), X509_get_issuer_name(cert)) == 0)
            *entry = candidate;
        else
            (void)X509_CRL_get0_by_cert(file->crl, entry, cert);
        break;
    }
    return true;
}

bool crl_file_check(const struct trust *trust, const struct crl_file *file)
{
    struct task *task = trust->task;
    const char *what = describe(task, file, file->signer);
    const char *fault = period_fault(task, file->period, trust->now);

    if (fault != NULL)
        return deny(task, REASON_CRL_UNAVAILABLE, "%s %s; run fetch-crl", what, fault);
    return strength_check_digest(trust, file->digest, what);
}
