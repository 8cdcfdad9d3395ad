#include "mapper/credential/auth_context.h"

#include <openssl/asn1t.h>
#include <string.h>

#include "mapper/credential/ossl.h"

typedef struct {
    ASN1_UTF8STRING *type;
    ASN1_UTF8STRING *info;
} CONTEXT_DER;

/* clang-format off */
ASN1_SEQUENCE(CONTEXT_DER) = {
    ASN1_SIMPLE(CONTEXT_DER, type, ASN1_UTF8STRING),
    ASN1_OPT(CONTEXT_DER, info, ASN1_UTF8STRING),
} static_ASN1_SEQUENCE_END(CONTEXT_DER)

ASN1_ITEM_TEMPLATE(CONTEXTS_DER) =
    ASN1_EX_TEMPLATE_TYPE(ASN1_TFLG_SEQUENCE_OF, 0, contexts, CONTEXT_DER)
static_ASN1_ITEM_TEMPLATE_END(CONTEXTS_DER)

static bool add_context(struct task *task, const CONTEXT_DER *der, bool critical,
                        const struct auth_context **first)
/* clang-format on */
{
    const char *type = asn1_text(task, der->type);

    if (type == NULL || strcmp(type, AUTH_CONTEXT_SAML) != 0)
        return !critical || deny(task, REASON_AUTH_CONTEXT,
                                 "the certificate has a critical authentication context of the "
                                 "unknown type \"%.200s\"",
                                 type != NULL ? type : "");
    if (der->info == NULL)
        return deny(task, REASON_AUTH_CONTEXT,
                    "the certificate's SAML authentication context is empty");

    struct auth_context *context = task_alloc(task, sizeof *context);
    if (context == NULL ||
        !auth_context_parse_xml(task, (const char *)ASN1_STRING_get0_data(der->info),
                                (size_t)ASN1_STRING_length(der->info), context))
        return false;
    context->critical = critical;
    if (*first == NULL ||
        ((*first)->identity_provider == NULL && context->identity_provider != NULL))
        *first = context;
    return true;
}

bool auth_context_of_cert(struct task *task, const X509 *cert, const struct auth_context **context)
{
    const struct auth_context *first = NULL;
    int count = 0;
    X509_EXTENSION *extension =
        extension_find(task, X509_get0_extensions(cert), AUTH_CONTEXT_OID, &count);

    *context = NULL;
    if (extension == NULL)
        return !task->starved;
    if (count > 1)
        return deny(task, REASON_AUTH_CONTEXT,
                    "the certificate has the authentication context extension twice");

    const OPENSSL_STACK *contexts =
        der_decode(task, X509_EXTENSION_get_data(extension), ASN1_ITEM_rptr(CONTEXTS_DER));
    if (OPENSSL_sk_num(contexts) <= 0)
        return deny(task, REASON_AUTH_CONTEXT,
                    "the certificate's authentication context extension is damaged or empty");
    for (int i = 0; i < OPENSSL_sk_num(contexts); i++)
        if (!add_context(task, OPENSSL_sk_value(contexts, i),
                         X509_EXTENSION_get_critical(extension) != 0, &first))
            return false;
    if (task->starved)
        return false;
    *context = first;
    return true;
}
