#include "mapper/credential/ossl.h"

#include <openssl/err.h>
#include <string.h>

#include "mapper/base/text.h"

const char *oid_text(struct task *task, const ASN1_OBJECT *object)
{
    char text[128];
    const int length = OBJ_obj2txt(text, sizeof text, object, 1);

    if (length > 0)
        return task_printf(task, "%s", text);
    /* OpenSSL also refuses absurdly long OIDs. For a short one, only memory can be lacking. */
    if (OBJ_length(object) < sizeof text)
        task_starve(task);
    return "unprintable";
}

X509_EXTENSION *extension_find(struct task *task, const STACK_OF(X509_EXTENSION) * extensions,
                               const char *oid, int *count)
{
    ASN1_OBJECT *wanted = OBJ_txt2obj(oid, 1);
    X509_EXTENSION *found = NULL;

    *count = 0;
    if (wanted == NULL) {
        task_starve(task);
        return NULL;
    }
    for (int i = 0; i < sk_X509_EXTENSION_num(extensions); i++) {
        X509_EXTENSION *extension = sk_X509_EXTENSION_value(extensions, i);

        if (OBJ_cmp(X509_EXTENSION_get_object(extension), wanted) == 0 && (*count)++ == 0)
            found = extension;
    }
    ASN1_OBJECT_free(wanted);
    return found;
}

struct decoded {
    ASN1_VALUE *value;
    const ASN1_ITEM *item;
};

static void free_decoded(struct decoded *decoded)
{
    ASN1_item_free(decoded->value, decoded->item);
}

TASK_OWNER(own_decoded, struct decoded, free_decoded)

void *der_decode(struct task *task, const ASN1_STRING *der, const ASN1_ITEM *item)
{
    const unsigned char *start = ASN1_STRING_get0_data(der);
    const unsigned char *next = start;
    struct decoded *decoded = task_alloc(task, sizeof *decoded);

    if (decoded == NULL)
        return NULL;
    decoded->item = item;
    /* Callers try one form after another, and the errors would push the host's off the queue. */
    (void)ERR_set_mark();
    decoded->value = ASN1_item_d2i(NULL, &next, ASN1_STRING_length(der), item);
    (void)ERR_pop_to_mark();
    if (decoded->value == NULL || own_decoded(task, decoded) == NULL)
        return NULL;
    return next - start == ASN1_STRING_length(der) ? decoded->value : NULL;
}

const char *asn1_text(struct task *task, const ASN1_STRING *string)
{
    const size_t length = (size_t)ASN1_STRING_length(string);
    const char *text = task_strndup(task, (const char *)ASN1_STRING_get0_data(string), length);

    return strlen(text) == length ? text : NULL;
}

const char *serial_text(struct task *task, const ASN1_INTEGER *serial)
{
    struct text text = {.task = task};

    if (ASN1_STRING_type(serial) == V_ASN1_NEG_INTEGER)
        text_add_char(&text, '-');
    text_add_hex(&text, ASN1_STRING_get0_data(serial), (size_t)ASN1_STRING_length(serial));
    return text_string(&text);
}

bool asn1_time(const ASN1_TIME *time, time_t *when)
{
    static const struct tm epoch = {.tm_year = 70, .tm_mday = 1};
    struct tm parts;
    int days = 0;
    int seconds = 0;

    /* Given NULL, OpenSSL would answer with the present time. */
    if (time == NULL || ASN1_TIME_to_tm(time, &parts) != 1 ||
        OPENSSL_gmtime_diff(&days, &seconds, &epoch, &parts) != 1)
        return false;
    return !__builtin_add_overflow((int64_t)days * 86400, seconds, when);
}

bool cert_period(const X509 *cert, struct period *period)
{
    return asn1_time(X509_get0_notBefore(cert), &period->start) &&
           asn1_time(X509_get0_notAfter(cert), &period->end);
}

bool cert_is_proxy(const X509 *cert)
{
    return X509_get_ext_by_NID(cert, NID_proxyCertInfo, -1) >= 0;
}

bool cert_is_self_issued(const X509 *cert)
{
    return X509_NAME_cmp(X509_get_subject_name(cert), X509_get_issuer_name(cert)) == 0;
}

bool certs_share_key(const X509 *left, const X509 *right)
{
    return ASN1_STRING_cmp(X509_get0_pubkey_bitstr(left), X509_get0_pubkey_bitstr(right)) == 0;
}
