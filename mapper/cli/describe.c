#include "mapper/cli/describe.h"

#include <string.h>

#include "mapper/base/text.h"
#include "mapper/credential/auth_context.h"
#include "mapper/credential/dn.h"
#include "mapper/credential/fqan.h"
#include "mapper/credential/ossl.h"
#include "mapper/trust/profile/profile.h"

static void add(struct facts *facts, struct fact fact)
{
    struct fact *items = task_grow(facts->task, facts->items, facts->count, sizeof *items);

    if (items == NULL)
        return;
    items[facts->count++] = fact;
    facts->items = items;
}

void facts_add(struct facts *facts, const char *key, const char *label, const char *value)
{
    struct strings values = {0};

    if (value != NULL)
        strings_add(facts->task, &values, value);
    add(facts, (struct fact){key, label, false, values});
}

void facts_add_list(struct facts *facts, const char *key, const char *label, struct strings values)
{
    add(facts, (struct fact){key, label, true, values});
}

static const char *lookup(const char *const table[][2], size_t count, const char *key)
{
    for (size_t i = 0; i < count; i++)
        if (strcmp(table[i][0], key) == 0)
            return table[i][1];
    return NULL;
}

/* NULL if it is no proxy. */
static const char *proxy_kind(struct task *task, const X509 *cert)
{
    static const char *const kinds[][2] = {
        {"1.3.6.1.5.5.7.21.1", "proxy"},
        {"1.3.6.1.5.5.7.21.2", "independent proxy"},
        {LIMITED_PROXY_OID, "limited proxy"},
        {"/CN=proxy", "legacy proxy"},
        {"/CN=limited proxy", "limited legacy proxy"},
    };

    if (!cert_is_proxy(cert)) {
        const char *subject = dn_subject(task, cert);
        const char *issuer = dn_issuer(task, cert);

        return starts_with(subject, issuer)
                   ? lookup(kinds, COUNT_OF(kinds), subject + strlen(issuer))
                   : NULL;
    }

    X509_EXTENSION *extension =
        X509_get_ext(cert, X509_get_ext_by_NID(cert, NID_proxyCertInfo, -1));
    const PROXY_CERT_INFO_EXTENSION *info = der_decode(task, X509_EXTENSION_get_data(extension),
                                                       ASN1_ITEM_rptr(PROXY_CERT_INFO_EXTENSION));
    if (info == NULL)
        return "damaged proxy";

    const char *kind =
        lookup(kinds, COUNT_OF(kinds), oid_text(task, info->proxyPolicy->policyLanguage));
    return kind != NULL ? kind : "restricted proxy";
}

const char *describe_kind(struct task *task, const X509 *cert)
{
    const char *kind = proxy_kind(task, cert);

    if (kind != NULL)
        return kind;
    return profile_role_of(task, cert) == ROLE_END_ENTITY ? "end entity" : "CA";
}

const X509 *describe_end_entity(struct task *task, const struct chain *chain)
{
    for (size_t i = 0; i < chain->count; i++)
        if (proxy_kind(task, chain->certs[i]) == NULL)
            return chain->certs[i];
    return NULL;
}

const char *describe_time_left(struct task *task, struct period period)
{
    const time_t now = time(NULL);
    const char *fault = period_fault(task, period, now);

    return fault != NULL ? fault : task_printf(task, "%s left", clock_span(task, period.end - now));
}

/* `period` is NULL if it cannot be read. */
static void add_period(struct facts *facts, const struct period *period)
{
    struct task *task = facts->task;
    const char *start = period != NULL ? clock_format(task, period->start) : NULL;
    const char *end = period != NULL ? clock_format(task, period->end) : NULL;

    facts_add(facts, "not_before", NULL, start);
    facts_add(facts, "not_after", NULL, end);
    facts_add(facts, NULL, "valid",
              period != NULL ? task_printf(task, "%s to %s (%s)", start, end,
                                           describe_time_left(task, *period))
                             : "(the dates cannot be read)");
}

static const char *object_name(struct task *task, const ASN1_OBJECT *object)
{
    static const char *const names[][2] = {
        {AC_SEQUENCE_OID, "vomsAttributes"},
        {AUTH_CONTEXT_OID, "authContext"},
    };
    const int nid = OBJ_obj2nid(object);

    if (nid != NID_undef)
        return OBJ_nid2sn(nid);

    const char *oid = oid_text(task, object);
    const char *name = lookup(names, COUNT_OF(names), oid);
    return name != NULL ? name : oid;
}

static const char *key_text(struct task *task, const X509 *cert)
{
    const EVP_PKEY *key = X509_get0_pubkey(cert);
    const char *type = key != NULL ? EVP_PKEY_get0_type_name(key) : NULL;

    return type != NULL ? task_printf(task, "%s %d", type, EVP_PKEY_get_bits(key)) : NULL;
}

/* OpenSSL's rendering on one line, or the size of an extension that it cannot render. */
static const char *extension_value(struct task *task, X509_EXTENSION *extension)
{
    BIO *output = own_bio(task, BIO_new(BIO_s_mem()));
    struct text text = {.task = task};
    const char *gap = "";
    char *bytes = NULL;

    if (output == NULL || X509V3_EXT_print(output, extension, X509V3_EXT_DEFAULT, 0) != 1)
        return task_printf(task, "%d bytes",
                           ASN1_STRING_length(X509_EXTENSION_get_data(extension)));

    const long length = BIO_get_mem_data(output, &bytes);
    for (long i = 0; i < length; i++) {
        if (bytes[i] == '\n' && text.length > 0)
            gap = ends_with(text_string(&text), ":") ? " " : "; ";
        else if (bytes[i] == ' ' && text.length > 0 && *gap == '\0')
            gap = " ";
        if (bytes[i] == '\n' || bytes[i] == ' ')
            continue;
        text_add(&text, gap);
        text_add(&text, bytes[i] == '\0' ? "\\x00" : (char[]){bytes[i], '\0'});
        gap = "";
    }
    return text_string(&text);
}

static struct strings extensions_text(struct task *task, const X509 *cert)
{
    struct strings lines = {0};

    for (int i = 0; i < X509_get_ext_count(cert); i++) {
        X509_EXTENSION *extension = X509_get_ext(cert, i);

        strings_add(task, &lines,
                    task_printf(task, "%s%s: %s",
                                object_name(task, X509_EXTENSION_get_object(extension)),
                                X509_EXTENSION_get_critical(extension) ? " (critical)" : "",
                                extension_value(task, extension)));
    }
    return lines;
}

static const char *unique_id_text(struct task *task, const ASN1_BIT_STRING *id)
{
    return id != NULL ? serial_text(task, id) : NULL;
}

struct facts describe_cert(struct task *task, const X509 *cert)
{
    struct facts facts = {.task = task};
    struct period period;
    const ASN1_BIT_STRING *issuer_id = NULL;
    const ASN1_BIT_STRING *subject_id = NULL;

    X509_get0_uids(cert, &issuer_id, &subject_id);
    facts_add(&facts, "type", NULL, describe_kind(task, cert));
    facts_add(&facts, "subject", "subject", dn_subject(task, cert));
    facts_add(&facts, "subject_unique_id", "subject ID", unique_id_text(task, subject_id));
    facts_add(&facts, "issuer", "issuer", dn_issuer(task, cert));
    facts_add(&facts, "issuer_unique_id", "issuer ID", unique_id_text(task, issuer_id));
    facts_add(&facts, "serial", "serial", serial_text(task, X509_get0_serialNumber(cert)));
    add_period(&facts, cert_period(cert, &period) ? &period : NULL);
    facts_add(&facts, "key", "key", key_text(task, cert));
    facts_add(&facts, "signature", "signature",
              object_name(task, X509_get0_tbs_sigalg(cert)->algorithm));
    facts_add_list(&facts, "extensions", "extensions", extensions_text(task, cert));
    return facts;
}

void describe_fqans(struct task *task, const struct ac *ac, struct strings *fqans)
{
    for (size_t i = 0; i < ac->fqans.count; i++) {
        struct fqan fqan;
        const bool parsed = fqan_parse(task, ac->fqans.items[i], &fqan);

        strings_add(task, fqans, parsed ? fqan.text : ac->fqans.items[i]);
        task_forgive(task);
    }
}

static const char *name_or_null(struct task *task, const X509_NAME *name)
{
    struct dn dn;
    const bool printed = name != NULL && dn_from_name(task, name, &dn);

    task_forgive(task);
    return printed ? dn.text : NULL;
}

static const char *unless_empty(const char *text)
{
    return text != NULL && *text != '\0' ? text : NULL;
}

struct facts describe_ac(struct task *task, const struct ac *ac)
{
    struct facts facts = {.task = task};
    struct strings fqans = {0};
    struct strings tags = {0};
    struct strings signers = {0};

    describe_fqans(task, ac, &fqans);
    for (size_t i = 0; i < ac->tag_count; i++)
        strings_add(task, &tags,
                    task_printf(task, "%s = %s (%s)", ac->tags[i].name, ac->tags[i].value,
                                ac->tags[i].qualifier));
    for (size_t i = 0; i < ac->signer.count; i++)
        strings_add(task, &signers, dn_subject(task, ac->signer.certs[i]));

    facts_add(&facts, "fault", "fault", ac->fault);
    facts_add(&facts, "vo", "vo", unless_empty(ac->vo));
    facts_add_list(&facts, "fqans", "fqans", fqans);
    facts_add_list(&facts, NULL, "tags", tags);
    facts_add(&facts, "host", "host", unless_empty(ac->host));
    facts_add(&facts, "port", "port", unless_empty(ac->port));
    facts_add(&facts, "issuer", "issuer", name_or_null(task, ac->issuer));
    facts_add(&facts, "issuer_unique_id", "issuer ID", unique_id_text(task, ac->issuer_unique_id));
    facts_add(&facts, "serial", "serial",
              ac->serial != NULL ? serial_text(task, ac->serial) : NULL);
    facts_add(&facts, "holder", "holder", name_or_null(task, ac->holder));
    facts_add(&facts, "holder_serial", "holder serial",
              ac->holder_serial != NULL ? serial_text(task, ac->holder_serial) : NULL);
    facts_add(&facts, "holder_unique_id", "holder ID", unique_id_text(task, ac->holder_unique_id));
    add_period(&facts, ac->period.end != 0 ? &ac->period : NULL);
    facts_add_list(&facts, "targets", "targets", ac->targets);
    facts_add(&facts, "signature", "signature",
              ac->algorithm != NULL ? object_name(task, ac->algorithm->algorithm) : NULL);
    facts_add_list(&facts, "signer_chain", "signer chain", signers);
    return facts;
}
