#include "mapper/credential/ac.h"

#include <string.h>

#include "mapper/credential/ac_asn1.h"
#include "mapper/credential/fqan.h"
#include "mapper/credential/ossl.h"

#define VOMS_OID "1.3.6.1.4.1.8005.100.100"

/* A SEQUENCE OF some type. Real encodings wrap more SEQUENCEs around than the ASN.1 shows. */
struct list_type {
    const ASN1_ITEM *(*item)(void);
    int wrappers;
    bool (*add)(struct task *task, void *value, void *into);
};

/* False with no denial means that the bytes are not such a list. */
/* NOLINTNEXTLINE(misc-no-recursion): `wrappers` bounds the depth. */
static bool read_list(struct task *task, const ASN1_STRING *der, struct list_type type, void *into)
{
    const STACK_OF(ASN1_TYPE) *elements = der_decode(task, der, ASN1_ITEM_rptr(ASN1_SEQUENCE_ANY));
    struct list_type inner = type;

    inner.wrappers--;
    for (int i = 0; i < sk_ASN1_TYPE_num(elements); i++) {
        const ASN1_TYPE *element = sk_ASN1_TYPE_value(elements, i);

        if (element->type != V_ASN1_SEQUENCE && element->type != V_ASN1_OTHER)
            return false;
        void *value = der_decode(task, element->value.sequence, type.item());
        if (value != NULL
                ? !type.add(task, value, into)
                : inner.wrappers < 0 || !read_list(task, element->value.sequence, inner, into))
            return false;
    }
    return elements != NULL;
}

static void set_fault(struct ac *ac, const char *fault)
{
    if (ac->fault == NULL)
        ac->fault = fault;
}

static const char *text_of(struct task *task, const ASN1_STRING *string, struct ac *ac)
{
    const char *text = asn1_text(task, string);

    if (text == NULL)
        set_fault(ac, "a string holds a NUL byte");
    return text != NULL ? text : "";
}

/* The value of the one name in the list, if it is of this type. */
static void *only_name(const GENERAL_NAMES *names, int wanted)
{
    int type = -1;
    void *value = sk_GENERAL_NAME_num(names) == 1
                      ? GENERAL_NAME_get0_value(sk_GENERAL_NAME_value(names, 0), &type)
                      : NULL;

    return type == wanted ? value : NULL;
}

static const char *authority_of(struct task *task, const GENERAL_NAMES *names, struct ac *ac)
{
    const ASN1_STRING *uri = only_name(names, GEN_URI);

    return uri != NULL ? text_of(task, uri, ac) : "";
}

static bool add_target(struct task *task, void *value, void *into)
{
    struct ac *ac = into;
    int type = 0;
    const ASN1_STRING *name = GENERAL_NAME_get0_value(value, &type);

    if (type != GEN_URI && type != GEN_DNS)
        return false;
    strings_add(task, &ac->targets, text_of(task, name, ac));
    return true;
}

static bool add_signer(struct task *task, void *value, void *into)
{
    return chain_add_cert(task, value, &((struct ac *)into)->signer);
}

static bool add_tags(struct task *task, void *value, void *into)
{
    const AC_TAG_LIST *list = value;
    struct ac *ac = into;
    const char *authority = authority_of(task, list->authority, ac);

    for (int i = 0; i < sk_AC_TAG_num(list->tags); i++) {
        const AC_TAG *tag = sk_AC_TAG_value(list->tags, i);
        struct ac_tag *tags = task_grow(task, ac->tags, ac->tag_count, sizeof *tags);

        if (tags == NULL)
            return false;
        tags[ac->tag_count++] =
            (struct ac_tag){authority, text_of(task, tag->name, ac), text_of(task, tag->value, ac),
                            text_of(task, tag->qualifier, ac)};
        ac->tags = tags;
    }
    return true;
}

static const struct {
    const char *oid;
    const char *name;
    struct list_type type;
} known_extensions[] = {
    {"2.5.29.55", "target list", {AC_TARGET_NAME_it, 2, add_target}},
    {VOMS_OID ".10", "list of issuer certificates", {X509_it, 1, add_signer}},
    {VOMS_OID ".11", "list of tags", {AC_TAG_LIST_it, 1, add_tags}},
};

static bool read_extensions(struct task *task, const AC_INFO *info, struct ac *ac)
{
    bool seen[COUNT_OF(known_extensions)] = {false};

    for (int i = 0; i < sk_X509_EXTENSION_num(info->extensions); i++) {
        X509_EXTENSION *extension = sk_X509_EXTENSION_value(info->extensions, i);
        const char *oid = oid_text(task, X509_EXTENSION_get_object(extension));
        size_t known = 0;

        while (known < COUNT_OF(known_extensions) && strcmp(oid, known_extensions[known].oid) != 0)
            known++;
        if (known == COUNT_OF(known_extensions)) {
            if (X509_EXTENSION_get_critical(extension))
                set_fault(ac, task_printf(task, "it has the critical extension %s", oid));
            continue;
        }
        if (seen[known] ||
            !read_list(task, X509_EXTENSION_get_data(extension), known_extensions[known].type, ac))
            set_fault(ac, task_printf(task, "its %s is %s", known_extensions[known].name,
                                      seen[known] ? "there twice" : "not well formed"));
        if (task->reason != REASON_NONE)
            return false;
        seen[known] = true;
        ac->targeted |= known_extensions[known].type.add == add_target;
    }
    return true;
}

/* Splits VO://HOST:PORT. */
static void read_authority(struct task *task, const char *uri, struct ac *ac)
{
    const char *scheme_end = strstr(uri, "://");

    if (scheme_end == NULL) {
        set_fault(ac, "its policy authority is not of the form vo://host:port");
        return;
    }
    const char *host = scheme_end + strlen("://");
    const size_t host_length = strcspn(host, ":");
    ac->vo = task_strndup(task, uri, (size_t)(scheme_end - uri));
    ac->host = task_strndup(task, host, host_length);
    ac->port = host + host_length + (host[host_length] == ':');
}

static const AC_FQANS *find_fqans(struct task *task, const AC_INFO *info)
{
    const ASN1_TYPE *value = NULL;
    int values = 0;

    for (int i = 0; i < sk_X509_ATTRIBUTE_num(info->attributes); i++) {
        X509_ATTRIBUTE *attribute = sk_X509_ATTRIBUTE_value(info->attributes, i);

        if (strcmp(oid_text(task, X509_ATTRIBUTE_get0_object(attribute)), VOMS_OID ".4") == 0) {
            values += X509_ATTRIBUTE_count(attribute);
            value = X509_ATTRIBUTE_get0_type(attribute, 0);
        }
    }
    if (values != 1 || value == NULL || value->type != V_ASN1_SEQUENCE)
        return NULL;
    return der_decode(task, value->value.sequence, ASN1_ITEM_rptr(AC_FQANS));
}

static bool read_fqans(struct task *task, const AC_INFO *info, struct ac *ac)
{
    const AC_FQANS *fqans = find_fqans(task, info);

    if (fqans == NULL) {
        set_fault(ac, "it does not have exactly one well-formed list of FQANs");
        return true;
    }
    if (sk_ASN1_TYPE_num(fqans->values) > FQAN_MAX_COUNT)
        return deny(task, REASON_TOO_LARGE, "an attribute certificate has more than %d FQANs",
                    FQAN_MAX_COUNT);
    read_authority(task, authority_of(task, fqans->authority, ac), ac);
    for (int i = 0; i < sk_ASN1_TYPE_num(fqans->values); i++) {
        const ASN1_TYPE *value = sk_ASN1_TYPE_value(fqans->values, i);

        if (value->type == V_ASN1_OCTET_STRING)
            strings_add(task, &ac->fqans, text_of(task, value->value.octet_string, ac));
        else
            set_fault(ac, "an FQAN is not encoded as an OCTET STRING");
    }
    return true;
}

static void read_parties(const AC_INFO *info, struct ac *ac)
{
    const AC_ISSUER_SERIAL *holder = info->holder->certificate;

    if (holder != NULL) {
        ac->holder = only_name(holder->issuer, GEN_DIRNAME);
        ac->holder_serial = holder->serial;
        ac->holder_unique_id = holder->unique_id;
    }
    if (ac->holder == NULL || info->holder->entity_name != NULL || info->holder->digest != NULL)
        set_fault(ac, "its holder is not given by one name and a serial number alone");

    ac->issuer = only_name(info->issuer->name, GEN_DIRNAME);
    ac->issuer_unique_id = info->issuer_unique_id;
    if (ac->issuer == NULL || X509_NAME_entry_count(ac->issuer) == 0 ||
        info->issuer->certificate != NULL || info->issuer->digest != NULL)
        set_fault(ac, "its issuer is not given by one name alone");
}

static bool add_ac(struct task *task, void *value, void *into)
{
    const AC_SIGNED *der = value;
    struct acs *acs = into;

    if (acs->count == AC_MAX_COUNT)
        return deny(task, REASON_TOO_LARGE, "the proxy has more than %d attribute certificates",
                    AC_MAX_COUNT);

    const AC_INFO *info = der->info->type == V_ASN1_SEQUENCE
                              ? der_decode(task, der->info->value.sequence, ASN1_ITEM_rptr(AC_INFO))
                              : NULL;
    if (info == NULL)
        return false;

    struct ac *ac = &acs->items[acs->count++];
    *ac = (struct ac){.vo = "", .host = "", .port = "", .der = der};
    ac->serial = info->serial;
    ac->algorithm = der->algorithm;
    if (ASN1_INTEGER_get(info->version) != 1)
        set_fault(ac, "it is not of version 2");
    if (X509_ALGOR_cmp(info->algorithm, der->algorithm) != 0)
        set_fault(ac, "it names two different signature algorithms");
    if (!asn1_time(info->validity->start, &ac->period.start) ||
        !asn1_time(info->validity->end, &ac->period.end))
        set_fault(ac, "its validity period cannot be read");
    read_parties(info, ac);
    return read_fqans(task, info, ac) && read_extensions(task, info, ac);
}

bool acs_parse(struct task *task, const ASN1_STRING *der, struct acs *acs)
{
    task_forgive(task);
    acs->count = 0;
    if (read_list(task, der, (struct list_type){AC_SIGNED_it, 1, add_ac}, acs) && acs->count > 0)
        return !task->starved;
    if (task->reason != REASON_NONE)
        return false;
    return deny(task, REASON_MALFORMED,
                "the proxy's VOMS extension is empty or damaged; run voms-proxy-init");
}

bool acs_of_cert(struct task *task, const X509 *cert, struct acs *acs)
{
    int count = 0;
    X509_EXTENSION *extension =
        extension_find(task, X509_get0_extensions(cert), AC_SEQUENCE_OID, &count);

    acs->count = 0;
    if (count > 1)
        return deny(task, REASON_MALFORMED, "the proxy has the VOMS extension twice");
    return extension == NULL ? !task->starved
                             : acs_parse(task, X509_EXTENSION_get_data(extension), acs);
}

bool acs_of_chain(struct task *task, X509 *const *certs, size_t count, struct acs *acs)
{
    acs->count = 0;
    for (size_t i = 0; i < count && acs->count == 0 && (i == 0 || cert_is_proxy(certs[i - 1])); i++)
        if (!acs_of_cert(task, certs[i], acs))
            return false;
    return true;
}

bool ac_signed_by(const struct ac *ac, const X509 *signer)
{
    EVP_PKEY *key = X509_get0_pubkey(signer);

    return key != NULL && ASN1_item_verify(ASN1_ITEM_rptr(ASN1_ANY), ac->der->algorithm,
                                           ac->der->signature, ac->der->info, key) == 1;
}
