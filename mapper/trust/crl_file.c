/*
 * A CRL's index is made only after its signature held, and is bound to the CA's certificate. It
 * can say that a serial number is not listed; for one that may be, the CRL itself is read.
 */
#include "mapper/trust/crl_file.h"

#include <openssl/pem.h>
#include <string.h>

#include "mapper/base/text.h"
#include "mapper/credential/ossl.h"
#include "mapper/trust/strength.h"

enum fact {
    FACT_START,
    FACT_END,
    FACT_DIGEST,
    FACT_SCOPE
};

TASK_OWNER(own_crl, X509_CRL, X509_CRL_free)
TASK_OWNER(own_scope, ISSUING_DIST_POINT, ISSUING_DIST_POINT_free)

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

static bool parse(struct task *task, struct crl_file *file)
{
    static const char label[] = "-----BEGIN " PEM_STRING_X509_CRL;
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

static bool read_scope(struct task *task, struct crl_file *file)
{
    file->scope = CRL_COVERS_USERS | CRL_COVERS_CAS;
    for (int i = 0; i < X509_CRL_get_ext_count(file->crl); i++) {
        X509_EXTENSION *extension = X509_CRL_get_ext(file->crl, i);
        const int nid = OBJ_obj2nid(X509_EXTENSION_get_object(extension));

        if (nid == NID_delta_crl)
            return deny_file(task, file, "is a delta CRL");
        if (nid == NID_issuing_distribution_point) {
            const ISSUING_DIST_POINT *scope = own_scope(task, X509V3_EXT_d2i(extension));

            if (scope == NULL || scope->indirectCRL > 0 || scope->onlyattr > 0 ||
                scope->onlysomereasons != NULL)
                return deny_file(task, file, "is indirect or partial");
            file->scope &= (scope->onlyCA > 0 ? 0 : CRL_COVERS_USERS) |
                           (scope->onlyuser > 0 ? 0 : CRL_COVERS_CAS);
        } else if (X509_EXTENSION_get_critical(extension) && nid != NID_authority_key_identifier) {
            return deny_file(task, file, "has an unknown critical extension");
        }
    }
    return true;
}

/* RFC 5280 5.3: such an extension may change what the other entries mean. */
static bool check_entries(struct task *task, const struct crl_file *file)
{
    const STACK_OF(X509_REVOKED) *entries = X509_CRL_get_REVOKED(file->crl);

    for (int i = 0; i < sk_X509_REVOKED_num(entries); i++)
        if (X509_REVOKED_get_ext_by_critical(sk_X509_REVOKED_value(entries, i), 1, -1) >= 0)
            return deny_file(task, file, "has an entry with a critical extension");
    return true;
}

static bool read_facts(struct task *task, struct crl_file *file)
{
    const X509_ALGOR *algorithm = NULL;

    if (!asn1_time(X509_CRL_get0_lastUpdate(file->crl), &file->period.start) ||
        !asn1_time(X509_CRL_get0_nextUpdate(file->crl), &file->period.end))
        return deny_file(task, file, "does not say when it is valid");
    X509_CRL_get0_signature(file->crl, NULL, &algorithm);
    file->digest = signature_digest(algorithm);
    return read_scope(task, file) && check_entries(task, file);
}

static void save_index(struct index_builder *builder, const struct crl_file *file)
{
    const STACK_OF(X509_REVOKED) *entries = X509_CRL_get_REVOKED(file->crl);
    const int64_t facts[INDEX_FACTS] = {[FACT_START] = file->period.start,
                                        [FACT_END] = file->period.end,
                                        [FACT_DIGEST] = file->digest,
                                        [FACT_SCOPE] = file->scope};

    for (int i = 0; builder != NULL && i < sk_X509_REVOKED_num(entries); i++)
        index_add(builder,
                  key_of(X509_REVOKED_get0_serialNumber(sk_X509_REVOKED_value(entries, i))), 0);
    index_save(builder, facts);
}

static bool read_whole(struct task *task, const struct chain *cas, struct crl_file *file)
{
    struct index_builder *builder = index_begin(task, &file->source);

    if (!parse(task, file))
        return false;

    const int order =
        X509_NAME_cmp(X509_CRL_get_issuer(file->crl), X509_get_subject_name(cas->certs[0]));
    file->signer = NULL;
    if (order != 0)
        return order >= -1 || starve(task);
    for (size_t i = 0; i < cas->count && file->signer == NULL; i++)
        if (X509_CRL_verify(file->crl, X509_get0_pubkey(cas->certs[i])) == 1)
            file->signer = cas->certs[i];
    if (file->signer == NULL)
        return deny_file(task, file, "is not signed by its CA");
    if (!(X509_get_key_usage(file->signer) & KU_CRL_SIGN))
        return deny(task, REASON_CRL_UNAVAILABLE,
                    "the CRL %s is signed by a CA that lacks the key usage cRLSign; update the CA",
                    file->source.file->path);
    if (!read_facts(task, file) || !bind_to(task, file->signer, file))
        return false;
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
        file->index = index_open(task, &file->source);
        if (file->index != NULL) {
            const int64_t *facts = file->index->facts;

            file->signer = cas->certs[i];
            file->period = (struct period){(time_t)facts[FACT_START], (time_t)facts[FACT_END]};
            file->digest = (int)facts[FACT_DIGEST];
            file->scope = (int)facts[FACT_SCOPE];
            return true;
        }
    }
    return read_whole(task, cas, file);
}

bool crl_file_find(const struct trust *trust, struct crl_file *file, const ASN1_INTEGER *serial,
                   const X509_REVOKED **entry)
{
    struct task *task = trust->task;

    *entry = NULL;
    if (file->crl == NULL) {
        struct index_values listed = {0};
        struct index_builder *builder = NULL;

        if (!index_find(task, file->index, key_of(serial), &listed))
            builder = index_begin(task, &file->source);
        else if (listed.count == 0)
            return true;
        /* The file is as it was when its signature held, or the index would not have opened. */
        if (!parse(task, file))
            return false;
        save_index(builder, file);
    }

    const STACK_OF(X509_REVOKED) *entries = X509_CRL_get_REVOKED(file->crl);
    for (int i = 0; i < sk_X509_REVOKED_num(entries) && *entry == NULL; i++) {
        const X509_REVOKED *candidate = sk_X509_REVOKED_value(entries, i);

        if (ASN1_INTEGER_cmp(X509_REVOKED_get0_serialNumber(candidate), serial) == 0)
            *entry = candidate;
    }
    return true;
}
