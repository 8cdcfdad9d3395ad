#include "client/identity.h"

#include <errno.h>
#include <fcntl.h>
#include <openssl/pem.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/files.h"
#include "mapper/credential/ossl.h"

enum {
    ED25519_BYTES = 32,
    CIPHER_BLOCK_BYTES = 8
};

/* ssh 9.2 reads an Ed25519 key in OpenSSH's own format alone. */
static bool copy_ed25519(struct task *task, const EVP_PKEY *key, const char *path)
{
    static const char magic[] = "openssh-key-v1";
    unsigned char pair[2 * ED25519_BYTES];
    size_t length = ED25519_BYTES;
    struct text public = {.task = task};
    struct text secret = {.task = task};
    struct text all = {.task = task};
    BIO *pem = own_bio(task, BIO_new(BIO_s_secmem()));
    char *text = NULL;

    if (pem == NULL || EVP_PKEY_get_raw_private_key(key, pair, &length) != 1 ||
        EVP_PKEY_get_raw_public_key(key, pair + ED25519_BYTES, &length) != 1)
        return starve(task);
    wire_add_string(&public, ssh_key_type_of(key)->name);
    wire_add_bytes(&public, pair + ED25519_BYTES, ED25519_BYTES);

    wire_add_u32(&secret, 0); /* twice the same number, to tell a wrong passphrase by */
    wire_add_u32(&secret, 0);
    text_add_bytes(&secret, text_string(&public), public.length);
    wire_add_bytes(&secret, pair, sizeof pair);
    wire_add_string(&secret, ""); /* comment */
    text_add_bytes(&secret, "\1\2\3\4\5\6\7", -secret.length % CIPHER_BLOCK_BYTES);

    text_add_bytes(&all, magic, sizeof magic);
    wire_add_string(&all, "none"); /* cipher */
    wire_add_string(&all, "none"); /* key derivation, and its options */
    wire_add_string(&all, "");
    wire_add_u32(&all, 1); /* number of keys */
    wire_add_text(&all, &public);
    wire_add_text(&all, &secret);
    if (PEM_write_bio(pem, "OPENSSH PRIVATE KEY", "", (const unsigned char *)text_string(&all),
                      (long)all.length) <= 0 ||
        BIO_write(pem, "", 1) != 1 || BIO_get_mem_data(pem, &text) <= 0)
        return starve(task);
    return file_write(task, path, text);
}

bool identity_write(struct task *task, const struct proxy *proxy, const struct ssh_request *request,
                    const char *path)
{
    const char *cert = ssh_cert_wrap(task, &proxy->chain, proxy->key, request);

    if (cert == NULL || !file_write(task, task_printf(task, "%s" CERT_SUFFIX, path),
                                    task_printf(task, "%s\n", cert)))
        return false;
    if (EVP_PKEY_is_a(proxy->key, "ED25519"))
        return copy_ed25519(task, proxy->key, path);

    /* A link that is there already gets a new date, so that no other run prunes it as unused. */
    return symlink(proxy->path, path) == 0 ||
           (errno == EEXIST && utimensat(AT_FDCWD, path, NULL, AT_SYMLINK_NOFOLLOW) == 0) ||
           deny_errno(task, "make the link", path);
}
