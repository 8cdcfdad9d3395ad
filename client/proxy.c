#include "client/proxy.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "mapper/credential/ac.h"
#include "mapper/credential/ossl.h"
#include "mapper/credential/ssh_delegation.h"
#include "mapper/credential/wire.h"

/* Anyone can put a file at the default path, and would then choose whose account we work in. */
static bool check_private(struct task *task, int fd, const char *path)
{
    struct stat status;

    if (fstat(fd, &status) != 0 || !S_ISREG(status.st_mode))
        return deny(task, REASON_NO_CREDENTIAL, "%s is not a regular file", path);
    if (status.st_uid != geteuid())
        return deny(task, REASON_NO_KEY_PROOF, "%s belongs to another user; run voms-proxy-init",
                    path);
    if ((status.st_mode & (S_IRWXG | S_IRWXO)) != 0)
        return deny(task, REASON_NO_KEY_PROOF, "%s is open to others; run chmod 600 on it", path);
    return true;
}

/* What follows the end entity is for the server to judge: it has its own copies of the CAs. */
static bool check_dates(struct task *task, const struct proxy *proxy)
{
    const time_t now = time(NULL);

    for (size_t i = 0; i < proxy->chain.count; i++) {
        const bool is_proxy = cert_is_proxy(proxy->chain.certs[i]);
        const char *what = is_proxy ? "proxy" : "certificate";
        struct period period;
        const char *fault =
            cert_period(proxy->chain.certs[i], &period) ? period_fault(task, period, now) : NULL;

        /* The reason code for both is `expired`, which would mislead here. */
        if (fault != NULL && now < period.start)
            return deny(task, REASON_SITE_ERROR,
                        "the %s in %s is not yet valid, and %s; check this computer's clock", what,
                        proxy->path, fault);
        if (fault != NULL)
            return deny(task, REASON_EXPIRED, "the %s in %s %s; %s", what, proxy->path, fault,
                        is_proxy ? "run voms-proxy-init" : "get a new one from your CA");
        if (!is_proxy)
            break;
    }
    return true;
}

static void describe(struct task *task, struct proxy *proxy)
{
    const struct chain *chain = &proxy->chain;
    struct acs *acs = task_alloc(task, sizeof *acs);
    struct text identity = {.task = task};
    const ASN1_BIT_STRING *signature = NULL;
    struct period period = {0};
    const unsigned char *name = NULL;
    size_t length = 0;
    size_t proxies = 0;

    while (proxies + 1 < chain->count && cert_is_proxy(chain->certs[proxies]))
        proxies++;
    for (size_t i = 0; i <= proxies; i++)
        if (cert_period(chain->certs[i], &period) && (i == 0 || period.end < proxy->end))
            proxy->end = period.end;
    if (X509_NAME_get0_der(X509_get_subject_name(chain->certs[proxies]), &name, &length) == 1)
        wire_add_bytes(&identity, name, length);
    if (acs != NULL && acs_of_chain(task, chain->certs, proxies + 1, acs)) {
        for (size_t i = 0; i < acs->count; i++) {
            wire_add_string(&identity, strings_join(task, &acs->items[i].fqans, "\n"));
            if (acs->items[i].period.end < proxy->end)
                proxy->end = acs->items[i].period.end;
        }
    }
    task_forgive(task); /* the server will say what is wrong with an AC */
    proxy->identity = short_hash(task, text_string(&identity), identity.length);
    X509_get0_signature(&signature, NULL, chain->certs[0]);
    proxy->mark =
        short_hash(task, ASN1_STRING_get0_data(signature), (size_t)ASN1_STRING_length(signature));
}

const char *proxy_path(struct task *task)
{
    const char *path = getenv("X509_USER_PROXY");

    if (path == NULL || *path == '\0')
        return task_printf(task, "/tmp/x509up_u%lu", (unsigned long)getuid());

    const char *here = *path == '/' ? NULL : task_own(task, realpath(".", NULL), free);
    return here != NULL ? task_printf(task, "%s/%s", here, path) : path;
}

bool proxy_read(struct task *task, struct proxy *proxy)
{
    const char *path = proxy->path = proxy_path(task);
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);

    if (fd < 0)
        return deny(task, REASON_NO_CREDENTIAL, "cannot open the proxy %s: %s; run voms-proxy-init",
                    path, task_strerror(task, errno));
    const bool loaded = check_private(task, fd, path) && chain_read(task, fd, path, &proxy->chain);
    (void)close(fd);
    if (loaded)
        describe(task, proxy);
    return loaded && !task->starved;
}

bool proxy_load(struct task *task, struct proxy *proxy)
{
    if (!proxy_read(task, proxy) || !check_dates(task, proxy))
        return false;
    proxy->key = chain_key(task, &proxy->chain);
    return proxy->key != NULL;
}
