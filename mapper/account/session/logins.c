#include "mapper/account/session/logins.h"

#include <openssl/evp.h>
#include <string.h>
#include <unistd.h>

#include "mapper/base/text.h"
#include "mapper/trust/revocation.h"

/* Cron jobs outlive a reboot too. The second folder serves while the first cannot be written. */
static const char *const folders[] = {LIB_DIR "/logins", RUN_DIR "/logins"};

bool login_describe(struct task *task, const struct decision *permit, struct login *login)
{
    enum {
        ID_BYTES = 16
    };
    unsigned char digest[EVP_MAX_MD_SIZE];
    struct text id = {.task = task};

    *login = (struct login){.account = permit->account.name,
                            .uid = permit->account.uid,
                            .lease = permit->lease_name,
                            .identity = {permit->identity.dn, permit->identity.fqans, NULL},
                            .certificates = revocation_record(task, &permit->path)};

    const char *text = login_text(task, login);
    if (EVP_Digest(text, strlen(text), digest, NULL, EVP_sha256(), NULL) != 1)
        return starve(task);
    text_add_hex(&id, digest, ID_BYTES);
    login->id = text_string(&id);
    return !task->starved;
}

static bool list_folder(struct task *task, const char *folder, const char *account,
                        struct records *records)
{
    struct strings accounts = {0};
    bool missing = false;

    if (account != NULL)
        strings_add(task, &accounts, account);
    else if (!sitedir_check(task, folder, &missing) ||
             (!missing && !sitedir_list(task, folder, &accounts)))
        return false;
    for (size_t i = 0; i < accounts.count; i++)
        if (!records_read(task, task_printf(task, "%s/%s", folder, accounts.items[i]), "", records))
            return false;
    return !task->starved;
}

bool logins_list(struct task *task, const char *account, struct records *records)
{
    for (size_t i = 0; i < COUNT_OF(folders); i++)
        if (!list_folder(task, folders[i], account, records))
            return false;
    return true;
}

void login_remember(struct task *task, const struct login *login)
{
    const char *text = login_text(task, login);

    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        const char *path = task_printf(task, "%s/%s/%s", folders[i], login->account, login->id);
        struct stat status;

        /* A loss of power can leave the file empty. */
        if ((stat(path, &status) == 0 && (size_t)status.st_size == strlen(text)) ||
            record_write(task, path, text))
            return;
        task_warn(task, "%s; a ban may miss what this login leaves running", task->detail);
        task_forgive(task);
    }
}
