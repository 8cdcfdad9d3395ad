/* A certificate's names in slash form, the same under any configuration of OpenSSL. */
#include <string.h>

#include "mapper/base/text.h"
#include "mapper/credential/dn.h"
#include "mapper/credential/ossl.h"

TASK_OWNER(own_name, X509_NAME, X509_NAME_free)

/*
 * An oid_section in OpenSSL's configuration gives names to more OIDs, and numbers them after the
 * built-in ones. This is the last of those in OpenSSL 3.0.
 */
#define LAST_BUILT_IN NID_id_ct_signedChecklist

static bool is_renamed(const X509_NAME_ENTRY *entry)
{
    return OBJ_obj2nid(X509_NAME_ENTRY_get_object(entry)) > LAST_BUILT_IN;
}

static bool is_wide(const X509_NAME_ENTRY *entry)
{
    const int type = ASN1_STRING_type(X509_NAME_ENTRY_get_data(entry));

    return type == V_ASN1_BMPSTRING || type == V_ASN1_UNIVERSALSTRING;
}

static bool any_entry(const X509_NAME *name, bool (*test)(const X509_NAME_ENTRY *entry))
{
    for (int i = 0; i < X509_NAME_entry_count(name); i++)
        if (test(X509_NAME_get_entry(name, i)))
            return true;
    return false;
}

static const char *openssl_text(struct task *task, const X509_NAME *name)
{
    char *printed = X509_NAME_oneline(name, NULL, 0);
    const char *text = printed != NULL ? task_strndup(task, printed, strlen(printed)) : NULL;

    OPENSSL_free(printed);
    return text;
}

/* The value as openssl_text() would print it within the whole name. */
static const char *printed_value(struct task *task, const X509_NAME_ENTRY *entry)
{
    X509_NAME *alone = own_name(task, X509_NAME_new());
    X509_NAME_ENTRY *copy = X509_NAME_ENTRY_dup(entry);
    const bool made = alone != NULL && copy != NULL &&
                      X509_NAME_ENTRY_set_object(copy, OBJ_nid2obj(NID_commonName)) == 1 &&
                      X509_NAME_add_entry(alone, copy, -1, 0) == 1;

    X509_NAME_ENTRY_free(copy);
    const char *text = made ? openssl_text(task, alone) : NULL;
    return text != NULL && starts_with(text, "/CN=") ? text + strlen("/CN=") : NULL;
}

/* OpenSSL prints a BMPString as \x00J\x00a, but an admin writes the name as it reads. */
static const char *readable_value(struct task *task, const X509_NAME_ENTRY *entry)
{
    BIO *output = own_bio(task, BIO_new(BIO_s_mem()));
    char *bytes = NULL;

    if (output == NULL ||
        ASN1_STRING_print_ex(output, X509_NAME_ENTRY_get_data(entry),
                             ASN1_STRFLGS_UTF8_CONVERT | ASN1_STRFLGS_ESC_CTRL) < 0)
        return NULL;

    const long length = BIO_get_mem_data(output, &bytes);
    return length > 0 ? task_strndup(task, bytes, (size_t)length) : "";
}

static const char *join_entries(struct task *task, const X509_NAME *name,
                                const char *(*value_of)(struct task *, const X509_NAME_ENTRY *))
{
    struct text text = {.task = task};
    int rdn = -1;

    for (int i = 0; i < X509_NAME_entry_count(name); i++) {
        const X509_NAME_ENTRY *entry = X509_NAME_get_entry(name, i);
        const ASN1_OBJECT *type = X509_NAME_ENTRY_get_object(entry);
        const int nid = is_renamed(entry) ? NID_undef : OBJ_obj2nid(type);
        const char *value = value_of(task, entry);

        if (value == NULL)
            return NULL;
        text_add_char(&text, X509_NAME_ENTRY_set(entry) == rdn ? '+' : '/');
        text_add(&text, nid != NID_undef ? OBJ_nid2sn(nid) : oid_text(task, type));
        text_add_char(&text, '=');
        text_add(&text, value);
        rdn = X509_NAME_ENTRY_set(entry);
    }
    return text_string(&text);
}

static const char *name_text(struct task *task, const X509_NAME *name)
{
    return any_entry(name, is_renamed) ? join_entries(task, name, printed_value)
                                       : openssl_text(task, name);
}

bool dn_from_name(struct task *task, const X509_NAME *name, struct dn *dn)
{
    const char *text = name_text(task, name);
    const char *readable =
        any_entry(name, is_wide) ? join_entries(task, name, readable_value) : text;

    if (text == NULL || readable == NULL)
        return deny(task, REASON_MALFORMED, "a certificate holds a name that cannot be printed");
    *dn = (struct dn){.text = text};
    strings_add(task, &dn->keys, dn_key(task, text));
    if (readable != text)
        strings_add(task, &dn->keys, dn_key(task, readable));
    if (any_entry(name, is_renamed) && (dn->local_text = openssl_text(task, name)) == NULL)
        return starve(task);
    return !task->starved;
}

static const char *for_message(struct task *task, const X509_NAME *name)
{
    const char *text = name_text(task, name);

    return text != NULL ? text : "(a name that cannot be printed)";
}

const char *dn_subject(struct task *task, const X509 *cert)
{
    return for_message(task, X509_get_subject_name(cert));
}

const char *dn_issuer(struct task *task, const X509 *cert)
{
    return for_message(task, X509_get_issuer_name(cert));
}
