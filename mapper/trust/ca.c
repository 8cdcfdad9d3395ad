#include "mapper/trust/ca.h"

#include <errno.h>
#include <openssl/err.h>

#include "mapper/credential/dn.h"
#include "mapper/credential/ossl.h"

bool ca_has_old_hash(void)
{
    (void)ERR_set_mark();
    /* The same request as OpenSSL's own. If SHA-256 fails as well, it is memory that is lacking. */
    EVP_MD *old = EVP_MD_fetch(NULL, "MD5", "-fips");
    EVP_MD *usual = EVP_MD_fetch(NULL, "SHA2-256", NULL);
    const bool has = old != NULL || usual == NULL;
    (void)ERR_pop_to_mark();

    EVP_MD_free(old);
    EVP_MD_free(usual);
    return has;
}

const char *ca_file(struct task *task, const char *ca_dir, const X509_NAME *subject,
                    enum ca_hash hash, const char *suffix)
{
    int hashed = 1;

    (void)ERR_set_mark();
    const unsigned long value = hash == CA_HASH_NEW
                                    ? X509_NAME_hash_ex(subject, NULL, NULL, &hashed)
                                    : X509_NAME_hash_old(subject);
    (void)ERR_pop_to_mark();
    if (value == 0 && hash == CA_HASH_OLD && !ca_has_old_hash())
        return NULL;
    /* Were a failure taken for "no such file", a CA would lose its namespace or its CRL. */
    if (!hashed || value == 0) {
        task_starve(task);
        return "";
    }
    return task_printf(task, "%s/%08lx.%s", ca_dir, value, suffix);
}

bool ca_numbered_files(struct task *task, const char *ca_dir, const X509_NAME *subject,
                       const char *prefix, struct strings *paths)
{
    /* Removing an old CA leaves a gap in the numbers, so a gap does not end the search at once. */
    enum {
        ALWAYS_TRIED = 4
    };

    for (enum ca_hash hash = 0; hash < CA_HASH_COUNT && paths->count == 0; hash++) {
        const char *stem = ca_file(task, ca_dir, subject, hash, prefix);
        bool found = false;

        if (stem == NULL)
            continue;
        for (int number = 0; (found || number < ALWAYS_TRIED) && !task->starved; number++) {
            const char *path = task_printf(task, "%s%d", stem, number);
            struct stat status;

            found = lstat(path, &status) == 0;
            if (found)
                strings_add(task, paths, path);
            else if (errno != ENOENT)
                return deny_unreadable(task, path, errno);
        }
    }
    return !task->starved;
}

bool ca_read_file(struct task *task, const char *path, struct chain *certs)
{
    struct sitefile *file = sitefile_open(task, path, MUST_EXIST);

    if (file == NULL)
        return false;
    if (file->status.st_size > CHAIN_MAX_BYTES)
        return deny(task, REASON_TOO_LARGE, "%s is larger than 1 MiB; install it again", path);

    const char *bytes = sitefile_bytes(file);
    if (bytes == NULL)
        return false;
    sitefile_close(file);
    return chain_parse(task, bytes, (size_t)file->status.st_size, certs) ||
           deny(task, task->reason == REASON_TOO_LARGE ? REASON_TOO_LARGE : REASON_SITE_ERROR,
                "%s: %s; install it again", path, task->detail);
}

const struct ca_set *ca_find(struct trust *trust, const X509_NAME *subject)
{
    struct task *task = trust->task;
    struct strings paths = {0};

    for (const struct ca_set *set = trust->loaded; set != NULL; set = set->next)
        if (X509_NAME_cmp(set->subject, subject) == 0)
            return set;

    struct ca_set *set = task_alloc(task, sizeof *set);
    if (set == NULL || !ca_numbered_files(task, trust->policy->ca_dir, subject, "", &paths))
        return NULL;
    for (size_t i = 0; i < paths.count; i++) {
        struct chain found = {0};

        if (!ca_read_file(task, paths.items[i], &found))
            return NULL;
        for (size_t j = 0; j < found.count; j++) {
            if (X509_NAME_cmp(X509_get_subject_name(found.certs[j]), subject) != 0)
                continue;
            if (!chain_add_cert(task, found.certs[j], &set->cas))
                return NULL;
            set->rejected_in[set->cas.count - 1] = found.rejected[j] ? paths.items[i] : NULL;
        }
    }
    set->subject = subject;
    set->next = trust->loaded;
    trust->loaded = set;
    return set;
}

bool ca_check_accepted(struct trust *trust, const X509 *ca)
{
    const struct ca_set *set = ca_find(trust, X509_get_subject_name(ca));

    for (size_t i = 0; set != NULL && i < set->cas.count; i++)
        if (set->rejected_in[i] != NULL && certs_share_key(set->cas.certs[i], ca))
            return deny(trust->task, REASON_UNTRUSTED,
                        "this site does not trust the CA \"%s\"; to trust it, clear the settings "
                        "that reject it in %s, with openssl x509 -clrreject -clrtrust",
                        dn_subject(trust->task, ca), set->rejected_in[i]);
    return set != NULL;
}
