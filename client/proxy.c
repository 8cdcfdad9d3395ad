#include "client/proxy.h"

#include <errno.h>
#include <fcntl.h>
#include <openssl/pem.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "mapper/credential/ossl.h"
#include "mapper/credential/ssh_cert.h"

enum {
    ED25519_BYTES = 32,
    CIPHER_BLOCK_BYTES = 8
};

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
    proxy->key = chain_key(task, &proxy->chain);
    return proxy->key != NULL;
}

/*
 * One file serves as both halves: ssh takes its first line for the public key, and OpenSSL passes
 * over that line on its way to the private one.
 */
static bool write_pem(BIO *file, const char *cert, const struct chain *chain)
{
    return BIO_puts(file, cert) > 0 && BIO_puts(file, "\n") > 0 &&
           PEM_write_bio(file, chain->key_label, "", chain->key, (long)chain->key_length) > 0;
}

/* ssh 9.2 reads Ed25519 in OpenSSH's own format alone, which has room for the certificate. */
static bool write_ed25519(struct task *task, BIO *file, const char *cert, const EVP_PKEY *key)
{
    static const char magic[] = "openssh-key-v1";
    const char *digits = strchr(cert, ' ') + 1;
    const struct wire blob = wire_from_base64(task, digits, strlen(digits));
    unsigned char *pair = task_alloc(task, 2 * (size_t)ED25519_BYTES);
    size_t length = ED25519_BYTES;
    struct text secret = {.task = task};
    struct text all = {.task = task};

    if (blob.broken || pair == NULL || EVP_PKEY_get_raw_private_key(key, pair, &length) != 1 ||
        EVP_PKEY_get_raw_public_key(key, pair + ED25519_BYTES, &length) != 1)
        return false;
    wire_add_u32(&secret, 0); /* twice the same number, to tell a wrong passphrase by */
    wire_add_u32(&secret, 0);
    wire_add_string(&secret, ssh_key_type_of(key)->cert_name);
    wire_add_bytes(&secret, blob.bytes, blob.length);
    wire_add_bytes(&secret, pair + ED25519_BYTES, ED25519_BYTES);
    wire_add_bytes(&secret, pair, 2 * (size_t)ED25519_BYTES);
    wire_add_string(&secret, ""); /* comment */
    text_add_bytes(&secret, "\1\2\3\4\5\6\7", -secret.length % CIPHER_BLOCK_BYTES);

    text_add_bytes(&all, magic, sizeof magic);
    wire_add_string(&all, "none"); /* cipher */
    wire_add_string(&all, "none"); /* key derivation, and its options */
    wire_add_string(&all, "");
    wire_add_u32(&all, 1); /* number of keys */
    wire_add_bytes(&all, blob.bytes, blob.length);
    wire_add_text(&all, &secret);
    return !task->starved &&
           PEM_write_bio(file, "OPENSSH PRIVATE KEY", "", (const unsigned char *)text_string(&all),
                         (long)all.length) > 0;
}

int proxy_identity(struct task *task, const struct proxy *proxy, const char *account)
{
    const char *cert =
        ssh_cert_wrap(task, &proxy->chain, proxy->key, &(struct ssh_request){.account = account});

    if (cert == NULL)
        return -1;

    const int fd = memfd_create("voms-ssh", MFD_CLOEXEC);
    BIO *file = fd >= 0 ? own_bio(task, BIO_new_fd(fd, BIO_NOCLOSE)) : NULL;

    if (file != NULL && fchmod(fd, S_IRUSR) == 0 &&
        (EVP_PKEY_is_a(proxy->key, "ED25519") ? write_ed25519(task, file, cert, proxy->key)
                                              : write_pem(file, cert, &proxy->chain)))
        return fd;
    task_deny(task, REASON_SITE_ERROR, "cannot hand the key to ssh: %s",
              task_strerror(task, errno));
    if (fd >= 0)
        (void)close(fd);
    return -1;
}
