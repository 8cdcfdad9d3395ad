#include "mapper/account/session/admit.h"

#include <unistd.h>

#include "mapper/account/session/logins.h"
#include "mapper/trust/revocation.h"

/*
 * voms-map ban writes the ban and then reads the sessions. A login writes its session and then
 * reads the bans, so that one of the two always sees the other.
 */
static bool still_permitted(struct task *task, const struct decision *permit, bool aged,
                            const struct login *login)
{
    const struct config *config = permit->config;

    if (aged && revocation_judge(task, &config->trust, login->certificates, time(NULL)) ==
                    REVOCATION_REVOKED)
        return false;
    task_forgive(task);
    return rules_check_bans(task, &config->rules, &login->identity, &(struct match){0});
}

/* A store that has failed is not asked again, since that would double the wait. */
static bool admit(struct task *task, const struct decision *permit, bool aged,
                  const struct record *session, struct store **store)
{
    const struct login *login = &session->login;

    if (!still_permitted(task, permit, aged, login))
        return false;
    if (login->lease != NULL) {
        struct store *opened = store_open(task, &permit->config->lease, false);
        const enum store_result result =
            opened != NULL
                ? opened->methods->enter(opened, login->lease, login->account, session->node)
                : STORE_DENIED;

        if (result == STORE_DENIED)
            return false;
        *store = opened;
        if (result == STORE_AGAIN)
            return deny(task, REASON_WRONG_ACCOUNT,
                        "the account %s was released during this login; log in again",
                        login->account);
    }
    login_remember(task, login);
    sessions_tidy(task, *store, false);
    return !task->starved;
}

bool session_admit(struct task *task, const struct decision *permit, bool aged,
                   const struct audit_origin *origin, struct record *session)
{
    struct task work = {0}; /* owns the store and the site's files */
    struct store *store = NULL;

    *session = (struct record){
        .fqan = permit->fqan != NULL ? permit->fqan->text : NULL,
        .service = origin->service != NULL ? task_printf(task, "%s", origin->service) : NULL,
        .rhost = origin->rhost != NULL ? task_printf(task, "%s", origin->rhost) : NULL};
    if (!login_describe(task, permit, &session->login))
        return false;

    /* A program that is not root can neither write the record nor become the account. */
    const bool recorded = geteuid() == 0;
    if (recorded && !session_add(task, session))
        return deny(task, task->reason, "the session cannot be recorded: %s", task->detail);

    const bool admitted = recorded ? admit(&work, permit, aged, session, &store)
                                   : still_permitted(&work, permit, aged, &session->login);
    if (!admitted)
        task_deny(task, work.reason, "%s", work.detail);
    if (!admitted && recorded)
        (void)session_remove(&work, store, session);
    audit_warnings(origin, &work);
    task_free(&work);
    return admitted;
}

void session_end(const struct record *session, const char *config_path,
                 const struct audit_origin *origin)
{
    struct task task = {0};
    struct store *store = NULL;

    session_audit_logout(origin, session, NULL);
    if (session->path == NULL)
        return;
    if (session->login.lease != NULL) {
        const struct config *config = config_load(&task, config_path);

        store = config != NULL ? store_open(&task, &config->lease, false) : NULL;
    }
    if (session_remove(&task, store, session) && (store != NULL || session->login.lease == NULL))
        sessions_tidy(&task, store, true);
    else
        task_warn(&task, "the session on %s is still on record, until a later sweep: %s",
                  session->login.account, task.detail);
    audit_warnings(origin, &task);
    task_free(&task);
}
