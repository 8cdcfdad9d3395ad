#include "pam_voms/grant.h"

#include <grp.h>
#include <string.h>
#include <syslog.h>
#include <unistd.h>

#include "mapper/account/session/record.h"

/* A variable with no value is removed, so that none can be left over from elsewhere. */
static int put(pam_handle_t *pamh, struct task *task, const char *name, const char *value)
{
    if (value == NULL)
        return pam_getenv(pamh, name) != NULL ? pam_putenv(pamh, name) : PAM_SUCCESS;

    const char *entry = task_printf(task, "%s=%s", name, value);
    return task->starved ? PAM_BUF_ERR : pam_putenv(pamh, entry);
}

int grant_identity(const struct call *call, const struct decision *decision)
{
    struct task task = {0};
    const struct fqan *fqan = decision->fqan;
    const struct strings fqans = fqans_text(&task, &decision->identity.fqans);
    const char *const variables[][2] = {
        {"VOMS_DN", decision->identity.dn.text},
        {"VOMS_VO", fqan != NULL ? fqan->vo : NULL},
        {"VOMS_FQAN", fqan != NULL ? fqan->text : NULL},
        {"VOMS_FQANS", fqan != NULL ? strings_join(&task, &fqans, ",") : NULL},
    };
    int status = PAM_SUCCESS;

    for (size_t i = 0; status == PAM_SUCCESS && i < COUNT_OF(variables); i++)
        status = put(call->pamh, &task, variables[i][0], variables[i][1]);
    if (status == PAM_SUCCESS && strcmp(call->user, decision->account.name) != 0)
        status = pam_set_item(call->pamh, PAM_USER, decision->account.name);
    if (status != PAM_SUCCESS)
        pam_syslog(call->pamh, LOG_ERR, "cannot set the user or the variables: %s",
                   pam_strerror(call->pamh, status));
    task_free(&task);
    return status;
}

int grant_login(const struct call *call, const char *id)
{
    struct task task = {0};
    const int status = put(call->pamh, &task, LOGIN_VARIABLE, id);

    task_free(&task);
    return status;
}

static bool add_groups(struct task *task, const struct memberships *groups)
{
    const int room = getgroups(0, NULL);
    gid_t *gids =
        room >= 0 ? task_alloc(task, ((size_t)room + groups->count) * sizeof *gids) : NULL;
    const int had = gids != NULL ? getgroups(room, gids) : -1;

    if (had < 0 || had > room)
        return false;

    size_t count = (size_t)had;
    for (size_t i = 0; i < groups->count; i++) {
        /* An unprivileged host, such as a screen locker, may not call setgroups() at all. */
        bool held = geteuid() != 0 && getegid() == groups->items[i].gid;

        for (int j = 0; j < had; j++)
            held |= gids[j] == groups->items[i].gid;
        if (!held)
            gids[count++] = groups->items[i].gid;
    }
    return count == (size_t)had || setgroups(count, gids) == 0;
}

int grant_groups(const struct call *call, const struct account *account)
{
    struct task task = {0};
    const bool added = add_groups(&task, &account->groups);

    if (!added)
        pam_syslog(call->pamh, LOG_ERR, "cannot set the groups of %s: %m", account->name);
    task_free(&task);
    return added ? PAM_SUCCESS : PAM_CRED_ERR;
}
