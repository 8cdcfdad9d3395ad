#include "mapper/trust/revocation.h"

#include <string.h>

#include "mapper/base/text.h"
#include "mapper/trust/crl.h"

const char *revocation_record(struct task *task, const struct path *path)
{
    struct text record = {.task = task};

    for (size_t i = path->end_entity; i < path->count; i++) {
        unsigned char *der = NULL;
        const int length = i2d_X509(path->certs[i], &der);

        if (length > 0)
            text_add_hex(&record, der, (size_t)length);
        else
            task_starve(task);
        OPENSSL_free(der);
    }
    return text_string(&record);
}

static bool read_record(struct task *task, const char *record, struct path *path)
{
    const size_t size = strlen(record) / 2;
    unsigned char *der = task_alloc(task, size + 1);
    struct chain chain = {0};

    if (der == NULL || OPENSSL_hexstr2buf_ex(der, size, NULL, record, '\0') != 1 ||
        !chain_add_der(task, der, size, &chain) || chain.count < 2)
        return deny(task, REASON_SITE_ERROR, "the certificates in a session's record are damaged");
    for (; path->count < chain.count; path->count++)
        path->certs[path->count] = chain.certs[path->count];
    return true;
}

enum revocation revocation_judge(struct task *task, const struct trust_policy *policy,
                                 const char *record, time_t now)
{
    struct trust trust = {.task = task, .policy = policy, .now = now};
    struct path path = {0};

    task_forgive(task);
    if (read_record(task, record, &path) && crl_check(&trust, &path))
        return REVOCATION_CLEAR;
    return task->reason == REASON_REVOKED ? REVOCATION_REVOKED : REVOCATION_UNKNOWN;
}
