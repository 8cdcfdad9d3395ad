#include "mapper/account/session/logins.h"

#include <openssl/evp.h>
#include <string.h>
#include <unistd.h>

#include "mapper/account/leftovers.h"
#include "mapper/account/session/session.h"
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

bool logins_list(struct task *task, const char *account, struct records *records)
{
    const char *fault = NULL; /* a copy, since reading the next record drops the task's denial */

    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        struct strings accounts = {0};

        if (account != NULL)
            strings_add(task, &accounts, account);
        else if (!state_folder_list(task, folders[i], &accounts))
            fault = task_printf(task, "%s", task->detail);
        for (size_t j = 0; j < accounts.count; j++)
            if (!records_read(task, task_printf(task, "%s/%s", folders[i], accounts.items[j]), "",
                              records))
                fault = task_printf(task, "%s", task->detail);
    }
    return fault != NULL ? deny(task, REASON_SITE_ERROR, "%s", fault) : !task->starved;
}

static const char *path_in(struct task *task, const char *folder, const struct login *login)
{
    return task_printf(task, "%s/%s/%s", folder, login->account, login->id);
}

void login_forget(struct task *task, const struct login *login)
{
    for (size_t i = 0; i < COUNT_OF(folders); i++)
        (void)unlink(path_in(task, folders[i], login));
}

static bool has_session(const struct records *open, const struct login *login)
{
    for (size_t i = 0; i < open->count; i++)
        if (strcmp(open->items[i].login.id, login->id) == 0)
            return true;
    return false;
}

/*
 * If the account has no process and no job, its earlier logins have left nothing to end. They are
 * forgotten, so that revoking an old certificate does not end the work of a new one.
 */
static void forget_if_idle(const char *account)
{
    struct task task = {0};
    struct records earlier = {0}, open;
    struct processes running;
    const struct passwd *user = NULL;
    const char *job = NULL;

    if (logins_list(&task, account, &earlier) && earlier.count > 0 &&
        user_by_name(&task, account, &user) && user != NULL &&
        leftovers_find(&task, user, LEFTOVER_JOBS, &job) && job == NULL &&
        processes_of(&task, user->pw_uid, &running) && running.count == 0 &&
        sessions_list(&task, account, &open))
        for (size_t i = 0; i < earlier.count; i++)
            if (!has_session(&open, &earlier.items[i].login))
                login_forget(&task, &earlier.items[i].login);
    task_free(&task);
}

void login_remember(struct task *task, const struct login *login)
{
    const char *text = login_text(task, login);
    struct stat status;

    /* A loss of power can leave the file empty. */
    if (stat(path_in(task, folders[0], login), &status) == 0 &&
        (size_t)status.st_size == strlen(text))
        return;
    forget_if_idle(login->account);
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        if (state_folder_make(task, folders[i]) &&
            state_folder_make(task, task_printf(task, "%s/%s", folders[i], login->account)) &&
            record_write(task, path_in(task, folders[i], login), text))
            return;
        task_warn(task, "%s; a ban may miss what this login leaves running", task->detail);
        task_forgive(task);
    }
}
