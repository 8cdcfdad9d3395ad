#include "pam_voms/delegation_files.h"

#include <errno.h>
#include <fcntl.h>
#include <openssl/pem.h>
#include <string.h>
#include <unistd.h>

#include "mapper/account/delegated.h"
#include "mapper/base/replace.h"
#include "mapper/base/text.h"
#include "mapper/credential/ossl.h"
#include "mapper/credential/ssh_delegation.h"

enum {
    MOST_FILES = 128 /* of one kind for one account, since /run is memory */
};

static bool deny_unwritable(struct task *task, const char *path)
{
    return deny(task, REASON_SITE_ERROR, "cannot write %s: %s", path, task_strerror(task, errno));
}

static const char *owner_mark(struct task *task, const struct decision *permit)
{
    const char *key = dn_key(task, permit->identity.dn.text);

    return short_hash(task, key, strlen(key));
}

static const char *file_path(struct task *task, const struct decision *permit, const char *kind,
                             const char *mark)
{
    return task_printf(task, "%s/%s%s_%s", delegated_folder(task, permit->account.uid), kind,
                       owner_mark(task, permit), mark);
}

static const char *key_path(struct task *task, const struct decision *permit, const EVP_PKEY *key)
{
    unsigned char *der = NULL;
    const int length = i2d_PUBKEY(key, &der);
    const char *mark = short_hash(task, der, length > 0 ? (size_t)length : 0);

    OPENSSL_free(der);
    return file_path(task, permit, DELEGATED_KEY, mark);
}

/* The host's umask may be anything. */
static bool make_folder(struct task *task, const char *path, mode_t mode)
{
    struct stat status;

    if (mkdir(path, mode) == 0 ? chmod(path, mode) != 0 : errno != EEXIST)
        return deny_unwritable(task, path);
    if (lstat(path, &status) != 0 || !S_ISDIR(status.st_mode) || status.st_uid != 0 ||
        (status.st_mode & (S_IWGRP | S_IWOTH)) != 0)
        return deny(task, REASON_SITE_ERROR,
                    "%s is not a folder that root alone can write to; remove it", path);
    return true;
}

static bool make_folders(struct task *task, uid_t uid)
{
    const char *all = DELEGATED_FOLDER;

    return make_folder(task, task_strndup(task, all, (size_t)(strrchr(all, '/') - all)), 0755) &&
           make_folder(task, all, 0755) && make_folder(task, delegated_folder(task, uid), 0711);
}

/* Removes the oldest file of a kind once there are too many, as when keys are never used. */
static bool make_room(struct task *task, uid_t uid, const char *kind)
{
    struct strings paths = {0};
    const char *oldest = NULL;
    time_t oldest_time = 0;
    struct stat status;

    if (!delegated_files(task, delegated_folder(task, uid), kind, &paths))
        return false;
    for (size_t i = 0; paths.count >= MOST_FILES && i < paths.count; i++) {
        if (lstat(paths.items[i], &status) == 0 &&
            (oldest == NULL || status.st_mtime < oldest_time)) {
            oldest = paths.items[i];
            oldest_time = status.st_mtime;
        }
    }
    return oldest == NULL || unlink(oldest) == 0 || errno == ENOENT ||
           deny_unwritable(task, oldest);
}

/* Writes the first certificate, the key and the other certificates, as grid tools expect. */
static bool save(struct task *task, const char *path, const struct chain *chain,
                 const EVP_PKEY *key, const struct account *owner)
{
    BIO *pem = own_bio(task, BIO_new(BIO_s_secmem()));
    bool made = pem != NULL && (chain->count == 0 || PEM_write_bio_X509(pem, chain->certs[0])) &&
                (key == NULL ||
                 PEM_write_bio_PrivateKey_traditional(pem, key, NULL, NULL, 0, NULL, NULL) == 1);
    char *text = NULL;

    for (size_t i = 1; made && i < chain->count; i++)
        made = PEM_write_bio_X509(pem, chain->certs[i]) == 1;
    if (!made || BIO_write(pem, "", 1) != 1 || BIO_get_mem_data(pem, &text) <= 0)
        return starve(task);

    /* The new file must not inherit a mode or an ACL that the account gave the old one. */
    struct replacement *file =
        replacement_write(task, task_printf(task, "%s.new", path), text, S_IRUSR | S_IWUSR);
    if (file == NULL)
        return false;
    file->path = path;
    if (owner != NULL && chown(file->temporary, owner->uid, owner->gid) != 0)
        return deny_unwritable(task, path);
    return replacement_commit(task, file);
}

bool waiting_key_save(struct task *task, const struct decision *permit, const EVP_PKEY *key)
{
    return make_folders(task, permit->account.uid) &&
           make_room(task, permit->account.uid, DELEGATED_KEY) &&
           save(task, key_path(task, permit, key), &(struct chain){0}, key, NULL);
}

static EVP_PKEY *read_key(struct task *task, const char *path)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW);
    BIO *file = fd >= 0 ? own_bio(task, BIO_new_fd(fd, BIO_NOCLOSE)) : NULL;
    EVP_PKEY *key = file != NULL ? PEM_read_bio_PrivateKey(file, NULL, NULL, NULL) : NULL;

    if (fd >= 0)
        (void)close(fd);
    return own_key(task, key);
}

/* Several logins at once may bring the same proxy, and the first takes the key. */
static bool already_serves(struct task *task, const char *path, const X509 *cert)
{
    struct chain held = {0};
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW);
    const bool parsed = fd >= 0 && chain_read(task, fd, path, &held);

    if (fd >= 0)
        (void)close(fd);
    return parsed &&
           ASN1_TIME_compare(X509_get0_notAfter(held.certs[0]), X509_get0_notAfter(cert)) >= 0;
}

const char *delegated_proxy_save(struct task *task, const struct decision *permit,
                                 const struct chain *chain)
{
    const X509 *cert = chain->certs[0];
    const uid_t uid = permit->account.uid;
    const struct strings fqans = fqans_text(task, &permit->identity.fqans);
    const char *rights =
        task_printf(task, "%d\n%s", proxy_is_limited(task, cert), strings_join(task, &fqans, "\n"));
    const char *mark = short_hash(task, rights, strlen(rights));
    const char *proxy = file_path(task, permit, DELEGATED_PROXY, mark);
    const char *copy = file_path(task, permit, DELEGATED_CHAIN, mark);
    const char *waiting = key_path(task, permit, X509_get0_pubkey(cert));
    const EVP_PKEY *key = make_folders(task, uid) ? read_key(task, waiting) : NULL;

    if (task->reason != REASON_NONE)
        return NULL;
    if (key == NULL || EVP_PKEY_eq(key, X509_get0_pubkey(cert)) != 1) {
        if (already_serves(task, copy, cert) && access(proxy, F_OK) == 0)
            return proxy;
        task_deny(task, REASON_NO_KEY_PROOF,
                  "this host holds no key for the delegated proxy; try again, and if the name "
                  "leads to several hosts, name one of them");
        return NULL;
    }
    if (!make_room(task, uid, DELEGATED_CHAIN) || !make_room(task, uid, DELEGATED_PROXY) ||
        !save(task, copy, chain, NULL, NULL) || !save(task, proxy, chain, key, &permit->account))
        return NULL;
    (void)unlink(waiting);
    return proxy;
}

bool remove_files_of_others(struct task *task, const struct decision *permit)
{
    struct strings paths = {0};

    if (!delegated_files(task, delegated_folder(task, permit->account.uid), "", &paths))
        return false;
    for (size_t i = 0; i < paths.count; i++) {
        const char *own = task_printf(task, "_%s_", owner_mark(task, permit));

        if (strstr(paths.items[i], own) == NULL && unlink(paths.items[i]) != 0 && errno != ENOENT)
            return deny_unwritable(task, paths.items[i]);
    }
    return !task->starved;
}
