/* The profile's tests of distinguished names. */
#include <string.h>

#include "mapper/base/text.h"
#include "mapper/trust/profile/rules.h"

static bool read_value(struct task *task, const X509_NAME_ENTRY *entry, struct name_value *value)
{
    const ASN1_STRING *data = X509_NAME_ENTRY_get_data(entry);
    const size_t length = (size_t)ASN1_STRING_length(data);
    unsigned char *utf8 = NULL;

    value->nid = OBJ_obj2nid(X509_NAME_ENTRY_get_object(entry));
    value->type = ASN1_STRING_type(data);
    value->rdn = X509_NAME_ENTRY_set(entry);
    value->raw.bytes = task_strndup(task, (const char *)ASN1_STRING_get0_data(data), length);
    value->raw.length = length;
    value->text = value->raw;
    if (value->type != V_ASN1_BMPSTRING && value->type != V_ASN1_UNIVERSALSTRING)
        return !task->starved;

    const int converted = ASN1_STRING_to_UTF8(&utf8, data);
    if (converted < 0)
        return deny(task, REASON_MALFORMED, "a certificate holds a name that cannot be read");
    value->text.length = (size_t)converted;
    value->text.bytes = task_strndup(task, (const char *)utf8, value->text.length);
    OPENSSL_free(utf8);
    return !task->starved;
}

bool name_values_read(struct task *task, const X509_NAME *name, struct name_values *values)
{
    values->count = (size_t)X509_NAME_entry_count(name);
    values->items = task_alloc(task, values->count * sizeof *values->items);
    for (size_t i = 0; values->items != NULL && i < values->count; i++)
        if (!read_value(task, X509_NAME_get_entry(name, (int)i), &values->items[i]))
            return false;
    return values->items != NULL;
}

bool any_value(const struct name_values *name, bool (*test)(const struct name_value *))
{
    for (size_t i = 0; i < name->count; i++)
        if (test(&name->items[i]))
            return true;
    return false;
}

bool value_has_double_quote(const struct name_value *value)
{
    return strchr(value->text.bytes, '"') != NULL;
}

bool value_has_single_quote(const struct name_value *value)
{
    return strchr(value->text.bytes, '\'') != NULL;
}

bool value_is_not_ascii(const struct name_value *value)
{
    for (size_t i = 0; i < value->text.length; i++)
        if ((unsigned char)value->text.bytes[i] >= 0x80)
            return true;
    return false;
}

/* These two are IA5Strings by definition, and no DirectoryString. */
static bool takes_ia5(const struct name_value *value)
{
    return value->nid == NID_domainComponent || value->nid == NID_pkcs9_emailAddress;
}

bool value_has_old_encoding(const struct name_value *value)
{
    if (value->type == V_ASN1_IA5STRING)
        return !takes_ia5(value) && !value_is_unusual(value);
    return value->type != V_ASN1_PRINTABLESTRING && value->type != V_ASN1_UTF8STRING;
}

bool value_is_not_printable_string(const struct name_value *value)
{
    return value->type == V_ASN1_UTF8STRING && !takes_ia5(value);
}

/* The attributes that have a rule of their own are left to it. */
bool value_is_unusual(const struct name_value *value)
{
    static const int known[] = {
        NID_domainComponent,  NID_countryName, NID_stateOrProvinceName,    NID_localityName,
        NID_organizationName, NID_commonName,  NID_organizationalUnitName, NID_pkcs9_emailAddress,
        NID_serialNumber,     NID_userId,      NID_x500UniqueIdentifier,
    };

    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (value->nid == known[i])
            return false;
    return true;
}

bool value_is_bad_email(const struct name_value *value)
{
    const char *text = value->text.bytes;
    const char *at = strrchr(text, '@');

    return value->nid == NID_pkcs9_emailAddress &&
           (value->type != V_ASN1_IA5STRING || at == NULL || at == text || at[1] == '\0' ||
            strpbrk(text, " <>") != NULL);
}

static bool is_two_letters(const struct name_bytes *text)
{
    return text->length == 2 && ascii_letter(text->bytes[0]) && ascii_letter(text->bytes[1]);
}

bool value_is_bad_country(const struct name_value *value)
{
    return value->nid == NID_countryName && !is_two_letters(&value->text);
}

static size_t label_length(const char *text)
{
    size_t length = 0;

    while (ascii_alnum(text[length]) || text[length] == '-' || text[length] == '_')
        length++;
    return length;
}

bool value_is_bad_domain(const struct name_value *value)
{
    return value->nid == NID_domainComponent &&
           label_length(value->text.bytes) != value->text.length;
}

bool value_is_vague(const struct name_value *value)
{
    return value->nid == NID_commonName && ascii_same_nocase(value->text.bytes, "CA");
}

static bool is_host_name(const char *text)
{
    size_t labels = 0;

    if (starts_with(text, "*."))
        text += 2;
    for (size_t length = 0; (length = label_length(text)) > 0; text += length + 1) {
        labels++;
        if (text[length] != '.')
            return text[length] == '\0' && labels > 1;
    }
    return false;
}

bool value_is_service(const struct name_value *value)
{
    const char *slash = value->text.bytes + label_length(value->text.bytes);

    return value->nid == NID_commonName && *slash == '/' && is_host_name(slash + 1);
}

bool value_is_host(const struct name_value *value)
{
    return value_is_service(value) ||
           (value->nid == NID_commonName && is_host_name(value->text.bytes));
}

static size_t count_of(const struct profile_cert *cert, int nid)
{
    size_t count = 0;

    for (size_t i = 0; i < cert->subject.count; i++)
        count += cert->subject.items[i].nid == nid;
    return count;
}

bool subject_has(const struct profile_cert *cert, int nid)
{
    return count_of(cert, nid) > 0;
}

bool subject_lacks(const struct profile_cert *cert, int nid)
{
    return count_of(cert, nid) == 0;
}

bool subject_repeats(const struct profile_cert *cert, int nid)
{
    return count_of(cert, nid) > 1;
}

bool subject_has_odd_rdn(const struct profile_cert *cert)
{
    for (size_t i = 0; i < cert->subject.count; i++)
        if (cert->subject.items[i].rdn != (int)i)
            return true;
    return false;
}

bool subject_is_reversed(const struct profile_cert *cert)
{
    const struct name_values *name = &cert->subject;

    if (name->count == 0 || name->items[0].nid != NID_commonName)
        return false;

    const int last = name->items[name->count - 1].nid;
    return last == NID_countryName || last == NID_domainComponent || last == NID_organizationName;
}

static bool is_generic_domain(const struct name_value *value)
{
    static const char *const domains[] = {"com", "edu", "gov", "int", "net", "org"};

    for (size_t i = 0; i < COUNT_OF(domains); i++)
        if (ascii_same_nocase(value->text.bytes, domains[i]))
            return true;
    return false;
}

static bool is_top_level(const struct name_value *value)
{
    return is_two_letters(&value->text) || is_generic_domain(value);
}

/* New top-level domains keep coming, so a name is faulted only if a known one is out of place. */
bool subject_misplaces_domain(const struct profile_cert *cert)
{
    const struct name_value *first = cert->subject.items;
    const struct name_value *last = NULL;

    for (size_t i = 0; i < cert->subject.count; i++)
        if (first[i].nid == NID_domainComponent)
            last = &first[i];
    return last != NULL &&
           (first->nid != NID_domainComponent || (!is_top_level(first) && is_top_level(last)));
}
