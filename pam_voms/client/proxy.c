#include "pam_voms/client/proxy.h"

#include <errno.h>
#include <fcntl.h>
#include <openssl/pem.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "mapper/credential/ossl.h"
#include "mapper/credential/ssh_cert.h"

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
static bool check_dates(struct task *task, const struct chain *chain, const char *path)
{
    for (size_t i = 0; i < chain->count; i++) {
        const bool is_proxy = cert_is_proxy(chain->certs[i]);
        struct period period;
        const char *fault =
            cert_period(chain->certs[i], &period) ? period_fault(task, period, time(NULL)) : NULL;

        if (fault != NULL)
            return deny(task, REASON_EXPIRED, "the %s in %s %s; %s",
                        is_proxy ? "proxy" : "certificate", path, fault,
                        is_proxy ? "run voms-proxy-init" : "get a new one from your CA");
        if (!is_proxy)
            break;
    }
    return true;
}

bool proxy_load(struct task *task, struct proxy *proxy)
{
    const char *path = getenv("X509_USER_PROXY");

    if (path == NULL || *path == '\0')
        path = task_printf(task, "/tmp/x509up_u%lu", (unsigned long)getuid());

    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (fd < 0)
        return deny(task, REASON_NO_CREDENTIAL, "cannot open the proxy %s: %s; run voms-proxy-init",
                    path, task_strerror(task, errno));
    const bool loaded = check_private(task, fd, path) && chain_read(task, fd, path, &proxy->chain);
    (void)close(fd);
    if (!loaded || !check_dates(task, &proxy->chain, path))
        return false;
    proxy->key = chain_proven_key(task, &proxy->chain);
    return proxy->key != NULL;
}

/*
 * One file serves as both halves: ssh takes its first line for the public key, and OpenSSL passes
 * over that line on its way to the private one.
 */
int proxy_identity(struct task *task, const struct proxy *proxy, const char *account)
{
    const char *cert = ssh_cert_wrap(task, &proxy->chain, proxy->key, account);

    if (cert == NULL)
        return -1;

    const int fd = memfd_create("voms-ssh", MFD_CLOEXEC);
    BIO *file = fd >= 0 ? own_bio(task, BIO_new_fd(fd, BIO_NOCLOSE)) : NULL;

    if (file != NULL && fchmod(fd, S_IRUSR) == 0 && dprintf(fd, "%s\n", cert) > 0 &&
        PEM_write_bio_PrivateKey(file, proxy->key, NULL, NULL, 0, NULL, NULL) == 1)
        return fd;
    task_deny(task, REASON_SITE_ERROR, "cannot hand the key to ssh: %s",
              task_strerror(task, errno));
    if (fd >= 0)
        (void)close(fd);
    return -1;
}
