#include "mapper/credential/ssh_delegation.h"

#include <openssl/sha.h>
#include <string.h>

#include "mapper/base/text.h"
#include "mapper/credential/ossl.h"

bool proxy_is_limited(struct task *task, const X509 *cert)
{
    PROXY_CERT_INFO_EXTENSION *info = X509_get_ext_d2i(cert, NID_proxyCertInfo, NULL, NULL);
    const bool limited = info != NULL && strcmp(oid_text(task, info->proxyPolicy->policyLanguage),
                                                LIMITED_PROXY_OID) == 0;

    PROXY_CERT_INFO_EXTENSION_free(info);
    return limited;
}

const char *short_hash(struct task *task, const void *bytes, size_t length)
{
    unsigned char hash[SHA256_DIGEST_LENGTH];
    struct text name = {.task = task};

    if (SHA256(bytes, length, hash) == NULL)
        task_starve(task);
    else
        text_add_hex(&name, hash, sizeof hash / 2);
    return text_string(&name);
}
